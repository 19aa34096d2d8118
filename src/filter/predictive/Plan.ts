import { copyVector } from "../../model/inputVectors.ts";

/** An invariant set in which a plan ends: an equilibrium, a steady turn or a steady course. */
export interface TerminalSet {
  kind: "rest" | "circle" | "cruise";
  /** The required rates of states. A `side` of 1 or −1 allows any deviation of that sign. */
  targetRates: readonly { state: number; rate: number; side: number }[];
  /** s. The period of a circle; otherwise 0. */
  period: number;
  /** One state and input in the set. */
  state: Float64Array;
  input: Float64Array;
  /** The states that must equal those of `state`. The others, such as the position, are free. */
  fixedStates: readonly number[];
}

/** The number of stages before the terminal ones. The first holds the command. */
export const APPROACH_STAGES = 24;
const CIRCLE_STAGES = 12;
/** Ratio of the last approach stage's duration to the second's. The near future needs finer steps. */
const STAGE_GROWTH = 3;
/** The maximum stage duration, as a fraction of the horizon. */
export const MAX_STAGE_FRACTION = (2 * STAGE_GROWTH) / ((1 + STAGE_GROWTH) * (APPROACH_STAGES - 1));

/** Piecewise constant inputs and their states. The stages after the approach are in the terminal set. */
export class Plan {
  /** s, of the first state. */
  start = NaN;
  /** s. The duration of the approach. */
  horizon = NaN;
  /** The Levenberg–Marquardt damping. It persists between control steps. */
  damping = NaN;
  cost = Infinity;
  /** The total constraint violation: 0 if the plan keeps every margin and ends in its terminal set. */
  violation = Infinity;
  readonly stageCount: number;
  /** s. */
  readonly durations: Float64Array;
  readonly states: Float64Array[];
  readonly inputs: Float64Array[];
  /** For each stage, the row-major feedback matrix from the state error to the input correction. */
  readonly gains: Float64Array[];

  constructor(
    { size, inputCount }: { size: number; inputCount: number },
    public terminalSet: TerminalSet,
  ) {
    this.stageCount = APPROACH_STAGES + (terminalSet.kind === "circle" ? CIRCLE_STAGES : 1);
    this.durations = new Float64Array(this.stageCount);
    this.states = createVectors(this.stageCount + 1, size);
    this.inputs = createVectors(this.stageCount, inputCount);
    this.gains = createVectors(this.stageCount, inputCount * size);
  }

  /** Distributes the stages over `horizon`, after a first one of `firstDuration` s. */
  setDurations(firstDuration: number): void {
    const { durations, horizon, terminalSet } = this;
    const maxDuration = MAX_STAGE_FRACTION * horizon;
    durations[0] = firstDuration;
    for (let k = 1; k < APPROACH_STAGES; k++)
      durations[k] = (maxDuration * (1 + ((STAGE_GROWTH - 1) * (k - 1)) / (APPROACH_STAGES - 2))) / STAGE_GROWTH;
    durations.fill(terminalSet.kind === "circle" ? terminalSet.period / CIRCLE_STAGES : maxDuration, APPROACH_STAGES);
  }

  /** Copies everything but the states, inputs and gains. */
  copyMetadata(other: Plan): void {
    this.start = other.start;
    this.horizon = other.horizon;
    this.damping = other.damping;
    this.cost = other.cost;
    this.violation = other.violation;
    this.terminalSet = other.terminalSet;
    copyVector(other.durations, this.durations);
  }

  copyTrajectory(other: Plan): void {
    for (let k = 0; k <= this.stageCount; k++) copyVector(other.states[k], this.states[k]);
    for (let k = 0; k < this.stageCount; k++) copyVector(other.inputs[k], this.inputs[k]);
  }

  /** Copies `other`, but with the feedback `gains`. */
  copyWithGains(other: Plan, gains: readonly Float64Array[]): void {
    this.copyMetadata(other);
    this.copyTrajectory(other);
    for (let k = 0; k < this.stageCount; k++) copyVector(gains[k], this.gains[k]);
  }
}

export function createVectors(count: number, length: number): Float64Array[] {
  return Array.from({ length: count }, () => new Float64Array(length));
}

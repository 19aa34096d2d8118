import normalQuantile from "@stdlib/stats-base-dists-normal-quantile";
import { dependsOn } from "../expression/Graph.ts";
import type { Model } from "../model/Model.ts";
import type { Belief } from "./Belief.ts";
import type { Ekf } from "./Ekf.ts";
import { GustDetector } from "./GustDetector.ts";
import { OutlierRun } from "./OutlierRun.ts";
import type { SensorMonitor } from "./SensorMonitor.ts";
import { UnderresponseDetector } from "./UnderresponseDetector.ts";
import type { MeasurementOutcome, Warn } from "./specs.ts";
import type { Entry } from "./Timeline.ts";
import { computeWidening } from "./widening.ts";

/** The fraction of valid readings that the default gate rejects. */
const FALSE_ALARM_RATE = 1e-6;
/** A first reading that `initial_state` makes less likely than this overrides it. */
const INITIAL_STATE_SIGNIFICANCE = 0.01;

interface Dependencies {
  ekf: Ekf;
  /** The present input, kept up to date by its owner. */
  input: Float64Array;
  monitors: readonly SensorMonitor[];
  warn: Warn;
}

/** Fuses the readings inside the gate. For the others, it decides whether the reading or the belief is wrong. */
export class InnovationGate {
  readonly #model: Model;
  readonly #dependencies: Dependencies;
  readonly #runs: OutlierRun[];
  readonly #underresponses: UnderresponseDetector[];
  readonly #gusts: GustDetector;
  // Mahalanobis distances, by the number of values.
  readonly #gates: Float64Array[];
  readonly #wideGates: Float64Array;
  readonly #startGates: Float64Array;
  // When each state was first measured directly. One more entry stands for any state at all.
  readonly #firstMeasured: Float64Array;
  /** For each sensor, when it last measured each state. */
  readonly #lastMeasured: Float64Array[];
  readonly #positionStates: number[];
  /** The position states that must be measured before there is a belief. */
  #unmeasuredPositionStates: number[] = [];

  constructor(model: Model, dependencies: Dependencies) {
    const length = 1 + Math.max(0, ...model.sensors.map((sensor) => sensor.size));
    const gates = (tail: number) => Float64Array.from({ length }, (_, values) => computeGate(tail, values));
    this.#model = model;
    this.#dependencies = dependencies;
    this.#gusts = new GustDetector(model, dependencies.ekf);
    this.#runs = model.sensors.map((sensor) => new OutlierRun(sensor));
    this.#underresponses = model.sensors.map((sensor) => new UnderresponseDetector(model, sensor));
    this.#wideGates = gates(FALSE_ALARM_RATE);
    this.#gates = model.sensors.map(({ gate }) => this.#wideGates.map((wide) => gate ?? wide));
    this.#startGates = gates(INITIAL_STATE_SIGNIFICANCE);
    this.#firstMeasured = new Float64Array(model.size + 1);
    this.#lastMeasured = model.sensors.map(() => new Float64Array(model.size));
    this.#positionStates = model.state.flatMap((state, i) => (dependsOn(model.position, [state]) ? i : []));
    this.restart({ isBeliefKnown: false });
  }

  /** A known belief gates readings as a measured one does. A first reading overrides `initial_state`. */
  restart({ isBeliefKnown }: { isBeliefKnown: boolean }): void {
    this.#firstMeasured.fill(isBeliefKnown ? -Infinity : Infinity);
    for (const times of this.#lastMeasured) times.fill(-Infinity);
    for (const run of this.#runs) run.end();
    this.#gusts.clear();
    this.#unmeasuredPositionStates = this.#positionStates.filter((state) => this.#findSensorName(state) !== undefined);
  }

  /** The robot has moved since it started, so `initial_state` no longer says where it is. */
  invalidateInitialState(): void {
    this.#unmeasuredPositionStates = this.#positionStates;
  }

  /** False, with a warning, until every position state that has a sensor has been measured. */
  hasPosition(): boolean {
    for (let i = 0; i < this.#unmeasuredPositionStates.length; i++) {
      const state = this.#unmeasuredPositionStates[i];
      if (this.#firstMeasured[state] < Infinity) continue;
      const sensor = this.#findSensorName(state);
      const source = sensor === undefined ? "a reset to a known pose" : `sensor "${sensor}"`;
      this.#dependencies.warn(
        "unplaced",
        `There is no belief until ${source} has given "${this.#model.stateNames[state]}".`,
      );
      return false;
    }
    return true;
  }

  /** Judges a new reading against the belief at its time, and fuses it unless it is an outlier. */
  fuseReading(belief: Belief, entry: Entry): MeasurementOutcome {
    const { reading } = entry;
    const { ekf, monitors } = this.#dependencies;
    const isFirst = this.#isFirst(entry);
    reading.gate = this.#gates[entry.sensor][reading.count];
    if (isFirst) reading.gate = Math.min(reading.gate, this.#startGates[reading.count]);

    this.#gusts.recordPrior(belief);
    const isAccepted = this.#update(belief, entry);
    if (!Number.isFinite(ekf.distanceSquared)) return "invalid";
    if (!isFirst) monitors[entry.sensor].recordNis(ekf);
    reading.gust = this.#gusts.detectGust(belief, this.#dependencies.input, isAccepted);
    addOuterProduct(reading.gust, belief);
    if (!isAccepted) {
      reading.widening = isFirst
        ? this.#computeInitialWidening(belief, entry)
        : this.#computeJumpWidening(belief, entry);
      if (!this.#forceUpdate(belief, entry)) return "outlier";
    }
    monitors[entry.sensor].recordFusedReading(entry, ekf.innovation, isAccepted && !isFirst);
    this.#runs[entry.sensor].end();
    this.#underresponses[entry.sensor].recordFusedReading(entry);
    this.#recordMeasuredStates(entry);
    return "fused";
  }

  /** Fuses a reading again, after a rewind. */
  replayReading(belief: Belief, entry: Entry): void {
    const isAccepted = this.#update(belief, entry);
    addOuterProduct(entry.reading.gust, belief);
    if (!isAccepted) this.#forceUpdate(belief, entry);
  }

  #findSensorName(state: number): string | undefined {
    return this.#model.sensors.find(({ stateIndex }) => stateIndex.includes(state))?.name;
  }

  #update(belief: Belief, { sensor, reading, time }: Entry): boolean {
    const isAccepted = this.#dependencies.ekf.update(belief, sensor, reading.values, reading);
    if (isAccepted) belief.lastMeasurement = time;
    return isAccepted;
  }

  #forceUpdate(belief: Belief, entry: Entry): boolean {
    const { reading } = entry;
    if (!reading.widening) return false;
    reading.widening.forEach((added, i) => (belief.covariance[i * belief.size + i] += added));
    const { gate } = reading;
    reading.gate = Infinity;
    const isAccepted = this.#update(belief, entry);
    reading.gate = gate;
    return isAccepted;
  }

  /** Whether the reading is the first measurement of any state. */
  #isFirst({ sensor, reading, time }: Entry): boolean {
    const { stateIndex } = this.#model.sensors[sensor];
    for (let i = 0; i < stateIndex.length; i++) {
      const state = stateIndex[i] < 0 ? this.#model.size : stateIndex[i];
      if (this.#firstMeasured[state] > time && !Number.isNaN(reading.values[i])) return true;
    }
    return false;
  }

  #recordMeasuredStates({ sensor, reading, time }: Entry): void {
    const { stateIndex } = this.#model.sensors[sensor];
    const first = this.#firstMeasured;
    first[this.#model.size] = Math.min(first[this.#model.size], time);
    for (let i = 0; i < stateIndex.length; i++) {
      const state = stateIndex[i];
      if (state < 0 || Number.isNaN(reading.values[i])) continue;
      first[state] = Math.min(first[state], time);
      this.#lastMeasured[sensor][state] = Math.max(this.#lastMeasured[sensor][state], time);
    }
  }

  #computeInitialWidening({ mean }: Belief, entry: Entry): number[] {
    const { ekf, input } = this.#dependencies;
    return computeWidening(this.#model, {
      sensor: this.#model.sensors[entry.sensor],
      mean,
      input,
      offset: ekf.innovation,
    });
  }

  /** Undefined while the reading is more likely wrong than the belief. */
  #computeJumpWidening({ mean }: Belief, entry: Entry): number[] | undefined {
    const { ekf, input, warn } = this.#dependencies;
    const sensor = this.#model.sensors[entry.sensor];
    const run = this.#runs[entry.sensor];
    const distance = Math.sqrt(ekf.distanceSquared);
    const isPlausible = distance <= this.#wideGates[entry.reading.count];
    run.add(entry.time, ekf.innovation, isPlausible);
    const report = (kind: string, verdict: string): void => {
      const found = `Sensor "${sensor.name}": a reading is ${distance.toPrecision(3)} deviations from the belief`;
      warn(`${kind}:${sensor.name}`, `${found}. ${verdict}.`);
    };

    const value = findLargestResidual(ekf.innovation, entry.reading.variances, sensor.size);
    const disputed = sensor.stateIndex[value];
    const isConfirmed = (since: number) =>
      disputed >= 0 && this.#lastMeasured.some((times, other) => other !== entry.sensor && times[disputed] > since);
    const underresponse = this.#underresponses[entry.sensor];
    const error = ekf.innovation[value];
    if (
      !isPlausible &&
      !isConfirmed(underresponse.since) &&
      underresponse.explainsOutlier(entry, { mean, input, value, error })
    ) {
      report("shortfall", "The robot does less than it is commanded: `bcbf replay` finds the limits that fit");
      return computeWidening(this.#model, { sensor, mean, input, offset: ekf.innovation });
    }
    if (!run.isConfirmed) {
      report("outlier", "It is left out as an outlier");
      return undefined;
    }
    // A narrow gate rejects valid readings by chance. They are fused, without widening the belief.
    if (isPlausible) return [];
    if (isConfirmed(run.start)) {
      report("disagreement", `It is left out while another sensor bears out "${this.#model.stateNames[disputed]}"`);
      return undefined;
    }
    report("jump", "So were those before it, and they agree: the belief jumps to them");
    return computeWidening(this.#model, { sensor, mean, input, offset: ekf.innovation, drift: run.drift });
  }
}

/** Σ ← Σ + eeᵀ. */
function addOuterProduct(error: Float64Array | undefined, { covariance, size }: Belief): void {
  if (!error) return;
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) covariance[i * size + j] += error[i] * error[j];
}

function findLargestResidual(innovation: Float64Array, variances: Float64Array, size: number): number {
  const scores = innovation.subarray(0, size).map((value, i) => value ** 2 / variances[i] || 0);
  return scores.indexOf(Math.max(...scores));
}

/**
 * The Mahalanobis distance that this many values exceed with the probability `tail`, by Wilson and Hilferty's formula.
 * It is at most 8 % too wide, and an exact χ² quantile would add a tenth of a second to every node's start.
 */
function computeGate(tail: number, values: number): number {
  const spread = 2 / (9 * values);
  return Math.sqrt(values * (1 - spread - normalQuantile(tail, 0, Math.sqrt(spread))) ** 3);
}

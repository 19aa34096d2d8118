import { RiccatiRecursion } from "./RiccatiRecursion.ts";
import type { Stage } from "./Stage.ts";

/** The penalty's stiffness as a multiple of the price: where each solve starts, its growth each round, and its most. */
const FIRST_STIFFNESS = 1;
const STIFFENING = 10;
const MOST_STIFFNESS = 1e4;
/** A round ends when a step promises less than this share of the cost. */
const COST_TOLERANCE = 1e-7;
/** The solve ends when no constraint is further than this from being met, slack or paid for. */
const CONSTRAINT_TOLERANCE = 1e-5;
const MOST_ITERATIONS = 200;
const SHORTEST_STEP = 1e-4;
/** The share of the promised decrease that a step must deliver (Armijo). */
const SUFFICIENT_DECREASE = 0.1;

/** The variables and rows of a stage, at each step. */
interface Trajectory {
  variables: Float64Array[];
  values: Float64Array[];
}

/**
 * Minimises the stages' cost plus `price` times each soft constraint's shortfall, by iterative LQR on an augmented
 * Lagrangian. Capping the multipliers at the price is what makes a constraint soft: it is met exactly, unless meeting
 * it costs more than that.
 */
export class TrajectoryOptimizer {
  /** The state at the first step, and the array "given" of the formulas. The caller fills both. */
  readonly start: Float64Array;
  readonly given: Float64Array;

  readonly #stage: Stage;
  readonly #price: number;
  readonly #riccati: RiccatiRecursion;
  readonly #laws: Float64Array[];
  readonly #multipliers: Float64Array[];
  #plan: Trajectory;
  #trial: Trajectory;
  #stiffness = 0;

  constructor(stage: Stage, options: { steps: number; price: number; given: Float64Array }) {
    const perStep = (size: number): Float64Array[] =>
      Array.from({ length: options.steps }, () => new Float64Array(size));
    this.start = new Float64Array(stage.states);
    this.given = options.given;
    this.#stage = stage;
    this.#price = options.price;
    this.#riccati = new RiccatiRecursion(stage);
    this.#laws = perStep(stage.inputs * (stage.states + 1));
    this.#multipliers = perStep(stage.rows);
    this.#plan = { variables: perStep(stage.inputs + stage.states), values: perStep(stage.rows) };
    this.#trial = { variables: perStep(stage.inputs + stage.states), values: perStep(stage.rows) };
  }

  /** The planned input at a step. */
  input(step: number): Float64Array {
    return this.#plan.variables[step].subarray(0, this.#stage.inputs);
  }

  /** The most by which the plan falls short of a soft constraint. */
  shortfall(): number {
    const { firstSoft, rows } = this.#stage;
    let most = 0;
    for (const values of this.#plan.values) for (let i = firstSoft; i < rows; i++) most = Math.max(most, -values[i]);
    return most;
  }

  /** The next solve starts from zero inputs. */
  forget(): void {
    for (const array of [...this.#plan.variables, ...this.#multipliers]) array.fill(0);
  }

  /** The next solve starts from the rest of this plan, with its last input repeated. */
  shift(): void {
    for (const arrays of [this.#plan.variables, this.#multipliers]) {
      for (let step = 1; step < arrays.length; step++) arrays[step - 1].set(arrays[step]);
    }
  }

  /** Says whether it converged. If not, the plan is the best so far. */
  solve(): boolean {
    this.#stiffness = FIRST_STIFFNESS * this.#price;
    for (const law of this.#laws) law.fill(0);
    this.#rollOut(0);
    this.#acceptTrial();
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      if (this.#descend()) continue;
      if (this.#updateMultipliers() < CONSTRAINT_TOLERANCE) return true;
      this.#stiffness = Math.min(STIFFENING * this.#stiffness, MOST_STIFFNESS * this.#price);
    }
    return false;
  }

  /** One step of iterative LQR. Says whether another is worth taking. */
  #descend(): boolean {
    const cost = this.#cost(this.#plan);
    const promised = this.#findLaws();
    const worthwhile = promised > COST_TOLERANCE * (1 + Math.abs(cost));
    for (let length = 1; length > SHORTEST_STEP; length /= 2) {
      this.#rollOut(length);
      if (this.#cost(this.#trial) <= cost - SUFFICIENT_DECREASE * length * promised) {
        this.#acceptTrial();
        return worthwhile;
      }
      if (!worthwhile) break;
    }
    return false;
  }

  /** The backward pass. Returns the decrease that a full step promises. */
  #findLaws(): number {
    const { states, firstConstraint, rows } = this.#stage;
    const riccati = this.#riccati;
    const { pulls, curvatures } = riccati;
    riccati.restart();
    for (let step = this.#laws.length - 1; step >= 0; step--) {
      const values = this.#plan.values[step];
      const residualsEnd = this.#residualsEnd(step);
      for (let i = states; i < firstConstraint; i++) {
        curvatures[i] = i < residualsEnd ? 2 : 0;
        pulls[i] = curvatures[i] * values[i];
      }
      for (let i = firstConstraint; i < rows; i++) {
        const force = this.#force(i, values[i], this.#multipliers[step][i]);
        pulls[i] = -force;
        curvatures[i] = force > 0 && force < this.#largestForce(i) ? this.#stiffness : 0;
      }
      this.#stage.slopes(this.#plan.variables[step], this.given, riccati.slopes);
      riccati.stepBack(this.#laws[step]);
    }
    return riccati.decrease;
  }

  /** The forward pass: follows the plan under the laws' feedback, with `length` of their correction. */
  #rollOut(length: number): void {
    const { inputs, states } = this.#stage;
    let state = this.start;
    for (let step = 0; step < this.#laws.length; step++) {
      const law = this.#laws[step];
      const planned = this.#plan.variables[step];
      const variables = this.#trial.variables[step];
      for (let j = 0; j < states; j++) variables[inputs + j] = state[j];
      for (let i = 0; i < inputs; i++) {
        let input = planned[i] - length * law[i * (states + 1) + states];
        for (let j = 0; j < states; j++) input -= law[i * (states + 1) + j] * (state[j] - planned[inputs + j]);
        variables[i] = input;
      }
      state = this.#trial.values[step];
      this.#stage.values(variables, this.given, state);
    }
  }

  #acceptTrial(): void {
    [this.#plan, this.#trial] = [this.#trial, this.#plan];
  }

  /** The augmented Lagrangian. */
  #cost(trajectory: Trajectory): number {
    const { states, firstConstraint, rows } = this.#stage;
    let cost = 0;
    for (let step = 0; step < this.#laws.length; step++) {
      const values = trajectory.values[step];
      const multipliers = this.#multipliers[step];
      for (let i = this.#residualsEnd(step) - 1; i >= states; i--) cost += values[i] * values[i];
      for (let i = firstConstraint; i < rows; i++) {
        const force = this.#force(i, values[i], multipliers[i]);
        cost -= force * values[i] + (force - multipliers[i]) ** 2 / (2 * this.#stiffness);
      }
    }
    return cost;
  }

  /** Returns the largest change, in the constraints' own units. */
  #updateMultipliers(): number {
    const { firstConstraint, rows } = this.#stage;
    let largest = 0;
    this.#multipliers.forEach((multipliers, step) => {
      for (let i = firstConstraint; i < rows; i++) {
        const force = this.#force(i, this.#plan.values[step][i], multipliers[i]);
        largest = Math.max(largest, Math.abs(force - multipliers[i]));
        multipliers[i] = force;
      }
    });
    return largest / this.#stiffness;
  }

  #force(row: number, value: number, multiplier: number): number {
    return Math.min(Math.max(multiplier - this.#stiffness * value, 0), this.#largestForce(row));
  }

  #largestForce(row: number): number {
    return row < this.#stage.firstSoft ? Infinity : this.#price;
  }

  #residualsEnd(step: number): number {
    return step === this.#laws.length - 1 ? this.#stage.firstConstraint : this.#stage.firstFinal;
  }
}

import type { Belief } from "../../estimation/Belief.ts";
import type { Model } from "../../model/Model.ts";
import type { Controller } from "../Controller.ts";
import { TIME_TOLERANCE } from "../pilots/Pilot.ts";
import { type ChanceConstrainedProblem, chanceConstrainedStage } from "./chanceConstrainedStage.ts";
import { TrajectoryOptimizer } from "../../optimize/TrajectoryOptimizer.ts";

/** The paper's horizon, and its rate in Hz. */
const STEPS = 40;
const RATE = 30;
/** The cost of each metre by which a step's chance constraint is relaxed, as a multiple of the LQR's largest weight. */
const PRICE = 1000;
/** m. A plan that falls short by more than this counts as relaxed. */
const RELAXED = 1e-3;

export interface MpcOptions extends Omit<ChanceConstrainedProblem, "step"> {
  /** The waypoints, then the goal. */
  targets: readonly Float64Array[];
  /** m. How near counts as reaching a waypoint. */
  radius: number;
}

/** Chance-constrained nonlinear MPC. It steers to the goal itself, and needs no reference. */
export class ChanceConstrainedMpc implements Controller {
  infeasible = false;
  held = false;
  readonly optimizer: TrajectoryOptimizer;

  readonly #model: Model;
  readonly #targets: readonly Float64Array[];
  readonly #radius: number;
  readonly #input: Float64Array;
  readonly #position: Float64Array;
  #target = 0;
  #tick = -1;

  constructor(options: MpcOptions) {
    const { model, stateWeights, inputWeights } = options;
    this.optimizer = new TrajectoryOptimizer(chanceConstrainedStage({ ...options, step: 1 / RATE }), {
      steps: STEPS,
      price: PRICE * Math.max(...stateWeights, ...inputWeights),
      given: new Float64Array(model.dimensions),
    });
    this.#model = model;
    this.#targets = options.targets;
    this.#radius = options.radius;
    this.#input = new Float64Array(model.input.length);
    this.#position = new Float64Array(model.dimensions);
  }

  reset(): void {
    this.optimizer.forget();
    this.infeasible = false;
    this.#target = 0;
    this.#tick = -1;
  }

  control(time: number, belief: Belief): Float64Array {
    const tick = Math.floor((time + TIME_TOLERANCE) * RATE);
    this.held = tick === this.#tick;
    if (!this.held) this.#plan(belief);
    this.#tick = tick;
    return this.#input;
  }

  #plan({ mean, covariance, size }: Belief): void {
    const { optimizer } = this;
    const { inputMin, inputMax } = this.#model;
    optimizer.given.set(this.#currentTarget(mean));
    optimizer.start.set(mean);
    for (let i = 0, packed = size; i < size; packed += size - i, i++) {
      optimizer.start.set(covariance.subarray(i * size + i, (i + 1) * size), packed);
    }
    optimizer.shift();
    optimizer.solve();
    this.infeasible = !(optimizer.shortfall() <= RELAXED);
    optimizer.input(0).forEach((value, i) => (this.#input[i] = Math.min(Math.max(value, inputMin[i]), inputMax[i])));
  }

  #currentTarget(mean: Float64Array): Float64Array {
    this.#model.computePosition(mean, this.#position);
    const distance = Math.hypot(...this.#targets[this.#target].map((value, axis) => value - this.#position[axis]));
    if (distance <= this.#radius && this.#target < this.#targets.length - 1) this.#target++;
    return this.#targets[this.#target];
  }
}

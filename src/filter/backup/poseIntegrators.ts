import type { ModelAnalysis } from "../../model/analyzeModel.ts";
import type { Model } from "../../model/Model.ts";
import { TwistJacobian } from "../../model/TwistJacobian.ts";
import type { Trajectory } from "./Trajectory.ts";

interface Step {
  /** The mean input over the step. */
  readonly input: Float64Array;
  readonly duration: number;
}

/** Fills in the states and poses of a trajectory. */
export interface PoseIntegrator {
  /** Derives `start` from the first state. */
  start(trajectory: Trajectory): void;
  /** Writes the state and the pose at `index` from those before. */
  integrate(step: Step, trajectory: Trajectory, index: number): void;
}

export function createPoseIntegrator(model: Model, { isPlanarBase }: ModelAnalysis): PoseIntegrator {
  const { state, position, heading, plantSize, spec, body } = model;
  const indices = position.map((axis) => state.indexOf(axis));
  const isPoseOnly = plantSize === 3 && !indices.includes(-1) && !spec.disturbance && !body.isArticulated;
  if (!isPlanarBase || !isPoseOnly || heading === undefined) return new MidpointIntegrator(model);
  const jacobian = new TwistJacobian(model, heading);
  return jacobian.isStateDependent
    ? new MidpointIntegrator(model)
    : new TwistIntegrator(model, jacobian, [...indices, heading]);
}

/** For any model. */
class MidpointIntegrator implements PoseIntegrator {
  readonly #model: Model;
  readonly #rates: Float64Array;
  readonly #position = new Float64Array(3);
  readonly #previous = new Float64Array(3);

  constructor(model: Model) {
    this.#model = model;
    this.#rates = new Float64Array(model.size);
  }

  start({ start, states }: Trajectory): void {
    const { heading } = this.#model;
    this.#model.computePosition(states[0], this.#position);
    start.x = this.#position[0];
    start.y = this.#position[1];
    start.cos = heading === undefined ? 1 : Math.cos(states[0][heading]);
    start.sin = heading === undefined ? 0 : Math.sin(states[0][heading]);
  }

  integrate({ input, duration }: Step, trajectory: Trajectory, index: number): void {
    const { start, states, x, y, sweptDistance } = trajectory;
    const model = this.#model;
    const { heading, points } = model;
    const rates = this.#rates;
    const before = states[index - 1];
    const state = states[index];
    model.computeRates(before, input, rates);
    for (let i = 0; i < state.length; i++) state[i] = before[i] + 0.5 * duration * rates[i];
    model.computeRates(state, input, rates);
    for (let i = 0; i < state.length; i++) state[i] = before[i] + duration * rates[i];

    const position = this.#position;
    model.computePosition(state, position);
    x[index] = start.cos * (position[0] - start.x) + start.sin * (position[1] - start.y);
    y[index] = start.cos * (position[1] - start.y) - start.sin * (position[0] - start.x);
    let distance = Math.sqrt((x[index] - x[index - 1]) ** 2 + (y[index] - y[index - 1]) ** 2);
    if (heading !== undefined) {
      trajectory.cos[index] = Math.cos(state[heading] - states[0][heading]);
      trajectory.sin[index] = Math.sin(state[heading] - states[0][heading]);
      distance += model.body.swingRadius * Math.abs(state[heading] - before[heading]);
    }
    const previous = this.#previous;
    for (let i = 0; i < points.length; i++) {
      points[i].computePosition(state, position);
      points[i].computePosition(before, previous);
      distance = Math.max(distance, Math.sqrt((position[0] - previous[0]) ** 2 + (position[1] - previous[1]) ** 2));
    }
    sweptDistance[index] = sweptDistance[index - 1] + distance;
  }
}

/** For a base whose state is its pose, and whose twist is a constant multiple of the input. It needs no trigonometry. */
class TwistIntegrator implements PoseIntegrator {
  readonly #jacobian: TwistJacobian;
  /** Of x, y and the heading in the state. */
  readonly #indices: Int32Array;
  readonly #swingRadius: number;
  readonly #twist = new Float64Array(3);

  constructor({ body }: Model, jacobian: TwistJacobian, indices: readonly number[]) {
    this.#jacobian = jacobian;
    this.#indices = Int32Array.from(indices);
    this.#swingRadius = body.swingRadius;
  }

  start({ start, states }: Trajectory): void {
    const indices = this.#indices;
    start.x = states[0][indices[0]];
    start.y = states[0][indices[1]];
    start.cos = Math.cos(states[0][indices[2]]);
    start.sin = Math.sin(states[0][indices[2]]);
  }

  integrate({ input, duration }: Step, trajectory: Trajectory, index: number): void {
    const { start, states, x, y, cos, sin, sweptDistance } = trajectory;
    this.#jacobian.computeTwist(input, this.#twist);
    const forward = duration * this.#twist[0];
    const left = duration * this.#twist[1];
    const turn = duration * this.#twist[2];
    // Half the turn, by the tangent half-angle formula, which stays on the unit circle.
    const tangent = (turn / 4) * (1 + (turn * turn) / 48);
    const scale = 1 / (1 + tangent * tangent);
    const halfCos = (1 - tangent * tangent) * scale;
    const halfSin = 2 * tangent * scale;
    const midCos = cos[index - 1] * halfCos - sin[index - 1] * halfSin;
    const midSin = sin[index - 1] * halfCos + cos[index - 1] * halfSin;
    x[index] = x[index - 1] + midCos * forward - midSin * left;
    y[index] = y[index - 1] + midSin * forward + midCos * left;
    cos[index] = midCos * halfCos - midSin * halfSin;
    sin[index] = midSin * halfCos + midCos * halfSin;
    sweptDistance[index] =
      sweptDistance[index - 1] + Math.sqrt(forward * forward + left * left) + this.#swingRadius * Math.abs(turn);

    const indices = this.#indices;
    const state = states[index];
    state[indices[0]] = start.x + start.cos * x[index] - start.sin * y[index];
    state[indices[1]] = start.y + start.sin * x[index] + start.cos * y[index];
    state[indices[2]] = states[index - 1][indices[2]] + turn;
  }
}

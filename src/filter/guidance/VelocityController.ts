import { jacobian } from "../../expression/calculus.ts";
import { compile, type Compiled } from "../../expression/compile.ts";
import type { Model } from "../../model/Model.ts";
import type { PredictedState } from "../DelayCompensator.ts";
import { type BrakingController, buildVelocityInput } from "../backup/BrakingController.ts";
import { type VelocityLaw, buildVelocityLaw } from "../backup/velocityLaw.ts";

type OperatingPoint = Pick<PredictedState, "mean" | "input">;

/** Tracks a velocity of the guard point by feedback linearization. Each vector has one value per axis. */
export class VelocityController {
  /** Whether the inputs set the guard point's acceleration, or a higher rate, and not its velocity. */
  readonly isAccelerated: boolean;
  /** Whether rest needs active control, as it does for a robot that is accelerated in three dimensions. */
  readonly hovers: boolean;
  /** Whether each input accelerates its own axis, and no other. */
  readonly isAxial: boolean;
  /** m/s². The acceleration available in both directions along every axis. */
  readonly authority: number;
  /** Where the robot can stop. `evaluateAt` writes this and the next two. */
  readonly stopPoint: Float64Array;
  /** Of the belief itself. */
  readonly position: Float64Array;
  readonly variance: Float64Array;

  readonly #gain = Float64Array.of(1);
  readonly #computePosition: Model["computePosition"];
  readonly #computeStopPoint: Compiled;
  readonly #computeInput: Compiled;
  readonly #velocity: Compiled;

  /** Undefined unless the robot can move from rest in any direction, as a unicycle cannot. */
  static create(model: Model, brake: BrakingController): VelocityController | undefined {
    const axes = model.guardPoint.flatMap((output) => buildVelocityLaw(model, output) ?? []);
    if (axes.length === 0 || axes.length < model.dimensions) return undefined;
    const controller = new VelocityController(model, axes, brake.trim);
    const states = [model.initialState, new Float64Array(model.size)];
    return states.some((state) => controller.#isSingularAt(state, brake.trim)) ? undefined : controller;
  }

  private constructor(model: Model, axes: readonly VelocityLaw[], trim: Float64Array) {
    const { graph, inputMin, inputMax } = model;
    const vector = () => new Float64Array(axes.length);
    [this.stopPoint, this.position, this.variance] = [vector(), vector(), vector()];
    this.isAccelerated = axes.every(({ degree }) => degree > 1);
    this.hovers = this.isAccelerated && model.dimensions === 3;

    const sensitivity = jacobian(graph, model.position, model.state);
    const covariance = graph.congruence(sensitivity, graph.symmetric("covariance", model.size));
    this.#computePosition = model.computePosition;
    this.#computeStopPoint = compile({
      arrays: ["state", "held", "gain", "covariance", "stopPoint", "variance"],
      outputs: {
        stopPoint: axes.map(({ stopPoint }) => stopPoint),
        variance: covariance.map((row, i) => row[i]),
      },
    });
    this.#computeInput = compile({
      arrays: ["state", "held", "gain", "velocity", "out"],
      outputs: { out: buildVelocityInput(model, graph.vector("velocity", axes.length)) },
    });
    const out = axes.map(({ gains, desired, scale }) =>
      graph.div(graph.sub(graph.dot(gains, model.input), desired), scale),
    );
    this.#velocity = compile({ arrays: ["state", "held", "gain", "input", "out"], outputs: { out } });

    const gains = new Float64Array(axes.length * trim.length);
    const outputs = { out: axes.flatMap((axis) => axis.gains) };
    compile({ arrays: ["state", "held", "out"], outputs })(model.initialState, trim, gains);
    const isDiagonal = gains.every((gain, i) => (gain !== 0) === (i % (axes.length + 1) === 0));
    this.isAxial =
      this.isAccelerated && trim.length === axes.length && isDiagonal && trim.every((value) => value === 0);
    const headroom = Array.from(trim, (value, k) => Math.min(inputMax[k] - value, value - inputMin[k]));
    const listLimits = (i: number) => headroom.map((size, k) => Math.abs(gains[i * headroom.length + k]) * size || 0);
    this.authority = Math.min(...axes.map(({ degree }, i) => (degree === 2 ? Math.max(...listLimits(i)) : Infinity)));
  }

  configure(gain: number): void {
    this.#gain[0] = gain;
  }

  evaluateAt({ mean, input, belief }: PredictedState): void {
    this.#computeStopPoint(mean, input, this.#gain, belief.covariance, this.stopPoint, this.variance);
    this.#computePosition(belief.mean, this.position);
  }

  /** The unclamped input that tracks `velocity`. */
  computeInput({ mean, input }: OperatingPoint, velocity: Float64Array, out: Float64Array): void {
    this.#computeInput(mean, input, this.#gain, velocity, out);
  }

  /** The inverse: the velocity to which `command` converges. */
  computeVelocity({ mean, input }: OperatingPoint, command: Float64Array, out: Float64Array): void {
    this.#velocity(mean, input, this.#gain, command, out);
  }

  #isSingularAt(mean: Float64Array, input: Float64Array): boolean {
    const command = input.slice();
    const reached = this.stopPoint.slice();
    return this.stopPoint.some((_, axis) => {
      const velocity = reached.map((_, i) => Number(i === axis));
      this.computeInput({ mean, input }, velocity, command);
      this.computeVelocity({ mean, input }, command, reached);
      return reached.some((value, i) => Math.abs(value - velocity[i]) > 0.1);
    });
  }
}

import type { Belief } from "../../estimation/Belief.ts";
import { type Propagator, createPropagator } from "../../estimation/propagators.ts";
import { dot, plus, times, toVector, type Vector3 } from "../../geometry/vectors.ts";
import type { CommandCodec } from "../../messages/CommandCodec.ts";
import type { Model } from "../../model/Model.ts";
import { lines, type Marker } from "./Marker.ts";

/** m of arrow for each m/s². */
const ARROW_SCALE = 0.25;
const PATH = { seconds: 1.5, steps: 15 };
/** m. The reference is the thinner, so that it shows inside the safe command where the two are the same. */
const WIDTHS = { reference: 0.015, safe_command: 0.03 };
const SHORTEST = 0.005;

/** Draws an acceleration in the world frame as an arrow, and any other command as the path that holding it would give. */
export class CommandMarkers {
  readonly #model: Model;
  readonly #codec: CommandCodec;
  readonly #propagate: Propagator;

  constructor(model: Model, codec: CommandCodec) {
    this.#model = model;
    this.#codec = codec;
    this.#propagate = createPropagator(model, "mean");
  }

  draw(layer: keyof typeof WIDTHS, input: Float64Array, belief: Belief): Marker[] {
    const isArrow = this.#codec.isInWorldFrame;
    const points = isArrow ? this.#arrow(input, belief) : this.#path(input, belief);
    const reach = Math.max(...points.map((point) => plus(point, times(points[0], -1))).map((way) => dot(way, way)));
    const isVisible = reach > SHORTEST ** 2 && Number.isFinite(reach);
    return isVisible ? [lines(layer, isArrow ? "arrow" : "lineStrip", points, WIDTHS[layer])] : [];
  }

  #arrow(input: Float64Array, { mean }: Belief): Vector3[] {
    const acceleration = toVector([0, 1, 2].map((axis) => input[this.#codec.components.indexOf(axis)]));
    const tail = this.#computePosition(mean);
    return [tail, plus(tail, times(acceleration, ARROW_SCALE))];
  }

  #path(input: Float64Array, { mean, covariance }: Belief): Vector3[] {
    const state = mean.slice();
    const span = Float64Array.of(PATH.seconds / PATH.steps, 0);
    return Array.from({ length: PATH.steps + 1 }, (_, step) => {
      if (step > 0) this.#propagate(state, covariance, input, span);
      return this.#computePosition(state);
    });
  }

  #computePosition(state: Float64Array): Vector3 {
    const position = new Float64Array(3);
    this.#model.computePosition(state, position);
    return toVector(position);
  }
}

import type { RigidTransform } from "../../geometry/RigidTransform.ts";
import { toArray, toVector, type Vector3 } from "../../geometry/vectors.ts";
import type { Model } from "../../model/Model.ts";
import type { PerceptionSpec } from "../../perception/specs.ts";
import { OwnBody } from "./OwnBody.ts";

/** m. For a ground robot, what is lower than this is the floor. */
const FLOOR = 0.05;
/** m. And what is higher than this is a lintel or the ceiling. */
const HEADROOM = 1.8;

/** Where a sensor was for one message, and which of its returns count. Coordinates are those of the level body. */
export class View {
  /** The x, y and z axes of the message's frame, and then its origin. */
  readonly frame = new Float64Array(12);
  /** Where the rays start. */
  readonly origin = new Float64Array(3);
  readonly body: OwnBody;
  readonly isGrounded: boolean;
  /** m. Returns between these heights are obstacles. */
  lowest = -Infinity;
  highest = Infinity;
  readonly #spec: PerceptionSpec;
  #pose: RigidTransform | undefined;

  constructor(model: Model, spec: PerceptionSpec) {
    this.body = new OwnBody(model);
    this.isGrounded = model.dimensions < 3;
    this.#spec = spec;
  }

  place(pose: RigidTransform, origin: Vector3): void {
    if (pose === this.#pose) return;
    this.#pose = pose;
    const axes = [[1], [0, 1], [0, 0, 1]].map((axis) => pose.rotate(toVector(axis)));
    this.frame.set([...axes, pose.translation].flatMap(toArray));
    this.origin.set(toArray(origin));
    // A sensor that is about level with the body's origin shows that the floor is lower, but not where it is.
    const knowsFloor = this.isGrounded && origin.z >= 2 * FLOOR;
    this.lowest = this.#spec.min_height ?? (knowsFloor ? FLOOR : -Infinity);
    this.highest = this.#spec.max_height ?? (this.isGrounded ? Math.max(HEADROOM, origin.z + FLOOR) : Infinity);
  }
}

import { RigidTransform } from "../../geometry/RigidTransform.ts";
import type { Quaternion } from "../../geometry/rotations.ts";
import { toVector, ZERO } from "../../geometry/vectors.ts";
import { InputError } from "../../input/InputError.ts";
import { quote } from "../../input/quote.ts";
import type { PerceptionSpec } from "../../perception/specs.ts";
import { type Context, DEFAULT_BASE_FRAME } from "../Context.ts";
import { isOdometryFrame, isSameFrame } from "../TransformBuffer.ts";
import { View } from "./View.ts";

/** An optical frame in its camera's: z looks ahead, x to the right and y down. */
const OPTICAL = RigidTransform.fromAngles(ZERO, { x: -Math.PI / 2, y: 0, z: -Math.PI / 2 });

/** What is known of one message, for placing it. */
export interface Occasion {
  frame: string;
  /** s. */
  time: number;
  /** The body's, in the fixed frame. "unstated" is level, where there is no tf to ask. */
  orientation: Quaternion | "unstated" | "from tf";
}

/** Finds where a sensor was on the level body, from its `mount` or from tf. */
export class Placement {
  readonly view: View;
  /** rad. Of the last message, or NaN. */
  heading = NaN;
  readonly #context: Context;
  readonly #name: string;
  readonly #bases: readonly string[];
  readonly #isCloud: boolean;
  readonly #mount: RigidTransform | undefined;
  readonly #opticalMount: RigidTransform | undefined;

  constructor(context: Context, name: string, spec: PerceptionSpec) {
    this.view = new View(context.model, spec);
    this.#context = context;
    this.#name = name;
    this.#bases = context.baseFrame === undefined ? [DEFAULT_BASE_FRAME, "base_footprint"] : [context.baseFrame];
    this.#isCloud = spec.type === "PointCloud2";
    if (!spec.mount) return;
    const [x, y, ...rest] = spec.mount;
    const [z, roll, pitch, yaw] = rest.length === 1 ? [0, 0, 0, rest[0]] : rest;
    this.#mount = RigidTransform.fromAngles({ x, y, z }, toVector([roll, pitch, yaw]));
    // The pose of an optical frame itself has a roll, unless the camera looks at the ceiling.
    this.#opticalMount = roll === 0 ? this.#mount.compose(OPTICAL) : this.#mount;
  }

  /** Throws InputError if the message cannot be placed. */
  update(occasion: Occasion): void {
    const { frame } = occasion;
    // The origin of such a frame is not where the sensor is.
    const isFixed =
      this.#isCloud && frame !== "" && (isSameFrame(this.#context.frame, frame) || isOdometryFrame(frame));
    const mount = this.#isCloud && frame.includes("optical") ? this.#opticalMount : this.#mount;
    const pose = (isFixed ? undefined : mount) ?? this.#onBody(occasion, isFixed);
    const origin = isFixed ? (mount?.translation ?? ZERO) : pose.translation;
    const attitude = this.view.isGrounded ? undefined : this.#attitude(occasion, pose);
    if (!attitude) {
      this.heading = NaN;
      this.view.place(pose, origin);
      return;
    }
    this.heading = attitude.angles.z;
    const tilt = RigidTransform.fromAngles(ZERO, { ...ZERO, z: -this.heading }).compose(attitude);
    this.view.place(tilt.compose(pose), tilt.apply(origin));
  }

  #onBody({ frame, time }: Occasion, isFixed: boolean): RigidTransform {
    for (const base of this.#bases) {
      const pose = this.#context.transforms.lookup(base, frame, time);
      if (pose) return pose;
    }
    const advice = isFixed ? "" : `. Without tf, set perception.${this.#name}.mount`;
    throw new InputError(
      `it is in frame ${quote(frame)}, and no transform to "${this.#bases[0]}" is known at its time${advice}`,
    );
  }

  #attitude({ frame, time, orientation }: Occasion, pose: RigidTransform): RigidTransform | undefined {
    if (orientation === "unstated") return undefined;
    if (orientation !== "from tf") {
      const stated = new RigidTransform(ZERO, orientation);
      if (!stated.isFinite) throw new InputError("its orientation is no quaternion of x, y, z and w");
      return stated;
    }
    const { transforms, frame: world, model, warn } = this.#context;
    const [base] = this.#bases;
    const body =
      transforms.lookup(world, base, time) ??
      (frame === "" ? undefined : transforms.lookup(world, frame, time)?.compose(pose.inverse()));
    if (body) return new RigidTransform(ZERO, body.rotation);
    const missing = `no transform from "${base}" to "${world}" is known at its time`;
    if (model.heading === undefined) throw new InputError(`${missing}, so nothing says which way the robot faces`);
    warn(`attitude:${this.#name}`, `Sensor "${this.#name}": ${missing}, so the robot is taken to be level.`);
    return undefined;
  }
}

import type { RigidTransform } from "../geometry/RigidTransform.ts";
import { toArray, type Vector3 } from "../geometry/vectors.ts";
import type { Context } from "./Context.ts";
import { noTransform } from "./TransformBuffer.ts";
import type { Header, PoseStamped, Twist, TwistStamped } from "./types.ts";

/** A velocity along the axes of the model's position. A bare Twist is in the world frame. Undefined if it is dropped. */
export function readVelocity(context: Context, message: Twist | TwistStamped, now: number): number[] | undefined {
  const { linear, angular } = "twist" in message ? message.twist : message;
  if (toArray(angular).some((rate) => rate !== 0)) {
    context.warn(
      "velocity_angular",
      "A velocity has an angular part. The filter steers no heading, so it is left out.",
    );
  }
  if (!("twist" in message)) return alongAxes(context, "velocity", linear);
  const toWorld = transformFor(context, "velocity", message.header, now);
  return toWorld && alongAxes(context, "velocity", toWorld.rotate(linear));
}

/** A position to go to, likewise. It is placed in the world once, so it does not follow a frame that moves. */
export function readGoal(context: Context, { header, pose }: PoseStamped, now: number): number[] | undefined {
  const toWorld = transformFor(context, "goal", header, now);
  return toWorld && alongAxes(context, "goal", toWorld.apply(pose.position));
}

function transformFor(context: Context, what: string, header: Header, now: number): RigidTransform | undefined {
  const { frame, transforms, warn } = context;
  const toWorld = transforms.forHeader(frame, header, now);
  if (!toWorld) warn(what, `A ${what} was dropped: ${noTransform(frame, header.frame_id)}.`);
  return toWorld;
}

/** A position of [x, z] takes the message's z as its second value. */
function alongAxes({ model, warn }: Context, what: string, vector: Vector3): number[] | undefined {
  const values = model.position.map((coordinate, i) => {
    const axis = /^p?([xyz])$/.exec(model.stateNames[model.state.indexOf(coordinate)] ?? "")?.[1];
    return toArray(vector)[axis === undefined ? i : "xyz".indexOf(axis)];
  });
  if (values.every(Number.isFinite)) return values;
  warn(what, `A ${what} was dropped: it is not finite.`);
  return undefined;
}

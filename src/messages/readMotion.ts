import { MOTION_FIELDS, type MotionField } from "../config/schema/sensorTopic.ts";
import { UNMEASURED_VARIANCE } from "../estimation/covariance.ts";
import { toArray, toVector } from "../geometry/vectors.ts";
import type { Context } from "./Context.ts";
import { MissingTransform, Motion, type Quantity } from "./Motion.ts";
import type { MotionMessage } from "./types.ts";

/** Smaller weights are the rounding of a rotation, through which an unmeasured axis must not spoil a measured one. */
const NEGLIGIBLE = 1e-9;
/** A value that takes more than this share from an axis of unknown variance has an unknown variance itself. */
const NOTICEABLE = 0.1;
/** Planar drivers give roll and pitch a huge variance. They mean "level", and not "tumbling". */
const LARGEST_TURN_VARIANCE = Math.PI ** 2;

const UNIT_VECTORS = [[1], [0, 1], [0, 0, 1]].map(toVector);

export interface Reading {
  /** NaN where the message does not say. */
  values: number[];
  /** Row-major. A variance of zero means unknown. */
  covariance: number[];
}

/** One value, and how much of the error on each of the message's twelve axes it takes. */
interface Component {
  value: number;
  weights: { axis: number; weight: number }[];
}

/** The given quantities of a pose or twist message, in the robot's frames; or the reason why they cannot be had. */
export function readMotion(
  context: Context,
  message: MotionMessage,
  { fields, time }: { fields: readonly MotionField[]; time: number },
): Reading | string {
  const motion = new Motion(context, message, time);
  const quantities = new Map<number, Quantity>();
  try {
    const components = fields.map((field) => {
      const index = MOTION_FIELDS.indexOf(field);
      const group = Math.floor(index / 3);
      const quantity = quantities.get(group) ?? motion.quantity(group);
      quantities.set(group, quantity);
      return componentOf(motion, quantity, index % 3);
    });
    return {
      values: components.map(({ value }) => value),
      covariance: components.flatMap((a) => components.map((b) => covarianceOf(motion, a, b))),
    };
  } catch (error) {
    if (error instanceof MissingTransform) return error.message;
    throw error;
  }
}

function componentOf(motion: Motion, quantity: Quantity, index: number): Component {
  const [own, ...throughTurns] = quantity.errors.map(({ firstAxis, effect }) =>
    UNIT_VECTORS.map((unit, i) => ({ axis: firstAxis + i, weight: toArray(effect(unit))[index] })).filter(
      ({ weight }) => Math.abs(weight) > NEGLIGIBLE,
    ),
  );
  const variance = (axis: number) => motion.covariance(axis, axis);
  const isUnknown = own.some(({ axis, weight }) => Math.abs(weight) > NOTICEABLE && variance(axis) === 0);
  const turns = throughTurns.flat().filter(({ axis }) => variance(axis) <= LARGEST_TURN_VARIANCE);
  return { value: toArray(quantity.value)[index], weights: isUnknown ? [] : [...own, ...turns] };
}

function covarianceOf(motion: Motion, a: Component, b: Component): number {
  let sum = 0;
  for (const first of a.weights) {
    for (const second of b.weights) {
      const entry = motion.covariance(first.axis, second.axis);
      // Large enough to stay unmeasured under any weight, and small enough not to overflow.
      sum += first.weight * second.weight * (entry > UNMEASURED_VARIANCE ? UNMEASURED_VARIANCE ** 2 : entry);
    }
  }
  return sum;
}

import type { Context } from "./Context.ts";
import { readGoal, readVelocity } from "./readTargets.ts";
import { type PoseStamped, ROS_TYPES, type Twist, type TwistStamped } from "./types.ts";
import type { Pipeline } from "../pipeline/Pipeline.ts";

export interface TargetInput {
  kind: "velocity" | "goal";
  topic: string;
  type: string;
  /** Hands a message to the pipeline, and says whether it was taken. */
  receive: (message: never, now: number) => boolean;
}

/** The topics beside `cmd_ref` on which this robot takes references, in a node and in a bag. */
export function targetInputs(pipeline: Pipeline, context: Context): TargetInput[] {
  const { velocityController } = pipeline.supervisor;
  if (!velocityController) return [];
  const { velocity_topic, twist_topic, goal_topic } = pipeline.robot.parameters.command;
  const receiveGoal = (message: PoseStamped, now: number) => {
    const goal = readGoal(context, message, now);
    if (goal && pipeline.isLandingOrLanded)
      context.warn("goal", "A goal was dropped: the drone is landing or on the ground.");
    return goal !== undefined && pipeline.setGoal(goal);
  };
  const goals: TargetInput = { kind: "goal", topic: goal_topic, type: ROS_TYPES.PoseStamped, receive: receiveGoal };
  // A robot that is driven by its velocity takes that on `cmd_ref`.
  if (!velocityController.isAccelerated) return [goals];
  const receive = (message: Twist | TwistStamped, now: number) => {
    const velocity = readVelocity(context, message, now);
    return velocity !== undefined && pipeline.setVelocity(now, velocity);
  };
  return [
    goals,
    { kind: "velocity", topic: velocity_topic, type: ROS_TYPES.TwistStamped, receive },
    { kind: "velocity", topic: twist_topic, type: ROS_TYPES.Twist, receive },
  ];
}

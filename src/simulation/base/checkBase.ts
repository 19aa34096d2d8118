import type { Parameters } from "../../config/Parameters.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import type { Model } from "../../model/Model.ts";
import { hasWorld } from "../Scenario.ts";
import { type PlanarPose, planarPoseOf } from "../world/planarPose.ts";

/** Throws ParameterError unless the robot can be driven as a simulated base. Otherwise gives where its pose is. */
export function checkBase(parameters: Parameters, model: Model): PlanarPose {
  const pose = model.dimensions === 2 ? planarPoseOf(model) : undefined;
  if (!pose) throw new ParameterError("model", "a simulated base needs a ground robot, with x, y and a heading.");
  if (!hasWorld(parameters)) {
    throw new ParameterError(
      "simulation.world",
      "a simulated base needs one. config/ground_robot_scan.yaml shows how.",
    );
  }
  const names = [pose.x, pose.y, pose.heading].map((state) => model.stateNames[state]).join(", ");
  for (const [name, { type, measures }] of Object.entries(parameters.sensors)) {
    if (type === "Odometry" && measures.join(", ") === names) continue;
    throw new ParameterError(`sensors.${name}`, `a simulated base sends only Odometry that measures ${names}.`);
  }
  if (parameters.belief.type !== "Belief") {
    throw new ParameterError("belief.type", "a simulated base has no estimator but `ekf`, which sends Belief.");
  }
  return pose;
}

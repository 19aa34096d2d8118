import type { ObstacleArray } from "../readObstacles.ts";
import type { CdrWriter } from "./CdrWriter.ts";

/** belief_cbf/ObstacleArray as CDR. rclnodejs would hold up the control loop by 16 ms for a hundred obstacles. */
export function writeObstacles(writer: CdrWriter, { header, obstacles }: ObstacleArray): Buffer {
  writer.begin().header(header).uint32(obstacles.length);
  for (const { name, shape, center, radius, velocity } of obstacles) {
    writer.string(name).uint8(shape);
    for (const value of [center.x, center.y, center.z, radius, velocity.x, velocity.y, velocity.z])
      writer.float64(value);
  }
  return writer.end();
}

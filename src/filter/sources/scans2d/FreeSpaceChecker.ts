import type { PlanarMemory } from "../../../perception/planar/PlanarMemory.ts";
import type { Pose } from "../../../perception/planar/Pose.ts";
import { RETRACE_DISTANCE } from "../../../perception/planar/SweptPath.ts";
import type { Trajectory } from "../../backup/Trajectory.ts";

/** m. The footprint is checked each time that it has moved this far, and at the last pose. */
const CHECK_INTERVAL = 0.12;
const DISTANCE_TOLERANCE = 1e-9;

/** Whether the footprint advances only into space that was observed free, declared free, or swept by the body. */
export class FreeSpaceChecker {
  readonly #memory: PlanarMemory;
  readonly #start: Pose;

  /** The caller keeps `start` at the first pose of the trajectories, in the odometer's frame. */
  constructor(memory: PlanarMemory, start: Pose) {
    this.#memory = memory;
    this.#start = start;
  }

  isTrajectoryFree(trajectory: Trajectory): boolean {
    const { sweptDistance } = trajectory;
    // The last segment is the most likely to fail, so it is checked first.
    for (let to = trajectory.count - 1, from = to - 1; to > 0; to = from--) {
      while (from > 0 && sweptDistance[to] - sweptDistance[from - 1] <= CHECK_INTERVAL) from--;
      if (!this.#isSegmentFree(trajectory, from, to)) return false;
    }
    return true;
  }

  #isSegmentFree(trajectory: Trajectory, from: number, to: number): boolean {
    const { body, free, sweptPath } = this.#memory;
    const { samples } = body;
    const { probe } = free;
    const start = this.#start;
    const cos = trajectory.cos[to];
    const sin = trajectory.sin[to];
    // The displacement between the two poses, in the frame of pose `to`.
    const deltaX = trajectory.x[to] - trajectory.x[from];
    const deltaY = trajectory.y[to] - trajectory.y[from];
    const forward = cos * deltaX + sin * deltaY;
    const lateral = cos * deltaY - sin * deltaX;
    const rotation = sin * trajectory.cos[from] - cos * trajectory.sin[from];
    probe.travel = start.travel;
    probe.sway = start.sway;
    for (let i = 0; i < samples.length; i += 4) {
      const unitX = samples[i + 2];
      const unitY = samples[i + 3];
      const advance = (forward - rotation * samples[i + 1]) * unitX + (lateral + rotation * samples[i]) * unitY;
      if (advance <= DISTANCE_TOLERANCE) continue;
      const x = trajectory.x[to] + cos * samples[i] - sin * samples[i + 1];
      const y = trajectory.y[to] + sin * samples[i] + cos * samples[i + 1];
      const normalX = cos * unitX - sin * unitY;
      const normalY = sin * unitX + cos * unitY;
      probe.x = start.x + start.cos * x - start.sin * y;
      probe.y = start.y + start.sin * x + start.cos * y;
      probe.outX = start.cos * normalX - start.sin * normalY;
      probe.outY = start.sin * normalX + start.cos * normalY;
      if (free.isProbeFree()) continue;
      body.probe.x = x;
      body.probe.y = y;
      body.measureDistance();
      if (body.probe.distance <= DISTANCE_TOLERANCE) continue;
      if (body.probe.distance > RETRACE_DISTANCE || !sweptPath.containsPosition(probe)) return false;
    }
    return true;
  }
}

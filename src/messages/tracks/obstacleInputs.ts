import type { TrackSettings } from "../../config/schema/tracks.ts";
import type { Context } from "../Context.ts";
import { OBSTACLE_ARRAY, type ObstacleArray, readObstacles } from "../readObstacles.ts";
import { type Odometry, ROS_TYPES } from "../types.ts";
import { readOdometryTrack } from "./readOdometryTrack.ts";
import { type ObstacleChanges, readTracks, TRACKED_OBSTACLE_ARRAY, type TrackedObstacleArray } from "./readTracks.ts";

export interface ObstacleInput {
  topic: string;
  type: string;
  /** The entry of `tracks` that it is for, if any. */
  key?: string;
  /** Its topic's type says what `message` is. Throws an InputError if that is bad. */
  read: (message: never, now: number) => ObstacleChanges;
}

/** Every topic on which obstacles come. The filter node and replay both listen through these. */
export function obstacleInputs(context: Context, tracks: Record<string, TrackSettings>): ObstacleInput[] {
  return [
    {
      topic: "obstacles",
      type: OBSTACLE_ARRAY,
      read: (message: ObstacleArray, now) => readObstacles(context, message, now),
    },
    {
      topic: "tracked_obstacles",
      type: TRACKED_OBSTACLE_ARRAY,
      read: (message: TrackedObstacleArray, now) => readTracks(context, message, now),
    },
    ...Object.entries(tracks).map(([name, settings]) => ({
      topic: settings.topic ?? name,
      type: ROS_TYPES.Odometry,
      key: `tracks.${name}`,
      read: (message: Odometry, now: number) => readOdometryTrack(context, [name, settings], message, now),
    })),
  ];
}

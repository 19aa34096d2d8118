import type { Context } from "../../messages/Context.ts";
import { OBSTACLE_ARRAY, type ObstacleArray, readObstacles } from "../../messages/readObstacles.ts";
import { toSeconds } from "../../messages/stamps.ts";
import { readTracks, TRACKED_OBSTACLE_ARRAY, type TrackedObstacleArray } from "../../messages/tracks/readTracks.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import type { Obstacle, SafeSetSpec } from "../../safeSet/specs.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** Keeps a safe set the same as that of the running filter. */
export function subscribeToObstaclesInForce(node: RosNode, context: Context, safeSet: SafeSet): void {
  const { clock } = node;
  const options = { type: OBSTACLE_ARRAY, topic: "obstacles_in_force", depth: 1, delivery: "latched" } as const;
  const apply = (message: ObstacleArray) => {
    // The message is latched, so its age is no sign of a wrong clock.
    const time = clock.toSteady(toSeconds(message.header.stamp));
    const wanted = new Map<string, Obstacle | undefined>(roundsOf(safeSet.spec));
    for (const [name, obstacle] of readObstacles(context, message, time)) {
      if (obstacle) wanted.set(name, { ...obstacle, time });
      else wanted.delete(name);
    }
    for (const [name] of roundsOf(safeSet.getSpecAt(0))) {
      if (!wanted.has(name) && !safeSet.tracks.get(name)) wanted.set(name, undefined);
    }
    safeSet.updateObstacles(wanted);
  };
  node.subscribe(options, (message: ObstacleArray) => {
    // Timers wait for /clock to start, and until then a stamp means nothing.
    clock.after(0, apply.bind(undefined, message));
  });

  const applyTracks = (message: TrackedObstacleArray) => {
    const gone = safeSet.tracks.all.map(({ name }) => [name, undefined] as const);
    const tracks = readTracks(context, message, clock.toSteady(toSeconds(message.header.stamp)));
    safeSet.updateObstacles([...gone, ...tracks]);
  };
  const ofTracks = { ...options, type: TRACKED_OBSTACLE_ARRAY, topic: "tracked_obstacles_in_force" };
  node.subscribe(ofTracks, (message: TrackedObstacleArray) => {
    clock.after(0, applyTracks.bind(undefined, message));
  });
}

function roundsOf(safeSet: SafeSetSpec): [string, Obstacle][] {
  return Object.entries(safeSet).flatMap(([name, spec]): [string, Obstacle][] =>
    "center" in spec ? [[name, spec]] : [],
  );
}

import { InputError } from "../../input/InputError.ts";
import type { Context } from "../../messages/Context.ts";
import { MapFeed, OCCUPANCY_GRID, type OccupancyGrid } from "../../messages/MapFeed.ts";
import type { SlicedTask } from "../../safeSet/map/traceRings.ts";
import { monotonic } from "../runtime/Clock.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** s. How long a grid is worked on before commands have their turn. */
const SLICE = 0.002;
/** s. How often a map follows tf. */
const PLACE_EVERY = 0.05;

/** Keeps the safe set's maps up to date from their topics. */
export function subscribeToMaps(node: RosNode, context: Context): void {
  for (const source of node.robot.safeSet.maps) {
    const { topic } = source.spec;
    if (topic !== undefined) follow(node, topic, new MapFeed(context, source));
  }
}

function follow(node: RosNode, topic: string, feed: MapFeed): void {
  const { clock, log } = node;
  let work: SlicedTask<void> | undefined;
  /** The one in hand is finished first, or a stream of grids could keep all of them out. */
  let next: OccupancyGrid | undefined;

  const advance = () => {
    try {
      const end = monotonic() + SLICE;
      while (work && monotonic() < end) if (work.next().done) work = undefined;
      if (!work && clock.started) feed.place(clock.steady());
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      work = undefined;
      log.throttled(`map: ${topic}`, error.message);
    }
    if (!work && next) [work, next] = [feed.take(next), undefined];
    if (work) setImmediate(advance);
  };
  const options = { type: OCCUPANCY_GRID, topic, depth: 1, delivery: "as_offered", expected: true } as const;
  node.subscribe(options, (message: OccupancyGrid) => {
    if (work) {
      next = message;
      return;
    }
    work = feed.take(message);
    // Unlike an immediate, a timer that is set from a callback of rclnodejs wakes Node.
    setTimeout(advance);
  });
  clock.every(PLACE_EVERY, () => {
    feed.place(clock.steady());
  });
}

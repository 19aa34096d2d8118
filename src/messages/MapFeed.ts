import { type Grid, OCCUPIED, UNKNOWN } from "../geometry/Grid.ts";
import { RigidTransform } from "../geometry/RigidTransform.ts";
import type { Quaternion } from "../geometry/rotations.ts";
import { type Vector3, ZERO } from "../geometry/vectors.ts";
import { checkGridSize } from "../input/checkGridSize.ts";
import { InputError } from "../input/InputError.ts";
import type { MapSource } from "../safeSet/map/MapSource.ts";
import { type TracedMap, traceMap } from "../safeSet/map/TracedMap.ts";
import type { SlicedTask } from "../safeSet/map/traceRings.ts";
import type { Context } from "./Context.ts";
import { noTransform } from "./TransformBuffer.ts";

export const OCCUPANCY_GRID = "nav_msgs/msg/OccupancyGrid";

/** The fields of a nav_msgs/OccupancyGrid that are read. */
export interface OccupancyGrid {
  header?: { frame_id: string };
  info: { resolution: number; width: number; height: number; origin: { position: Vector3; orientation: Quaternion } };
  data: ArrayLike<number>;
}

/** The least upward part of a grid's normal: it may lean by 2.5°. */
const LEVEL = 0.999;
/** Cells to check between two yields. */
const SLICE = 50_000;

/** A grid that has been traced, in the frame that it came in. */
interface Heard {
  map: TracedMap;
  frame: string;
  pose: RigidTransform;
}

/** Keeps one map of a safe set up to date from OccupancyGrid messages. A bad one leaves the last good one in force. */
export class MapFeed {
  readonly #context: Pick<Context, "frame" | "transforms" | "warn">;
  readonly #source: MapSource;
  #newest: Heard | undefined;
  #inForce: Heard | undefined;
  #origin: Grid["origin"] | undefined;
  #hasWarned = false;

  constructor(context: Pick<Context, "frame" | "transforms" | "warn">, source: MapSource) {
    this.#context = context;
    this.#source = source;
  }

  /** Traces a message, for `place` to put in force. Throws InputError. */
  *take(message: OccupancyGrid): SlicedTask<void> {
    try {
      const { position, orientation } = message.info.origin;
      // As in Nav2's costmaps, an orientation that was never filled in is no turn.
      const isBlank = [orientation.x, orientation.y, orientation.z, orientation.w].every((part) => part === 0);
      const pose = new RigidTransform(position, isBlank ? RigidTransform.IDENTITY.rotation : orientation);
      const grid = { ...(yield* cellsOf(message)), origin: originOf(pose) };
      this.#newest = { map: yield* traceMap(grid, this.#source.spec), frame: message.header?.frame_id ?? "", pose };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#source.error = `The last grid was refused: ${error.message}`;
      throw new InputError(`Refused a grid for safe_set.${this.#source.name}: ${error.message}`);
    }
  }

  /** Puts the newest grid where tf now has its frame. While tf is silent, the last one stays where it was. */
  place(now: number): void {
    const newest = this.#newest;
    if (!newest) return;
    const { frame, warn } = this.#context;
    const key = `safe_set.${this.#source.name}`;
    try {
      this.#put(newest, now);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#source.error = `Its grid cannot be placed: ${error.message}`;
      warn(key, `${key}: ${this.#source.error}`);
      return;
    }
    if (this.#context.transforms.lookup(frame, newest.frame)) return;
    const cure = `Set frame: ${newest.frame} to count it.`;
    if (!this.#hasWarned)
      warn(`${key} moves`, `${key}: it follows tf into ${frame}, whose error is not in the risk. ${cure}`);
    this.#hasWarned = true;
  }

  #put(heard: Heard, now: number): void {
    const { frame, transforms } = this.#context;
    // A map is latched, so its stamp says nothing of where it is now.
    const toWorld = transforms.forHeader(frame, { stamp: { sec: 0, nanosec: 0 }, frame_id: heard.frame }, now);
    if (!toWorld) throw new InputError(`${noTransform(frame, heard.frame)}.`);
    const origin = originOf(toWorld.compose(heard.pose));
    const { x, y, yaw } = this.#origin ?? {};
    if (heard === this.#inForce && origin.x === x && origin.y === y && origin.yaw === yaw) return;
    this.#source.setMap(heard.map, origin);
    [this.#inForce, this.#origin] = [heard, origin];
  }
}

function originOf(pose: RigidTransform): Grid["origin"] {
  if (!pose.isFinite) throw new InputError("its origin is not finite.");
  if (pose.rotate({ ...ZERO, z: 1 }).z < LEVEL) throw new InputError("it is not level.");
  return { x: pose.translation.x, y: pose.translation.y, yaw: pose.angles.z };
}

function* cellsOf({ info: { width, height, resolution }, data }: OccupancyGrid): SlicedTask<Omit<Grid, "origin">> {
  checkGridSize(width, height);
  if (!(Number.isFinite(resolution) && resolution > 0)) throw new InputError(`its resolution is ${resolution}.`);
  if (data.length !== width * height) throw new InputError(`it has ${data.length} cells, not ${width} × ${height}.`);
  const cells = new Int8Array(data.length);
  for (let from = 0; from < data.length; from += SLICE) {
    copyCells(data, cells, from, Math.min(from + SLICE, data.length));
    yield;
  }
  return { width, height, resolution, cells };
}

function copyCells(data: ArrayLike<number>, cells: Int8Array, from: number, to: number): void {
  for (let i = from; i < to; i++) {
    cells[i] = data[i];
    if (cells[i] !== data[i] || cells[i] < UNKNOWN || cells[i] > OCCUPIED) {
      throw new InputError(`cell ${i} is ${data[i]}, and not a whole number from ${UNKNOWN} to ${OCCUPIED}.`);
    }
  }
}

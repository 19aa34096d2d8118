import type { Belief } from "../../estimation/Belief.ts";
import type { Model } from "../../model/Model.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import type { Memory, Seen } from "../Memory.ts";
import type { Observation } from "../Observation.ts";
import type { PerceptionSpec } from "../specs.ts";
import { CELLS, isLevel } from "./DepthImage.ts";
import { Fence } from "./Fence.ts";
import { FreeBox } from "./FreeBox.ts";
import { Planes } from "./Planes.ts";
import { RETURN, Returns, type Seer } from "./Returns.ts";
import { SeenSpace } from "./SeenSpace.ts";
import { POSE, Track } from "./Track.ts";

/** What the user vouches for. */
export interface Trust {
  /** m round the body where it starts. Infinity if all that is unseen is free. */
  freeAtStart: number;
  /** m. The standard deviation of dead reckoning after one metre. */
  drift: number;
}

const MOST_WALLS = 12;
/** s. The walls are placed anew, and the box is grown anew, no more often than this. */
const REFRESH = { walls: 0.019, box: 0.03 };

/**
 * The memory of every robot that a strategy guards by constraints: drones, and bases that are not driven by their
 * velocity. It adds two sources to the safe set: walls before what was seen, and a box that keeps out what was not.
 */
export class SpatialMemory implements Memory {
  readonly #isFlying: boolean;
  readonly #knowsHeading: boolean;
  readonly #seers: Seer[];
  readonly #track: Track;
  readonly #space: SeenSpace;
  readonly #returns: Returns;
  readonly #fence: Fence;
  readonly #box: FreeBox;
  readonly #seen: Planes;
  readonly #unseen: Planes;
  readonly #pose = new Float64Array(POSE.size);
  readonly #hits = new Float64Array(3 * CELLS);
  #placedAt = NaN;
  #grownAt = NaN;

  constructor(model: Model, safeSet: SafeSet, specs: readonly PerceptionSpec[], trust: Trust) {
    const reach = model.radius + model.guardMargin + model.footprintRadius;
    this.#isFlying = model.dimensions === 3;
    this.#knowsHeading = model.heading !== undefined;
    this.#seers = specs.map(({ type, stddev }) => ({ stddev, isCamera: type === "PointCloud2" }));
    const seesHeights = this.#isFlying && this.#seers.some(({ isCamera }) => isCamera);
    const track = (this.#track = new Track(model, seesHeights ? 3 : 2, trust.drift));
    this.#space = new SeenSpace(track, specs.length, trust.freeAtStart > 0 ? reach + trust.freeAtStart : 0);
    this.#returns = new Returns(track, this.#space);
    this.#fence = new Fence(track, this.#returns, reach);
    this.#box = new FreeBox(model, track, this.#space);
    this.#box.isGuarded.fill(seesHeights, 4);
    this.#seen = new Planes(model, safeSet.factory, track, { name: "seen", most: MOST_WALLS, isSolid: true });
    this.#unseen = new Planes(model, safeSet.factory, track, { name: "unseen", most: 6, isSolid: false });
    safeSet.addObservedRows({ seen: this.#seen, unseen: this.#unseen });
  }

  follow(belief: Belief): void {
    const outcome = this.#track.follow(belief);
    if (outcome === "lost") this.#forget();
    if (outcome === "ignored" || !this.#box.isPlaced) return;
    if (outcome === "jumped" || !(Math.abs(belief.time - this.#placedAt) < REFRESH.walls)) this.#placeWalls();
  }

  observe(observation: Observation): boolean {
    const { sensor, stamp, heading, origin, count, ends } = observation;
    const box = this.#box;
    const pose = this.#pose;
    pose[POSE.time] = stamp;
    if (!this.#track.recall(pose)) return false;
    if (!this.#knowsHeading && Number.isFinite(heading)) pose[POSE.heading] = heading;

    const seer = this.#seers[sensor];
    const image = this.#space.newest[sensor];
    const isFlat = !this.#isFlying || (!seer.isCamera && isLevel(observation));
    image.pose.set(pose);
    image.draw(observation, isFlat, this.#hits);
    this.#returns.update(image, this.#hits, seer);
    this.#space.update(sensor);

    // A ranger that looks up or down makes that way one that has to be seen.
    if (!isFlat && !seer.isCamera && count === 1) box.isGuarded[ends[2] > origin[2] ? 5 : 4] = true;
    box.mountReach = Math.max(
      box.mountReach,
      Math.sqrt(origin[0] ** 2 + origin[1] ** 2 + (isFlat ? 0 : origin[2] ** 2)),
    );
    if (!box.isPlaced || !(Math.abs(stamp - this.#grownAt) < REFRESH.box)) {
      box.renew(pose);
      this.#grownAt = stamp;
    }
    this.#placeWalls();
    return true;
  }

  hasObservation(sensor: number): boolean {
    return !this.#space.newest[sensor].isEmpty;
  }

  reset(): void {
    this.#track.reset();
    this.#forget();
    this.#space.reset();
  }

  seen(): Seen {
    const { all, count } = this.#returns;
    const points: number[] = [];
    for (let at = 0; at < count * RETURN.size; at += RETURN.size) {
      const point = all.slice(at, at + 3);
      this.#track.moveToFixed(point);
      points.push(...point);
    }
    return { points, free: this.#box.isPlaced ? [this.#box.outline()] : [] };
  }

  #placeWalls(): void {
    this.#fence.build(this.#seen);
    this.#box.build(this.#unseen);
    this.#placedAt = this.#track.now[POSE.time];
  }

  #forget(): void {
    this.#space.forget();
    this.#returns.count = 0;
    this.#box.isPlaced = false;
    this.#seen.park();
    this.#unseen.park();
  }
}

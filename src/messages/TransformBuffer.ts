import { LOCALISER_TIMEOUT } from "../estimation/specs.ts";
import { RigidTransform } from "../geometry/RigidTransform.ts";
import type { MonotonicClock } from "../pipeline/MonotonicClock.ts";
import { lookupTime, readStamp, toSeconds } from "./stamps.ts";
import type { Header, TFMessage } from "./types.ts";

/** s. How far beyond its samples a moving transform is taken to hold. */
const TOLERANCE = 0.2;
/** s. Samples further apart than this are not interpolated between. */
const LONGEST_GAP = 2;
/** s. How long samples are kept. */
const KEPT = 10;
const MAX_SAMPLES = 2_000;
const MAX_FRAMES = 2_000;

/** The pose of a child frame in its parent, over time. */
class Link {
  #fixed: RigidTransform | undefined;
  #samples: { time: number; pose: RigidTransform }[] = [];

  constructor(
    readonly parent: string,
    readonly child: string,
  ) {}

  /** As in tf2, a link is of the kind that was heard last: static here, and moving in `add`. */
  fix(pose: RigidTransform): void {
    this.forgetSamples();
    this.#fixed = pose;
  }

  add(time: number, pose: RigidTransform): void {
    const samples = this.#samples;
    this.#fixed = undefined;
    // The newest stamp was wrong, or the publisher's clock went back.
    if (samples.length > 0 && time < samples[samples.length - 1].time - KEPT) samples.length = 0;
    samples.splice(samples.findLastIndex((sample) => sample.time <= time) + 1, 0, { time, pose });
    while (samples.length > MAX_SAMPLES || samples[0].time < time - KEPT) samples.shift();
  }

  forgetSamples(): void {
    this.#samples = [];
  }

  /** The newest pose that is stamped within `span` of the time. */
  newest(time: number, span: number): RigidTransform | undefined {
    return this.#fixed ?? this.#samples.findLast((sample) => Math.abs(sample.time - time) <= span)?.pose;
  }

  at(time: number | undefined): RigidTransform | undefined {
    if (this.#fixed || time === undefined) return this.#fixed;
    const index = this.#samples.findLastIndex((sample) => sample.time <= time);
    const before = index < 0 ? undefined : this.#samples[index];
    const after = this.#samples.at(index + 1);
    if (before && after && after.time - before.time <= LONGEST_GAP) {
      return before.pose.towards(after.pose, (time - before.time) / (after.time - before.time));
    }
    return [before, after].find((sample) => sample && Math.abs(sample.time - time) <= TOLERANCE)?.pose;
  }
}

/** What /tf and /tf_static have said. Frames form a graph and not a tree, since real logs give some two parents. */
export class TransformBuffer {
  /** For each frame, its links by the frame at their other end. */
  readonly #links = new Map<string, Map<string, Link>>();
  readonly #odometryFrames = new Set<string>();
  readonly #localiserTimeout: number;
  readonly #clock: MonotonicClock | undefined;

  constructor(localiserTimeout = LOCALISER_TIMEOUT, clock?: MonotonicClock) {
    this.#clock = clock;
    this.#localiserTimeout = localiserTimeout;
  }

  /** For a frame that odometry counts in, though its name does not say so. */
  noteOdometryFrame(frame: string): void {
    if (this.#odometryFrames.size < MAX_FRAMES) this.#odometryFrames.add(frameName(frame));
  }

  add(message: TFMessage, isStatic: boolean): void {
    for (const { header, child_frame_id, transform } of message.transforms) {
      const pose = new RigidTransform(transform.translation, transform.rotation);
      const link = pose.isFinite ? this.#link(frameName(header.frame_id), frameName(child_frame_id)) : undefined;
      if (isStatic) link?.fix(pose);
      else link?.add(readStamp(header.stamp, this.#clock), pose);
    }
  }

  /** Forgets moving transforms. Static ones are sent only once, so they stay. */
  clear(): void {
    for (const links of this.#links.values()) for (const link of links.values()) link.forgetSamples();
  }

  /**
   * What takes a point from `source` to `target` at `time`; with no time, by static transforms alone.
   * An empty `source` names no other frame, and so is `target`.
   */
  lookup(target: string, source: string, time?: number): RigidTransform | undefined {
    return this.#search(target, source, (link) => {
      // What places an odometry frame is a correction and no motion, so the newest is the best for every time.
      if (time !== undefined && this.#isCorrection(link)) return link.newest(time, this.#localiserTimeout);
      return link.at(time);
    });
  }

  /** Likewise for a message. As in tf2, a stamp of zero takes the latest transforms, but not those of a dead publisher. */
  forHeader(target: string, { stamp, frame_id: source }: Header, now: number): RigidTransform | undefined {
    if (toSeconds(stamp) !== 0) return this.lookup(target, source, lookupTime(stamp, now, this.#clock));
    return this.#search(target, source, (link) =>
      link.newest(now, this.#isCorrection(link) ? this.#localiserTimeout : LONGEST_GAP),
    );
  }

  #isCorrection({ child }: Link): boolean {
    return isOdometryFrame(child) || this.#odometryFrames.has(child);
  }

  #search(
    target: string,
    source: string,
    poseOf: (link: Link) => RigidTransform | undefined,
  ): RigidTransform | undefined {
    if (isSameFrame(target, source)) return RigidTransform.IDENTITY;
    const goal = frameName(source);
    const reached = new Map([[frameName(target), RigidTransform.IDENTITY]]);
    for (const [frame, soFar] of reached) {
      if (frame === goal) return soFar;
      for (const [next, link] of this.#links.get(frame) ?? []) {
        const pose = reached.has(next) ? undefined : poseOf(link);
        if (pose) reached.set(next, soFar.compose(link.parent === frame ? pose : pose.inverse()));
      }
    }
    return undefined;
  }

  #link(parent: string, child: string): Link | undefined {
    const known = this.#links.get(parent)?.get(child);
    if (known?.parent === parent) return known;
    if (parent === child || parent === "" || child === "" || this.#links.size >= MAX_FRAMES) return undefined;
    const link = new Link(parent, child);
    this.#links.set(parent, (this.#links.get(parent) ?? new Map<string, Link>()).set(child, link));
    this.#links.set(child, (this.#links.get(child) ?? new Map<string, Link>()).set(parent, link));
    return link;
  }
}

/** Whether a message in the frame `source` can be used in `target` as it is. */
export function isSameFrame(target: string, source: string): boolean {
  return source === "" || frameName(source) === frameName(target);
}

/** Whether the name is `odom`, or a usual variant of it such as `robot1/odom` or `odom_combined`. */
export function isOdometryFrame(frame: string): boolean {
  return /(^|[/_])odom(_combined|_frame)?$/.test(frame);
}

/** The reason for refusing a message in the frame `source`. */
export function noTransform(target: string, source: string): string {
  const hint = isOdometryFrame(source) ? ": the localiser has stopped, or has no pose yet" : "";
  return `it is in frame "${source}", and no transform to "${target}" is known at its time${hint}`;
}

/** ROS 1 began frame names with a slash, and bridged messages still do. */
function frameName(name: string): string {
  return name.startsWith("/") ? name.slice(1) : name;
}

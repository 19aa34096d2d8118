import type { Frame, Pose, Run, Take } from "../format.ts";

/** s. Across a longer gap, nothing is known of the way between two frames. */
const LONGEST_BLEND = 1;

/** The last item that is not after `time`, or −1. */
export function indexAt(items: readonly { time: number }[], time: number): number {
  let [low, high] = [-1, items.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (items[middle].time <= time) low = middle;
    else high = middle;
  }
  return low;
}

/** The truth if it is known, and otherwise the belief. */
export function poseIn({ truth, belief }: Frame): Pose | undefined {
  return truth?.position.length ? truth : belief;
}

/** The frame in force, with what moves carried on towards the next. Its figures are as recorded. */
export function frameAt({ frames }: Take, time: number): Frame | undefined {
  const index = Math.max(0, indexAt(frames, time));
  const [frame, next] = [frames.at(index), frames.at(index + 1)];
  if (!frame || !next || time <= frame.time || next.time - frame.time > LONGEST_BLEND) return frame;
  const share = (time - frame.time) / (next.time - frame.time);
  const blend = (from: number[], to?: number[]) =>
    to?.length === from.length ? from.map((value, i) => value + share * (to[i] - value)) : from;
  const carried = <Moving extends Pose>(from: Moving, to: Pose | undefined): Moving => {
    const turn = (to?.heading ?? from.heading ?? 0) - (from.heading ?? 0);
    const heading =
      from.heading === undefined ? undefined : from.heading + share * Math.atan2(Math.sin(turn), Math.cos(turn));
    return { ...from, position: blend(from.position, to?.position), heading };
  };
  const [reference, command] = (["reference", "command"] as const).map((key) => {
    const held = frame[key];
    return held?.path ? { ...held, path: blend(held.path, next[key]?.path) } : held;
  });
  return {
    ...frame,
    reference,
    command,
    belief: frame.belief && carried(frame.belief, next.belief),
    truth: frame.truth && carried(frame.truth, next.truth),
    neighbours: frame.neighbours?.map((from) =>
      carried(
        from,
        next.neighbours?.find(({ name, kind }) => name === from.name && kind === from.kind),
      ),
    ),
  };
}

export function spanOf({ robots }: Run): [from: number, to: number] {
  const ends = robots.flatMap(({ frames }) =>
    frames.length > 0 ? [frames[0].time, frames[frames.length - 1].time] : [],
  );
  return ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : [0, 0];
}

/** Before the first belief, a margin says nothing. */
export function marginIn({ state, margin }: Frame): number | undefined {
  return state === "waiting" ? undefined : margin;
}

/** Of the position, along the axis on which it is widest. */
export function deviationIn({ belief }: Frame): number | undefined {
  const variances = belief?.position.map((_, i, { length }) => belief.covariance[i * (length + 1)]);
  return variances && Math.sqrt(Math.max(0, ...variances));
}

/** The least true clearance, or the least margin where the truth is not known. A robot that nothing guards comes last. */
export function worstMoment(robots: readonly Take[]): { robot: Take; time: number } | undefined {
  const guarded = robots.filter(({ frames }) => frames.some(({ isUnfiltered }) => !isUnfiltered));
  let worst: { robot: Take; time: number; room: number } | undefined;
  for (const robot of guarded.length > 0 ? guarded : robots) {
    for (const frame of robot.frames) {
      const room = frame.truth?.clearance ?? (frame.state === "stale_belief" ? undefined : marginIn(frame)) ?? Infinity;
      if (!worst || room < worst.room) worst = { robot, time: frame.time, room };
    }
  }
  return worst;
}

import type { MonotonicClock } from "../pipeline/MonotonicClock.ts";
import type { Header, Time } from "./types.ts";

/** s. /clock moves in steps, so a stamp may lead it by this much. Such a message waits for its time. */
export const CLOCK_STEP = 0.1;

export function toSeconds(stamp: Time): number {
  return stamp.sec + stamp.nanosec / 1e9;
}

/** Times before zero, which a stamp cannot hold, become zero. */
export function toStamp(seconds: number): Time {
  if (!(seconds > 0 && Number.isFinite(seconds))) return { sec: 0, nanosec: 0 };
  const sec = Math.floor(seconds);
  return { sec, nanosec: Math.min(999_999_999, Math.round((seconds - sec) * 1e9)) };
}

export function toHeader(seconds: number, frame: string): Header {
  return { stamp: toStamp(seconds), frame_id: frame };
}

/** An incoming stamp as monotonic time. Zero, which means no stamp, stays zero. */
export function readStamp(stamp: Time, clock: MonotonicClock | undefined): number {
  const seconds = toSeconds(stamp);
  return clock && seconds !== 0 ? clock.convertStamp(seconds) : seconds;
}

/** The time at which to look up a message's frames: its stamp, unless that is zero or lies ahead. */
export function lookupTime(stamp: Time, now: number, clock: MonotonicClock | undefined): number {
  return Math.min(readStamp(stamp, clock) || now, now);
}

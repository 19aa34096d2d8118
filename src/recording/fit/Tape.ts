import { UNMEASURED_VARIANCE } from "../../estimation/covariance.ts";
import type { FrameJump } from "../../estimation/FrameJump.ts";
import type { Measurement } from "../../estimation/specs.ts";

/** A recording is cut into clips of this many seconds, or entries. The liveliest few are kept. */
const CLIP = { seconds: 15, entries: 1500 };
const CLIPS_KEPT = 6;

export interface Sample {
  time: number;
  values: Float64Array;
}

export interface SensorSample extends Sample {
  sensor: number;
  /** A localiser's correction just before it, which is no motion of the robot. */
  jump?: FrameJump;
}

/** An unbroken part of a recording, in order of time. */
export interface Stretch {
  commands: Sample[];
  readings: SensorSample[];
}

interface Clip extends Stretch {
  /** Consecutive if one clip runs on into the next. */
  number: number;
  start: number;
  /** How far the commands travelled. */
  liveliness: number;
}

/** Keeps the commands and readings that say most of how a robot responds, in bounded memory. */
export class Tape {
  /** The sensors whose messages bring noise of their own, which overrides `stddev`. */
  readonly withCovariance = new Set<number>();
  #clips: Clip[] = [];
  #open: Clip | undefined;
  #count = 0;

  /** Those with both commands and readings. */
  get stretches(): Stretch[] {
    const stretches: Stretch[] = [];
    const clips = this.#liveliest();
    clips.forEach(({ number, commands, readings }, i) => {
      if (clips[i - 1]?.number !== number - 1) stretches.push({ commands: [], readings: [] });
      stretches[stretches.length - 1].commands.push(...commands);
      stretches[stretches.length - 1].readings.push(...readings);
    });
    for (const { readings } of stretches) readings.sort((a, b) => a.time - b.time);
    return stretches.filter(({ commands, readings }) => commands.length > 0 && readings.length > 0);
  }

  command(time: number, input: ArrayLike<number>): void {
    const values = Float64Array.from(input);
    if (!values.every(Number.isFinite)) return;
    const clip = this.#clipAt(time);
    const last = clip.commands.at(-1)?.values ?? values;
    clip.liveliness += Math.hypot(...values.map((value, i) => value - last[i]));
    clip.commands.push({ time, values });
  }

  reading({ sensor, stamp, values, variances, covariance, localised }: Measurement, now: number): void {
    if (Array.from(covariance ?? variances ?? []).some((entry) => entry > 0)) this.withCovariance.add(sensor);
    const isMeasured = (i: number) =>
      !((covariance?.[i * values.length + i] ?? variances?.[i] ?? 0) >= UNMEASURED_VARIANCE);
    this.#clipAt(now).readings.push({
      sensor,
      jump: localised?.jump,
      time: stamp === 0 ? now : Math.min(stamp, now),
      values: Float64Array.from(values, (value, i) => (isMeasured(i) ? value : NaN)),
    });
  }

  /** What comes next does not follow on from what came before. */
  cut(): void {
    this.#open = undefined;
    this.#count++;
  }

  #clipAt(time: number): Clip {
    const open = this.#open;
    if (open) {
      const age = time - open.start;
      if (age < CLIP.seconds && Math.max(open.commands.length, open.readings.length) < CLIP.entries) return open;
      if (age > 2 * CLIP.seconds) this.cut();
    }
    this.#open = { number: this.#count++, start: time, liveliness: 0, commands: [], readings: [] };
    this.#clips = [...this.#liveliest(), this.#open];
    return this.#open;
  }

  #liveliest(): Clip[] {
    const usable = this.#clips.filter(({ commands, readings }) => commands.length > 0 && readings.length > 0);
    const ranked = usable.sort((a, b) => b.liveliness - a.liveliness);
    return ranked.slice(0, CLIPS_KEPT).sort((a, b) => a.number - b.number);
  }
}

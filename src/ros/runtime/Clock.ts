import { MonotonicClock } from "../../pipeline/MonotonicClock.ts";

/** s. A smaller difference from the wall clock is only its resolution. */
const WALL_STEP = 0.005;
/** s. Node's timers count whole milliseconds, so a timer this close to its time is due. */
const WALL_RESOLUTION = 0.001;
/** s. Stamps lose this much when they become doubles. */
const STAMP_RESOLUTION = 1e-6;
/** s. A timer this late shows that the process was stalled. */
const STALL = 0.03;
/** s. Long enough to read the messages that queued up in a stall. */
const CATCH_UP = 0.003;

export interface Timer {
  cancel(): void;
  /** Starts the wait afresh. Cheap enough to call for every message. */
  postpone(): void;
}

interface Alarm {
  due: number;
  seconds: number;
  repeats: boolean;
  callback: () => void;
}

export interface ClockOptions {
  /** Time comes from `tick`, not from this computer. */
  simulated: boolean;
  /** Makes a callback safe to call: it must not throw. */
  guard: (callback: () => void) => () => void;
  /** The wall clock stepped, or /clock went back, by this many seconds. */
  onJump: (seconds: number) => void;
}

/** A node's time, in seconds, and its timers. */
export class Clock {
  readonly simulated: boolean;
  /** Converts between stamps and `steady()`. It is told of each jump, as measured here. */
  readonly monotonicClock = new MonotonicClock();
  readonly #options: ClockOptions;
  readonly #alarms = new Set<Alarm>();
  readonly #resetListeners: (() => void)[] = [];
  #started: boolean;
  #simulatedTime = 0;
  #wake: NodeJS.Timeout | undefined;
  #wakeAt = Infinity;

  constructor(options: ClockOptions) {
    this.#options = options;
    this.simulated = options.simulated;
    this.#started = !options.simulated;
  }

  /** False until the first /clock message. */
  get started(): boolean {
    return this.#started;
  }

  /** The time for stamps. */
  now(): number {
    return this.fromSteady(this.steady());
  }

  /** The time for timeouts. It starts equal to `now`, never goes back, and ignores steps of the wall clock. */
  steady(): number {
    const clock = this.monotonicClock;
    if (this.simulated) return clock.toMonotonic(this.#simulatedTime);
    const time = monotonic();
    const step = Date.now() / 1000 - clock.toSource(time);
    // Being preempted between the two readings also looks like a step.
    if (Math.abs(step) > WALL_STEP && monotonic() - time < WALL_RESOLUTION) {
      clock.recordJump(step, time);
      this.#options.onJump(step);
    }
    clock.advanceTo(time);
    return time;
  }

  toSteady(stamp: number): number {
    return this.monotonicClock.convertStamp(stamp);
  }

  fromSteady(time: number): number {
    return this.monotonicClock.toSource(time);
  }

  /** /clock started or went back, so what was known belongs to another time. */
  onReset(listener: () => void): void {
    this.#resetListeners.push(this.#options.guard(listener));
  }

  /** Periods that were missed are skipped. */
  every(seconds: number, callback: () => void): Timer {
    return this.#add(seconds, true, callback);
  }

  after(seconds: number, callback: () => void): Timer {
    return this.#add(seconds, false, callback);
  }

  /** Takes the time of a /clock message. */
  tick(time: number): void {
    const step = time - this.#simulatedTime;
    const first = !this.#started;
    // Simulators publish zero while they load.
    if (first && time <= 0) return;
    this.#simulatedTime = time;
    this.#started = true;
    if (first) {
      for (const alarm of this.#alarms) alarm.due += time;
    } else if (step < 0) {
      this.monotonicClock.recordJump(step, this.monotonicClock.time);
      this.#options.onJump(step);
    }
    this.monotonicClock.advanceTo(this.steady());
    if (first || step < 0) for (const listener of this.#resetListeners) listener();
    // Messages that came with this tick are read first.
    setImmediate(() => {
      this.#ring(STAMP_RESOLUTION);
    });
  }

  cancelTimers(): void {
    this.#alarms.clear();
    clearTimeout(this.#wake);
  }

  #add(seconds: number, repeats: boolean, callback: () => void): Timer {
    const alarm = { due: this.steady() + seconds, seconds, repeats, callback: this.#options.guard(callback) };
    this.#alarms.add(alarm);
    if (!this.simulated && alarm.due < this.#wakeAt) this.#wakeUpAt(alarm.due);
    return {
      cancel: () => this.#alarms.delete(alarm),
      postpone: () => (alarm.due = this.steady() + seconds),
    };
  }

  #ring(tolerance: number): void {
    const time = this.steady();
    for (const alarm of [...this.#alarms]) {
      if (alarm.due > time + tolerance || !this.#alarms.has(alarm)) continue;
      if (!alarm.repeats) this.#alarms.delete(alarm);
      alarm.due += alarm.seconds;
      if (alarm.due <= time + STAMP_RESOLUTION) alarm.due = time + alarm.seconds;
      alarm.callback();
    }
  }

  #wakeUpAt(time: number, mayCatchUp = true): void {
    clearTimeout(this.#wake);
    this.#wakeAt = time;
    if (time === Infinity) return;
    const wake = () => {
      // Timers run before messages are read, so after a stall every watchdog would bark at data that is waiting.
      if (mayCatchUp && monotonic() - time > STALL) {
        this.#wakeUpAt(monotonic() + CATCH_UP, false);
        return;
      }
      this.#ring(WALL_RESOLUTION);
      this.#wakeUpAt(Math.min(...Array.from(this.#alarms, (alarm) => alarm.due)));
    };
    this.#wake = setTimeout(wake, Math.min(Math.max(time - monotonic(), 0), 60) * 1000);
  }
}

/** Seconds since 1970 as of the start of the process, counted on by a clock that nobody can set. */
export function monotonic(): number {
  return (performance.timeOrigin + performance.now()) / 1000;
}

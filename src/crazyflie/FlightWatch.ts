import type { CrazyflieSettings } from "./specs.ts";

export interface Trouble {
  reason: string;
  /** False while it may yet pass: the drone only brakes. */
  land: boolean;
}

/** The part of `safety_status` that bears on landing. */
export interface FilterReport {
  state: string;
  time_to_empty: number;
}

/** s. A stream has faltered when it misses three periods, and at least this long. */
const LEAST_GAP = { command: 0.06, fix: 0.1 };
/** s. The status comes far less often than commands. */
const STATUS_TIMEOUT = 2;
const UNFIT_STATES = ["waiting", "stale_belief", "fault"];

/** Decides from what has been heard, and when, whether the drone may fly on. */
export class FlightWatch {
  readonly #settings: Pick<CrazyflieSettings, "sensing" | "timeout" | "land_before_empty">;
  readonly #gap: typeof LEAST_GAP;
  readonly #heard = { fix: -Infinity, command: -Infinity, status: -Infinity };
  #report: FilterReport = { state: "waiting", time_to_empty: Infinity };
  #unfitSince = -Infinity;

  /** `rates` are in Hz. */
  constructor(settings: CrazyflieSettings, rates: { fix: number; command: number }) {
    this.#settings = settings;
    this.#gap = {
      fix: Math.max(LEAST_GAP.fix, 3 / rates.fix),
      command: Math.max(LEAST_GAP.command, 3 / rates.command),
    };
  }

  heardFix(now: number): void {
    this.#heard.fix = now;
  }

  heardCommand(now: number): void {
    this.#heard.command = now;
  }

  heardStatus(now: number, { state, time_to_empty }: FilterReport): void {
    if (!UNFIT_STATES.includes(this.#report.state)) this.#unfitSince = now;
    this.#heard.status = now;
    this.#report = { state, time_to_empty };
  }

  /** When the drone lands for want of a fix, unless another comes first. */
  get fixDeadline(): number {
    return this.#heard.fix + Math.max(this.#settings.timeout, this.#gap.fix);
  }

  /** Trouble with mocap or flow alone. */
  fixTrouble(now: number): Trouble | undefined {
    if (now - this.#heard.fix <= this.#gap.fix) return undefined;
    return { reason: `no fresh ${this.#settings.sensing} measurement`, land: now > this.fixDeadline };
  }

  /** The gravest trouble. `spare` is the time, in s, that must remain beyond `land_before_empty`. */
  trouble(now: number, spare = 0): Trouble | undefined {
    const all = [this.fixTrouble(now), ...this.#filterTroubles(now, spare)];
    return all.find((trouble) => trouble?.land) ?? all.find((trouble) => trouble !== undefined);
  }

  *#filterTroubles(now: number, spare: number): Generator<Trouble> {
    const { timeout, land_before_empty } = this.#settings;
    const { state, time_to_empty } = this.#report;
    const silence = now - this.#heard.command;
    if (silence > this.#gap.command) yield { reason: "no command from the safety filter", land: silence > timeout };
    if (now - this.#heard.status > STATUS_TIMEOUT) yield { reason: "no status from the safety filter", land: true };
    if (UNFIT_STATES.includes(state)) {
      yield { reason: `the safety filter reports ${state}`, land: now - this.#unfitSince > timeout };
    }
    if (time_to_empty < land_before_empty + spare) {
      yield { reason: `growing uncertainty leaves no safe place in ${time_to_empty.toFixed(1)} s`, land: true };
    }
  }
}

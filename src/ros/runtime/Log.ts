import { monotonic } from "./Clock.ts";
import type { RclLogger } from "./rcl.ts";

/** s. */
const REPEAT_AFTER = 5;
/** Kinds can come from messages, such as the names of frames, so their number has to be bounded. */
const KINDS_KEPT = 256;

interface Trouble {
  text: string;
  loggedAt: number;
  seenAt: number;
  repeats: number;
}

/** A node's log. Each line is written at once and also goes to /rosout, so what can repeat must be throttled. */
export class Log {
  readonly #logger: RclLogger;
  readonly #troubles = new Map<string, Trouble>();

  constructor(logger: RclLogger) {
    this.#logger = logger;
  }

  info(text: string): void {
    this.#logger.info(text);
  }

  warn(text: string): void {
    this.#logger.warn(text);
  }

  error(text: string): void {
    this.#logger.error(text);
  }

  /** Warns of each kind of trouble at once, and then at intervals while it lasts. */
  readonly throttled = (kind: string, text: string): void => {
    const now = monotonic();
    const known = this.#troubles.get(kind);
    if (known && now - known.loggedAt < REPEAT_AFTER) {
      known.seenAt = now;
      known.repeats++;
      return;
    }
    if (!known && this.#troubles.size >= KINDS_KEPT) {
      for (const [old, { seenAt }] of this.#troubles) if (now - seenAt > REPEAT_AFTER) this.#troubles.delete(old);
      if (this.#troubles.size >= KINDS_KEPT) return;
    }
    this.#troubles.set(kind, { text, loggedAt: now, seenAt: now, repeats: 0 });
    this.warn(known?.repeats ? `${text} (${known.repeats} more like it since the last)` : text);
  };

  /** The throttled warnings of the last few seconds, by kind. */
  recentTroubles(): [kind: string, text: string][] {
    const now = monotonic();
    return [...this.#troubles]
      .filter(([, { seenAt }]) => now - seenAt < REPEAT_AFTER)
      .map(([kind, { text }]) => [kind, text]);
  }
}

import { CdrReader } from "../../../messages/cdr/CdrReader.ts";
import { Thinned } from "./Thinned.ts";

/** A message that has not been decoded. */
export interface Raw {
  type: string;
  data: Uint8Array;
}

/** The topics whose newest message goes with each step. */
export type Companion = "truth" | "obstacles" | "tracks" | "belief" | "reference" | "command";

export interface Moment extends Raw {
  /** s. */
  time: number;
  state?: string;
  margin?: number;
  with?: Partial<Record<Companion, Raw>>;
}

const STEPS = { period: 0.04, most: 8000 };
const SIGHTS = { period: 0.2, most: 800 };

/** One robot's messages, thinned before they are decoded, since that is what takes the time. */
export class RecordedRobot {
  readonly steps = new Thinned(STEPS, copyOf);
  /** The first release has no `filter_step`. */
  readonly statuses = new Thinned(STEPS, copyOf);
  readonly sights = new Thinned(SIGHTS, copyOf);
  hasSteps = false;
  /** The message on `recorded_parameters`. */
  stored: Uint8Array | undefined;
  #newest: Moment["with"] = {};
  #state = "";
  readonly #reader = new CdrReader();

  hear(companion: Companion, raw: Raw): void {
    this.#newest = { ...this.#newest, [companion]: raw };
  }

  /** Throws InputError if it is corrupt. */
  hearStep(time: number, { type, data }: Raw): void {
    const reader = this.#openAfterState(data);
    reader.skip(1);
    reader.skipStrings();
    reader.skip(8).skip(8);
    reader.seconds();
    reader.skip(1).skipStrings();
    reader.skip(8).skip(8).seconds();
    reader.skip(8).skip(8);
    // δ and the risk come first.
    reader.float64();
    reader.float64();
    this.steps.add({ time, type, data, state: this.#state, margin: reader.float64(), with: this.#newest });
    this.hasSteps = true;
  }

  /** Likewise. */
  hearStatus(time: number, { type, data }: Raw): void {
    const margin = this.#openAfterState(data).float64();
    this.statuses.add({ time, type, data, state: this.#state, margin, with: this.#newest });
  }

  #openAfterState(data: Uint8Array): CdrReader {
    const reader = this.#reader.open(Buffer.isBuffer(data) ? data : Buffer.from(data));
    reader.seconds();
    this.#state = reader.skip(1).string(this.#state);
    return reader;
  }
}

/** A view would keep its whole chunk in memory. */
function copyOf(moment: Moment): Moment {
  for (const raw of Object.values(moment.with ?? {})) own(raw);
  own(moment);
  return moment;
}

function own(raw: Raw): void {
  if (raw.data.buffer.byteLength > Buffer.poolSize + raw.data.length) raw.data = Buffer.from(raw.data);
}

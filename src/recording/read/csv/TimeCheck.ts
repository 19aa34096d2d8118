import type { Warn } from "../../../estimation/specs.ts";
import { InputError } from "../../../input/InputError.ts";
import type { CsvLog } from "../CsvLog.ts";

/** This many steps in a row, each of so many of the sensor's periods, are no gaps: the time is not in seconds. */
const FAR_APART = { steps: 10, periods: 50 };

/** Catches a time column that reads well and yet is wrong: in an unnamed unit such as ms since boot, or rounded. */
export class TimeCheck {
  readonly #log: CsvLog;
  readonly #rate: number;
  readonly #warn: Warn;
  readonly #lastReadings = new Map<string, number>();
  #lastRow = Infinity;
  #longSteps = 0;

  /** `rate` is that of the fastest sensor in the log, in Hz. */
  constructor(log: CsvLog, rate: number, warn: Warn) {
    this.#log = log;
    this.#rate = rate;
    this.#warn = warn;
  }

  row(time: number, line: number): void {
    const { location, timeColumn } = this.#log;
    const step = time - this.#lastRow;
    this.#lastRow = time;
    if (step === 0 || timeColumn.unit !== undefined) return;
    this.#longSteps = step * this.#rate > FAR_APART.periods ? this.#longSteps + 1 : 0;
    if (this.#longSteps < FAR_APART.steps) return;
    throw new InputError(
      `${location}:${line}: rows are ${Number(step.toPrecision(3))} s apart, but a sensor measures at ${this.#rate} Hz. ` +
        `Give the time's unit (s, ms, us or ns), as in --unit ms, or in the header: "${timeColumn.name} [ms]".`,
    );
  }

  reading(sensor: string, time: number, line: number): void {
    if (this.#lastReadings.get(sensor) === time) {
      const { location, timeColumn } = this.#log;
      const cause = `sensor ${sensor} has a second reading at one time. Is a row doubled, or ${timeColumn.name} rounded?`;
      this.#warn(`repeat:${sensor}`, `${location}:${line}: ${cause}`);
    }
    this.#lastReadings.set(sensor, time);
  }
}

import { InputError } from "../../../input/InputError.ts";
import { quote } from "../../../input/quote.ts";

const MISSING = /^(|[+-]?nan|na|n\/a|#n\/a|null|none|-|--)$/i;
const INFINITE = /^[+-]?inf(inity)?$/i;
const INTEGER = /^[+-]?\d+(e[+-]?\d+)?$/i;
const WITH_POINT = /^[+-]?(\d+\.\d*|\.\d+|\d{1,3}([, ']\d{3})+\.\d+)(e[+-]?\d+)?$/i;
const WITH_COMMA = /^[+-]?(\d*,\d+|\d{1,3}([. ']\d{3})+,\d+)(e[+-]?\d+)?$/i;
const THOUSANDS_OR_DECIMALS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:[.,](\d+))? ?(Z|[+-]\d\d:?\d\d)?$/;
/** A date in any other order is passed over: only the time that elapses counts, and 01/02 could be either month. */
const TIME_OF_DAY = /^(?:\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4},?[T ]+)?(\d\d?):([0-5]\d):([0-5]\d(?:[.,]\d+)?)\s?([AP]M)?$/i;
const DAY = 86_400;

interface Column {
  readonly name: string;
  readonly scale: number;
}

/** Whether a cell could be a number or a time, as opposed to a name. */
export function looksNumeric(cell: string): boolean {
  return /^[+−-]?[.,]?\d/.test(cell);
}

/** Reads the cells of one CSV file. The first decimal mark that it meets must be the file's only one. */
export class CellReader {
  readonly #source: string;
  readonly #delimiter: string;
  #mark: { sign: "." | ","; line: number } | undefined;
  /** Whether the first time was one of day, as all must then be. */
  #isTimeOfDay: boolean | undefined;
  #lastTimeOfDay = 0;

  constructor({ source, delimiter }: { source: string; delimiter: string }) {
    this.#source = source;
    this.#delimiter = delimiter;
  }

  /** In SI units; NaN for a cell that holds no value. */
  number(cell: string, column: Column, line: number): number {
    const text = cell.replaceAll("−", "-").replace(/\s/g, " ").trim();
    if (INTEGER.test(text)) return Number(text) * column.scale;
    const sign = WITH_POINT.test(text) ? "." : WITH_COMMA.test(text) ? "," : undefined;
    if (sign === undefined) {
      if (MISSING.test(text) || INFINITE.test(text)) return NaN;
      throw this.#error(cell, column, line, "is not a number");
    }
    if (this.#mark === undefined && this.#delimiter === "," && THOUSANDS_OR_DECIMALS.test(text)) {
      throw this.#error(cell, column, line, "could be thousands or decimals: save numbers with a decimal point only");
    }
    this.#mark ??= { sign, line };
    if (sign !== this.#mark.sign) {
      const cause = `has "${sign}" as its decimal mark, but line ${this.#mark.line} has "${this.#mark.sign}"`;
      throw this.#error(cell, column, line, `${cause}: use one mark, and no thousands separator`);
    }
    const digits = sign === "." ? text.replace(/[, ']/g, "") : text.replace(/[. ']/g, "").replace(",", ".");
    return Number(digits) * column.scale;
  }

  /** A number, a time of day, or an ISO 8601 date and time, as seconds. */
  time(cell: string, column: Column, line: number): number {
    const date = DATE_AND_TIME.exec(cell);
    const clock = date === null ? TIME_OF_DAY.exec(cell) : null;
    this.#isTimeOfDay ??= clock !== null;
    if (this.#isTimeOfDay) {
      if (clock) return this.#timeOfDay(clock);
      throw this.#error(cell, column, line, "is no time of day, as those above it are");
    }
    if (date === null && /\d[:/]\d/.test(cell)) {
      throw this.#error(cell, column, line, "is no time that we read: write seconds, or as in 2025-01-31T12:00:00.25");
    }
    const time =
      date === null
        ? this.number(cell, column, line)
        : Date.parse(`${date[1]}T${date[2]}${date.at(4) ?? "Z"}`) / 1000 + Number(`0.${date.at(3) ?? "0"}`);
    if (!Number.isFinite(time)) throw this.#error(cell, column, line, "is not a time, which every row needs");
    return time;
  }

  #timeOfDay(clock: RegExpExecArray): number {
    const half = clock.at(4)?.toUpperCase();
    const hours = half === undefined ? Number(clock[1]) : (Number(clock[1]) % 12) + (half === "PM" ? 12 : 0);
    const time = hours * 3600 + Number(clock[2]) * 60 + Number(clock[3].replace(",", "."));
    const midnights = Math.max(0, Math.round((this.#lastTimeOfDay - time) / DAY));
    return (this.#lastTimeOfDay = time + midnights * DAY);
  }

  #error(cell: string, column: Column, line: number, cause: string): InputError {
    return new InputError(`${this.#source}:${line}: ${quote(cell)} in column ${column.name} ${cause}.`);
  }
}

import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { CsvError, type InfoRecord, parse } from "csv-parse";
import { decodeBuffer, DecodeStream } from "encoding-sniffer";
import { checkIsText } from "../../input/checkIsText.ts";
import { InputError } from "../../input/InputError.ts";
import { LIMITS } from "../../input/limits.ts";
import { CHUNK_BYTES, readChunks } from "../../input/readChunks.ts";
import { CellReader, looksNumeric } from "./csv/CellReader.ts";
import { cellsOf, parserOptions, widthOf } from "./csv/cells.ts";
import type { CsvOptions } from "./csv/dialects.ts";
import { type CsvColumn, type CsvLayout, findCsvLayout, SECTION_TITLE } from "./csv/findCsvLayout.ts";

/** A byte-order mark overrides the label. */
const DECODE_OPTIONS = { transportLayerEncodingLabel: "utf-8" };
/** A spreadsheet's errors, such as #REF! and #N/A, begin as a comment does. Pasted text may end in a fence. */
const COMMENT = /^```$|^#(?![A-Z/0]+[!?]$|N\/A$)/;
/** Unix time in a column with no unit shows its unit by its size. */
const UNIX_TIME_SCALES = [
  { above: 1e17, scale: 1e-9 },
  { above: 1e14, scale: 1e-6 },
  { above: 1e11, scale: 1e-3 },
];

export interface CsvRow {
  readonly line: number;
  /** In s. */
  readonly time: number;
  /** The selected columns, in SI units; NaN for an empty cell. */
  readonly values: readonly number[];
}

/** A flight log with a row for each instant, as loggers write it and as spreadsheets save it. */
export class CsvLog {
  readonly columns: readonly CsvColumn[];
  readonly timeColumn: CsvColumn;
  readonly layout: CsvLayout;

  constructor(
    readonly location: string,
    options: CsvOptions = {},
  ) {
    const headChunks = readChunks(location).take(LIMITS.csvRowBytes / CHUNK_BYTES + 1);
    const head = decodeBuffer(Buffer.concat([...headChunks]), DECODE_OPTIONS);
    checkIsText(head, location);
    this.layout = findCsvLayout(head, location, options);
    this.columns = this.layout.columns;
    this.timeColumn = this.layout.time;
  }

  /** Every row that is not empty, in the file's order. Cells outside `selected` may hold anything. */
  async *rows(selected: readonly CsvColumn[]): AsyncGenerator<CsvRow, void> {
    const cells = new CellReader({ source: this.location, delimiter: this.layout.delimiter });
    const { timeColumn } = this;
    let timeScale = timeColumn.unit === undefined ? undefined : 1;
    const { nanoseconds } = this.layout;
    let count = 0;
    for await (const { record, line } of this.#readRecords()) {
      if (record.every((cell) => cell === "") || COMMENT.test(record[0]) || this.layout.isHeader(record)) continue;
      const filled = widthOf(record);
      if (filled === 1 && SECTION_TITLE.test(record[0])) return;
      if (filled > this.layout.width) {
        const hint = "Decimal commas need quotes, or semicolons between cells.";
        throw this.#createError(line, `${filled} cells, but the header has ${this.layout.width}. ${hint}`);
      }
      const stamp = timeColumn.index < 0 ? String(count++) : (record.at(timeColumn.index) ?? "");
      const fraction = nanoseconds ? cells.time(record.at(nanoseconds.index) ?? "", nanoseconds, line) : 0;
      const time = cells.time(stamp, timeColumn, line) + fraction;
      timeScale ??= UNIX_TIME_SCALES.find(({ above }) => time > above)?.scale ?? 1;
      const values = selected.map((column) => cells.number(record.at(column.index) ?? "", column, line));
      yield { line, time: time * timeScale, values };
    }
  }

  async *#readRecords(): AsyncGenerator<{ record: string[]; line: number }, void> {
    const { delimiter, headerLines, headerCharacters, width } = this.layout;
    let lastText = "";
    async function* skipHeader(texts: AsyncIterable<string>): AsyncGenerator<string, void> {
      let toSkip = headerCharacters;
      for await (const text of texts) {
        if (text.length > toSkip) yield (lastText = text.slice(toSkip));
        toSkip = Math.max(0, toSkip - text.length);
      }
    }
    // The parser runs ahead of the loop below, and detects an open quote long after the row that holds it.
    let parsedLineCount = 0;
    const countLines = <Row>(record: Row, { lines }: InfoRecord): Row => {
      parsedLineCount = lines;
      return record;
    };
    const options = { max_record_size: LIMITS.csvRowBytes, info: true, on_record: countLines };
    const parser = parse({ ...parserOptions(delimiter), ...options });
    // A failure in any stage destroys the parser, and so surfaces in the loop below.
    pipeline(createReadStream(this.location), new DecodeStream(DECODE_OPTIONS), skipHeader, parser, () => undefined);
    let last: { record: string[]; line: number } | undefined;
    try {
      for await (const { record, info } of parser as AsyncIterable<{ record: string[]; info: InfoRecord }>) {
        for (const cell of record) checkIsText(cell, this.location, headerLines + info.lines);
        yield (last = { record: cellsOf(record, delimiter), line: headerLines + info.lines });
      }
    } catch (error) {
      throw error instanceof CsvError
        ? this.#createError(headerLines + parsedLineCount + 1, describeCsvError(error))
        : error;
    }
    // Spreadsheets leave empty cells off the end of a row, but they finish the line.
    if (last !== undefined && last.record.length < width && looksNumeric(last.record[0]) && !/[\r\n]$/.test(lastText)) {
      throw this.#createError(
        last.line,
        `this row is cut short: ${last.record.length} cells, but the header has ${width}.`,
      );
    }
  }

  #createError(line: number, cause: string): InputError {
    return new InputError(`${this.location}:${line}: ${cause}`);
  }
}

function describeCsvError(error: CsvError): string {
  if (error.code === "CSV_MAX_RECORD_SIZE") {
    return `a row is longer than the limit of ${LIMITS.csvRowBytes} bytes, or a quote is never closed.`;
  }
  return error.code === "CSV_QUOTE_NOT_CLOSED"
    ? "a quote is never closed: the file may be cut short."
    : "a quote is out of place.";
}

import { InputError } from "../../../input/InputError.ts";
import { looksNumeric } from "./CellReader.ts";
import { columnKey, SPACES, splitAnyhow, splitLine, widthOf } from "./cells.ts";
import { type CsvOptions, dialectOf, type UpAxis } from "./dialects.ts";
import { scaleOf, type Units } from "./units.ts";

/** What --column calls the time. */
export const TIME_NAME = "t";
/** Vicon writes one table after another, each under such a title. */
export const SECTION_TITLE = /^(Objects|Trajectories|Segments|Joints|Devices|Model Outputs|Events)$/;

const LINES_ABOVE_DATA = 200;
const USUAL_TIME_NAMES = "time timestamp stamp seconds sec secs times ts t datetime timesec elapsed elapsedtime";
const HEADER_STAMP = /headerstamp(secs?)?$/;
const FRAME_NUMBER = /^frame(number|no|index)?$/;

export interface CsvColumn {
  readonly index: number;
  /** As the header has it, less any unit. */
  readonly name: string;
  /** With its unit. */
  readonly header: string;
  readonly unit?: string;
  /** Turns its values into SI units. */
  readonly scale: number;
}

export interface CsvLayout {
  readonly delimiter: string;
  /** Lines up to the first row of data: titles, the header, a row of units. */
  readonly headerLines: number;
  readonly headerCharacters: number;
  readonly columns: readonly CsvColumn[];
  /** With an index of -1, rows are counted instead. */
  readonly time: CsvColumn;
  /** The rest of a time that is written as ROS holds it. */
  readonly nanoseconds?: CsvColumn;
  /** Cells in the header, up to its last name. */
  readonly width: number;
  readonly units: Units;
  readonly up: UpAxis;
  readonly zeroIsLost: boolean;
  readonly warnings: readonly string[];
  /** Logs that were joined end to end repeat their header. */
  isHeader(record: readonly string[]): boolean;
}

interface Header {
  delimiter: string;
  /** Empty if the file has none. */
  names: string[];
  units: string[];
  /** The lines that it takes, with `end` the first below it. */
  start: number;
  end: number;
}

/** Works out from the `head` of a file where its data start, and what its columns are. */
export function findCsvLayout(head: string, source: string, options: CsvOptions): CsvLayout {
  if (head.trim() === "") throw new InputError(`${source}: the file is empty.`);
  const all = head.split(/(?<=\n|\r(?!\n))/);
  const section = Math.max(
    0,
    all.findIndex((line) => /^(Objects|Trajectories|Segments)[,;\s]*$/.test(line)),
  );
  const lines = all.slice(0, section + LINES_ABOVE_DATA);
  const header = findHeader(lines, section, options) ?? noHeader(lines);
  const { delimiter, names: written, start, end } = header;
  const above = lines.slice(section, start).map((line) => splitLine(line, delimiter));
  const firstRow = firstRowOf(lines.slice(end), delimiter);
  const dialect = dialectOf({ names: written, above, firstRow, delimiter, source }, options);

  const columns = describeColumns(dialect.names, header.units);
  const units = { ...dialect.units, ...options.units };
  const clock = timeColumnOf(columns, options.timeName);
  if (!clock && options.timeName !== undefined) {
    throw new InputError(`${source}: there is no column "${options.timeName}" to take the time from.`);
  }
  const frameRate = options.frameRate ?? dialect.frameRate;
  const time = clock ? withUnit(clock, units.time) : frameColumnOf(columns, frameRate, source);
  const next = columns.find(({ index }) => index === time.index + 1);
  const hasNanoseconds = next && /(nanosec|nsec)(ond)?s?$/.test(columnKey(next.name));
  return {
    delimiter,
    headerLines: end,
    headerCharacters: lines.slice(0, end).join("").length,
    columns,
    time,
    nanoseconds: hasNanoseconds ? { ...next, scale: 1e-9 } : undefined,
    width: written.length > 0 ? widthOf(dialect.names) : dialect.names.length,
    units,
    up: options.up ?? dialect.up ?? "z",
    zeroIsLost: dialect.zeroIsLost ?? false,
    warnings: dialect.assumed ? [`${source}: ${dialect.assumed}`] : [],
    isHeader: (record) => record.length > 1 && record.every((cell, at) => cell === written[at]),
  };
}

/** The header is the last line above the data that names a time column. */
function findHeader(lines: readonly string[], from: number, options: CsvOptions): Header | undefined {
  let found: (Header & { timeIndex: number }) | undefined;
  for (let start = from; start < lines.length; start++) {
    if (found && looksNumeric(splitLine(lines[start], found.delimiter).at(found.timeIndex) ?? "")) break;
    // NumPy and MATLAB write the header as a comment.
    const { delimiter, cells: names } = splitAnyhow(lines[start].replace(/^\s*[#%]+ */, ""));
    if (names.length < 2) continue;
    const below = splitLine(lines.at(start + 1) ?? "", delimiter);
    const units = below.map((cell) => cell.replace(/^[[(]|[\])]$/g, ""));
    const hasUnits = !below.some(looksNumeric) && units.some((unit) => unit === "-" || scaleOf(unit) !== undefined);
    const columns = describeColumns(names, hasUnits ? units : []);
    const isCounted = options.frameRate !== undefined && !names.some(looksNumeric) && below.some(looksNumeric);
    const time = timeColumnOf(columns, options.timeName) ?? columns.find(isFrameNumber);
    if (!time && !isCounted) continue;
    // QTM's preamble says when the capture began, and any sentence splits at spaces.
    if (names[0] === "TIME_STAMP" && looksNumeric(names[1])) continue;
    const end = start + (hasUnits ? 2 : 1);
    if (delimiter === SPACES && firstRowOf(lines.slice(end), SPACES).length !== names.length) continue;
    found = { delimiter, names, units: hasUnits ? units : [], start, end, timeIndex: time?.index ?? 0 };
  }
  return found;
}

function noHeader(lines: readonly string[]): Header {
  const rows = lines.map(splitAnyhow);
  const start = Math.max(
    0,
    rows.findIndex(({ cells }) => cells.length > 1 && cells.slice(0, 2).every(looksNumeric)),
  );
  // Names that we could not make out must not give way to a guess.
  const { delimiter, cells } = rows[start];
  const isNamed = start > 0 && /^\s*"?\p{L}/u.test(lines[start - 1]) && rows[start - 1].cells.length === cells.length;
  return { delimiter, names: isNamed ? rows[start - 1].cells : [], units: [], start, end: start };
}

function firstRowOf(lines: readonly string[], delimiter: string): string[] {
  const isData = (line: string) => !/^\s*[#%]/.test(line) && splitLine(line, delimiter).some(looksNumeric);
  return splitLine(lines.find(isData) ?? "", delimiter);
}

function timeColumnOf(columns: readonly CsvColumn[], timeName?: string): CsvColumn | undefined {
  const keys = timeName === undefined ? USUAL_TIME_NAMES.split(" ") : [columnKey(timeName)];
  const candidates = keys.flatMap((key) =>
    columns.filter(({ name, header }) => columnKey(name) === key || columnKey(header) === key),
  );
  if (timeName === undefined) candidates.push(...columns.filter(({ name }) => HEADER_STAMP.test(columnKey(name))));
  // A small t is the time even beside other candidates. A capital one may be a thrust or a temperature.
  return candidates.find(({ name }) => name === "t") ?? candidates.at(0);
}

function isFrameNumber({ name }: CsvColumn): boolean {
  return FRAME_NUMBER.test(columnKey(name));
}

function frameColumnOf(columns: readonly CsvColumn[], rate: number | undefined, source: string): CsvColumn {
  if (rate === undefined) {
    throw new InputError(
      `${source}: no column is named t, time or timestamp. Name the time with --column t=NAME or, if the rows are ` +
        "frames, give their rate in Hz, as in --frame-rate 10.",
    );
  }
  const frames = columns.find(isFrameNumber) ?? { index: -1, name: "row", header: "row" };
  return { ...frames, unit: "frames", scale: 1 / rate };
}

/** The column, in `unit` unless it states its own. */
export function withUnit(column: CsvColumn, unit: string | undefined): CsvColumn {
  return column.unit !== undefined || unit === undefined ? column : { ...column, unit, scale: scaleOf(unit) ?? 1 };
}

function describeColumns(names: readonly string[], units: readonly string[]): CsvColumn[] {
  return names.map((name, at) => describeColumn(name, at, units.at(at))).filter(({ name }) => name !== "");
}

/**
 * A unit stands in brackets after the name, in a row of its own, or ends the name, as in `time_ms` and `x_mm`.
 * One that we do not know stays in the name, so that the column is not taken for one in SI units.
 */
function describeColumn(header: string, index: number, unitBelow = ""): CsvColumn {
  const written = unitBelow === "" || unitBelow === "-" ? header : `${header} [${unitBelow}]`;
  const match =
    /^(.{1,200})[[(](.{1,20})[\])]$/.exec(written) ??
    /^(t|time|timestamp|stamp)[_ ](ms|us|ns)$/i.exec(written) ??
    /^((?:.{0,200}[_ .])?p?[xyz])[_ ](mm|cm|m)$/i.exec(written) ??
    /^(.{1,200})[_ ](deg|rad)$/i.exec(written);
  const scale = scaleOf(match?.[2]);
  if (!match || scale === undefined) return { index, header: written, name: written, scale: 1 };
  return { index, header: written, name: match[1].trim(), unit: match[2], scale };
}

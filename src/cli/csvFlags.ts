import { InputError } from "../input/InputError.ts";
import type { CsvOptions } from "../recording/read/csv/dialects.ts";
import { TIME_NAME } from "../recording/read/csv/findCsvLayout.ts";
import { unitsOf } from "../recording/read/csv/units.ts";

export interface CsvFlags {
  column?: string[];
  unit?: string[];
  up?: string;
  header?: string;
  frameRate?: string;
}

/** What the flags say of a CSV log. `given` is one that was used, if any was. */
export function csvOptionsOf(flags: CsvFlags): { columns: Map<string, string>; options: CsvOptions; given?: string } {
  const { column, unit, up, header, frameRate } = flags;
  if (up !== undefined && up !== "z" && up !== "y" && up !== "-y") {
    throw new InputError(`--up: expected z, y or -y, but got "${up}".`);
  }
  const rate = frameRate === undefined ? undefined : Number(frameRate);
  if (rate !== undefined && !(rate > 0 && rate < Infinity)) {
    throw new InputError(`--frame-rate: expected a rate in Hz above 0, but got "${String(frameRate)}".`);
  }
  const columns = columnsOf(column ?? []);
  const options: CsvOptions = {
    timeName: columns.get(TIME_NAME),
    header: header?.split(",").map((name) => name.trim()),
    units: unitsOf(unit ?? []),
    up,
    frameRate: rate,
  };
  const byFlag = { "--column": column, "--unit": unit, "--up": up, "--header": header, "--frame-rate": frameRate };
  return { columns, options, given: Object.entries(byFlag).find(([, value]) => value !== undefined)?.[0] };
}

function columnsOf(pairs: readonly string[]): Map<string, string> {
  const columns = new Map<string, string>();
  for (const pair of pairs) {
    const match = /^([^=]+)=(.+)$/.exec(pair);
    if (!match) throw new InputError(`--column: expected NAME=COLUMN, as in x=pos_east, but got "${pair}".`);
    const [, name, column] = match.map((part) => part.trim());
    if (columns.has(name)) throw new InputError(`--column: "${name}" is given twice.`);
    columns.set(name, column);
  }
  return columns;
}

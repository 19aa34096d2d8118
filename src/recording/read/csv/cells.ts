import { type Options, parse } from "csv-parse/sync";

/** As a delimiter, this stands for any run of spaces and tabs. */
export const SPACES = " ";

export function parserOptions(delimiter: string): Options {
  return {
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    ...(delimiter === SPACES ? { delimiter: [" ", "\t"] } : { delimiter, trim: true }),
  };
}

export function cellsOf(record: string[], delimiter: string): string[] {
  return delimiter === SPACES ? record.filter((cell) => cell !== "") : record;
}

export function splitLine(line: string, delimiter: string): string[] {
  try {
    return cellsOf(parse(line, parserOptions(delimiter)).at(0) ?? [], delimiter);
  } catch {
    return [];
  }
}

/** Splits at the delimiter that gives the most cells, and at spaces only if none parts the line. */
export function splitAnyhow(line: string): { delimiter: string; cells: string[] } {
  const [best] = ["\t", ";", "|", ","]
    .map((delimiter) => ({ delimiter, cells: splitLine(line, delimiter) }))
    .sort((a, b) => b.cells.length - a.cells.length);
  if (best.cells.length > 1) return best;
  // A unit in brackets belongs to the name before it.
  return { delimiter: SPACES, cells: splitLine(line.replace(/(?<=\S) {1,3}(?=[[(])/g, ""), SPACES) };
}

/** Cells up to the last that is not empty. */
export function widthOf(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** A name with letter case and punctuation left out: `Pos X`, `pos.x` and `pos_x` are one column. */
export function columnKey(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

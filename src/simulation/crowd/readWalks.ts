import { CsvError, parse } from "csv-parse/sync";
import { InputError } from "../../input/InputError.ts";
import { LIMITS } from "../../input/limits.ts";
import { readBounded } from "../../input/readBounded.ts";
import type { Walk } from "./Walk.ts";

const COLUMNS = ["t", "person", "x", "y"];

/** From a CSV with the columns t, person, x and y, in any order. Throws an InputError that names the file. */
export function readWalks(file: string): Walk[] {
  const refuse = (reason: string) => new InputError(`${file}: ${reason}.`);
  const [header = [], ...rows] = readRows(file);
  const places = COLUMNS.map((column) => header.indexOf(column));
  if (places.includes(-1)) throw refuse(`its first row must name the columns ${COLUMNS.join(", ")}`);
  const walks = new Map<string, Walk>();
  for (const [i, row] of rows.entries()) {
    const cells = places.map((place) => row[place]);
    const [t, , x, y] = cells.map((cell) => (cell === "" ? NaN : Number(cell)));
    const name = `person ${cells[1]}`;
    if (![t, x, y].every(Number.isFinite)) throw refuse(`in row ${i + 2}, t, x or y is not a number`);
    const walk = walks.get(name) ?? { name, moments: [] };
    walks.set(name, walk);
    walk.moments.push({ t, x, y });
  }
  for (const { name, moments } of walks.values()) {
    moments.sort((a, b) => a.t - b.t);
    const twice = moments.find(({ t }, i) => i > 0 && t === moments[i - 1].t);
    if (twice) throw refuse(`${name} has two rows at t = ${twice.t}`);
  }
  const usable = [...walks.values()].filter(({ moments }) => moments.length > 1);
  if (usable.length === 0) throw refuse("nobody in it has two rows or more");
  return usable;
}

function readRows(file: string): string[][] {
  try {
    return parse(readBounded(file, LIMITS.peopleFileBytes), { bom: true, trim: true, skip_empty_lines: true });
  } catch (error) {
    throw error instanceof CsvError ? new InputError(`${file}: ${error.message}`) : error;
  }
}

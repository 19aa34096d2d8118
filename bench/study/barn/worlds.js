// The worlds of the BARN Challenge (Zifan Xu and others, MIT licence), as settings for the scenario `barn`.
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";

export const DATA = process.env.BCBF_DATA ?? path.resolve(import.meta.dirname, "../../../../shared/data");
export const FILE = path.join(DATA, "barn", "worlds.jsonl");

const COLUMNS = 30;
const RADIUS = 0.075;
const START = [-2.25, 3, Math.PI / 2];
const GOAL = { position: [-2.25, 13], radius: 1 };

const centreOf = ([column, row]) => [-4.425 + 0.15 * column, 0.075 + 0.15 * row];

/**
 * Undefined if the file is absent. Each of its lines has a world's number, its `rows` as hexadecimal masks of the
 * columns that hold a cylinder, and the challenge's own `path` as [column, row] cells.
 */
export function readWorlds() {
  if (!existsSync(FILE)) return undefined;
  return readFileSync(FILE, "utf8")
    .trim()
    .split("\n")
    .map((line) => settingsOf(JSON.parse(line)));
}

function settingsOf({ world: number, rows, path: cells }) {
  const world = {};
  rows.forEach((mask, row) => {
    for (let column = 0; column < COLUMNS; column++) {
      if (((Number.parseInt(mask, 16) >> column) & 1) === 0) continue;
      world[`c${column}_${row}`] = { type: "cylinder", center: centreOf([column, row]), radius: RADIUS };
    }
  });
  const waypoints = Object.fromEntries(cells.map((cell, i) => [`p${i}`, centreOf(cell)]));
  return { number, world, start: START, goal: { ...GOAL, waypoints } };
}

// The shipped Crazyflie files against physics that others wrote. It exits 1 if a target is missed.
//
//   npm run study -- plants                                  both plants, every case of matrix.js, 5 seeds
//   npm run study -- plants --plant rotorpy --case wind --case heavy --runs 2 --set safety.gain=3
//   npm run study -- plants --plant crazyflow --case flow --seed 4 --runs 1 --trace flight.csv
//
// `--trace` writes every tick of every flight, and `--json` prints every flight's figures. flight.js flies a case of
// your own. Each plant is installed at first use.
import fs from "node:fs";
import { printTable } from "../../measure.js";
import { Hangar } from "./flight.js";
import { judge, MATRIX } from "./matrix.js";
import { PLANTS } from "./Plant.js";

const SEEDS = 5;

const xyz = (...prefixes) => prefixes.flatMap((prefix) => [..."xyz"].map((axis) => prefix + axis));
const TRACED = ["plant", "case", "seed", "time", "state"].concat(
  xyz("", "v", "belief_", "belief_v", "stddev_", "stddev_v", "push_", "applied_"),
);

function traceOf({ time, state, truth, belief, push, applied }) {
  const states = [0, 1, 2, 3, 4, 5];
  const believed = states.map((i) => belief?.mean[i]);
  const deviations = states.map((i) => belief && Math.sqrt(belief.covariance[i * belief.mean.length + i]));
  const inputs = [push, applied].flatMap((input) => [0, 1, 2].map((axis) => input?.[axis]));
  const numbers = [...truth.position, ...truth.velocity, ...believed, ...deviations, ...inputs];
  return [time.toFixed(2), state, ...numbers.map((value) => value?.toFixed(4))];
}

async function flyCase(hangar, plant, name, { runs = SEEDS, seed: first, set = [], trace }) {
  const flights = [];
  for (let seed = first; seed < first + runs; seed++) {
    const { flown, figures, samples } = await hangar.fly({ ...MATRIX[name].flies(seed), plant, seed, set });
    flights.push({ flown, figures });
    if (trace) fs.appendFileSync(trace, samples.map((each) => `${[plant, name, seed, ...traceOf(each)]}\n`).join(""));
  }
  const verdicts = judge(MATRIX[name].targets, flights);
  return {
    plant,
    case: name,
    verdicts,
    flights: flights.map(({ flown, figures }) => ({ seed: flown.seed, ...figures })),
  };
}

/** One result for each plant and case. */
export async function flyMatrix(options) {
  const [hangar, results] = [new Hangar(), []];
  if (options.trace) fs.writeFileSync(options.trace, `${TRACED}\n`);
  try {
    for (const plant of options.plant ? [options.plant] : PLANTS) {
      for (const name of (options.case ?? Object.keys(MATRIX)).slice(0, options.cases)) {
        results.push(await flyCase(hangar, plant, name, options));
      }
    }
  } finally {
    hangar.close();
  }
  return results;
}

export const missesOf = ({ verdicts }) => verdicts.filter(({ isMet }) => !isMet);

export function printMatrix(results) {
  const plants = [...new Set(results.map(({ plant }) => plant))];
  const cell = ({ text, isMet, seeds }) => (isMet ? text : `${text} MISSED (seed ${seeds.join(", ")})`);
  const rows = [...new Set(results.map((result) => result.case))].flatMap((name) => {
    const columns = results.filter((result) => result.case === name).map(({ verdicts }) => verdicts);
    return columns[0].map(({ target }, i) => {
      const verdicts = columns.map((column) => column[i]);
      return [name, target, ...verdicts.map(cell), verdicts.every(({ isMet }) => isMet) ? "met" : "MISSED"];
    });
  });
  const title = `Physics that others wrote: ${results[0].flights.length} flights for each case and plant.`;
  printTable(title, ["Case", "Target", ...plants, "Verdict"], rows);

  for (const result of results) {
    const seed = missesOf(result)[0]?.seeds[0];
    const flight = result.flights.find((each) => each.seed === seed);
    if (!flight) continue;
    console.log(
      [`\n${result.plant}, ${result.case}, seed ${seed}:`, ...flight.changes, ...flight.warnings].join("\n  "),
    );
  }
  console.log(`\nMissed ${results.flatMap(missesOf).length} of ${rows.length * plants.length} targets.`);
}

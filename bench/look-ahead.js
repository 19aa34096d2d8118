// The look-ahead's step on each textbook robot that needs it, and CasADi with IPOPT on a like problem.
import { once } from "node:events";
import { readdirSync } from "node:fs";
import path from "node:path";
import { Worker } from "node:worker_threads";
import { median, printTable, quantile } from "./measure.js";
import { Peers } from "./peers/Peers.js";

const ROBOTS = path.join(import.meta.dirname, "../test/fixtures/robots");

async function race(file, ipopt) {
  const worker = new Worker(path.join(import.meta.dirname, "lookAhead/flights.js"), {
    workerData: path.join(ROBOTS, file),
  });
  const [flown] = await once(worker, "message");
  if (!flown) return [];
  const { repeats, problem } = flown;
  const all = repeats.flat();
  // The flights repeat exactly, so the least of a step's times is the one that nothing interrupted.
  const least = repeats[0].map((_, step) => Math.min(...repeats.map((times) => times[step])));
  const theirs = await ipopt.ask({ peer: "IPOPT", problem });
  const solved = theirs.filter(({ isSolved }) => isSolved);
  const theirMedian = median(solved.map(({ milliseconds }) => milliseconds));
  const ours = [median(all), quantile(all, 0.999), quantile(least, 0.999), Math.max(...least)];
  const iterations = median(solved.map(({ iterations }) => iterations));
  const peer = [theirMedian, iterations, `${solved.length} of ${theirs.length}`];
  return [[path.basename(file, ".yaml"), ...ours, ...peer, theirMedian / median(all)]];
}

export default async function lookAhead() {
  const ipopt = await Peers.start("requirements-casadi.txt", "serve_ipopt.py");
  const rows = [];
  try {
    for (const file of readdirSync(ROBOTS).filter((name) => name.endsWith(".yaml")))
      rows.push(...(await race(file, ipopt)));
  } finally {
    ipopt.stop();
  }
  const ours = ["Median", "p99.9", "p99.9, undisturbed", "Worst, undisturbed"];
  printTable("A step that searches, ms", ["Robot", ...ours, "IPOPT", "Iterations", "Solved", "Times as fast"], rows);
}

// How fast ten minutes of a recording are read for the player.
import { mkdtempSync, rmSync, statSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { readScenario } from "../dist/cli/simulation/readScenario.js";
import { recordRun } from "../dist/cli/simulation/recordRun.js";
import { Bag } from "../dist/recording/read/Bag.js";
import { BagWriter } from "../dist/recording/write/BagWriter.js";
import { runOfBag } from "../dist/report/player/recorded/runOfBag.js";
import { printTable } from "./measure.js";

const TEN_MINUTES = 600_000_000_000n;

/** The scenario's first ten seconds, over and over. */
async function writeTenMinutes(scenario, short, long) {
  const parameters = readScenario(scenario, ["simulation.duration=10"]);
  const { method, epsilon } = parameters.safety;
  await recordRun(short, { scenario, parameters, method, epsilon, runs: 1, seed: 1, keepPaths: false }, 0);
  const source = new Bag(short);
  const messages = [...source.messages(() => true)];
  await BagWriter.write(long, (bag) => {
    for (let start = 0n; start < TEN_MINUTES; start += source.end) {
      for (const { channel, time, data } of messages) {
        bag.advanceTo(start + time);
        bag.add(channel, data);
      }
    }
  });
}

export default async function recording() {
  const folder = mkdtempSync(path.join(os.tmpdir(), "bcbf-recording-"));
  try {
    const rows = [];
    for (const scenario of ["cuboid", "barn"]) {
      const [short, long] = ["short", "long"].map((name) => path.join(folder, `${scenario}-${name}.mcap`));
      await writeTenMinutes(scenario, short, long);
      const [start, before] = [performance.now(), process.cpuUsage()];
      const [{ frames }] = runOfBag(long).run.robots;
      const { user, system } = process.cpuUsage(before);
      const seconds = (performance.now() - start) / 1000;
      rows.push([scenario, statSync(long).size / 1e6, String(frames.length), seconds, (user + system) / 1e6]);
    }
    printTable("Reading a ten-minute recording for the player", ["Scenario", "MB", "Frames", "s", "CPU s"], rows);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

import { toSeconds } from "../../src/messages/stamps.ts";
import { packagePath } from "../../src/setup/paths.ts";
import { readFileSync, writeFileSync } from "node:fs";
import { decodedByOthers, messagesOn } from "../recording/recorded.ts";
import { start, stopAll } from "../support/ros.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";

afterEach(stopAll);

test("a recorded drive is read by others, and replays to the same commands but for timing", async () => {
  const at = temporaryPaths();
  const bcbf = async (...args) => {
    const child = start(process.execPath, [packagePath("dist/cli/main.js"), ...args], { cwd: at(), group: true });
    await child.exited;
  };
  const shipped = readFileSync(packagePath("config/ground_robot_scan.yaml"), "utf8");
  writeFileSync(at("short.yaml"), shipped.replace(/duration: [\d.]+/, "duration: 6.0"));
  await bcbf("fly", "--robot", "ground", "--config", "short.yaml", "--record", "drive.mcap");
  const { mcap, latched } = decodedByOthers(at("drive.mcap"));
  expect(Object.keys(mcap)).toEqual(expect.arrayContaining(["/odom", "/scan", "/cmd_vel", "/seen", "/tf", "/markers"]));
  expect(latched).toContain("/tf_static");

  await bcbf("replay", "drive.mcap", "--record", "again.mcap");
  const [all, again] = ["drive.mcap", "again.mcap"].map((file) =>
    messagesOn(at(file), "/filter_step")
      .filter(({ reference, command }) => reference.length > 0 && command.length > 0)
      .map(({ header, command }) => ({ time: toSeconds(header.stamp), command })),
  );
  // The recorder may miss the first references, and no replay can answer those.
  const live = all.filter(({ time }) => time >= again[0].time);
  const misses = live.map(({ time, command: [speed, turn] }) => {
    const near = again.filter((step) => Math.abs(step.time - time) <= 0.1);
    return Math.min(...near.map(({ command }) => Math.hypot(command[0] - speed, command[1] - turn)));
  });
  expect(live.length).toBeGreaterThan(80);
  expect(misses.filter((miss) => miss < 0.1).length / live.length).toBeGreaterThan(0.8);
}, 240_000);

test("a recorded swarm holds each drone's steps, and replays one of them [long]", async () => {
  const at = temporaryPaths();
  const bcbf = (...args) =>
    start(process.execPath, [packagePath("dist/cli/main.js"), ...args], { cwd: at(), group: true }).succeeded();
  expect(await bcbf("fly", "--drones", "2", "--record", "swarm.mcap")).toMatch("none touched another");
  const { mcap } = decodedByOthers(at("swarm.mcap"));
  expect(Object.keys(mcap)).toEqual(expect.arrayContaining(["/cf1/filter_step", "/cf2/filter_step", "/poses"]));
  expect(JSON.parse(await bcbf("replay", "swarm.mcap", "--robot", "cf2", "--json")).fused).toBeGreaterThan(500);
}, 240_000);

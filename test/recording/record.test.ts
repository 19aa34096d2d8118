import { jest } from "@jest/globals";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { replay } from "../../src/cli/replay.ts";
import { readScenario } from "../../src/cli/simulation/readScenario.ts";
import { recordRun } from "../../src/cli/simulation/recordRun.ts";
import { readRobot } from "../../src/config/readParameterFile.ts";
import { encodeMessage } from "../../src/messages/encodeMessage.ts";
import { Bag } from "../../src/recording/read/Bag.ts";
import { restoreRobot } from "../../src/recording/StoredRobot.ts";
import { STORED_ROBOT } from "../../src/recording/topics.ts";
import { BagWriter } from "../../src/recording/write/BagWriter.ts";
import { checkOutput } from "../../src/recording/write/OutputFile.ts";
import { runOfBag } from "../../src/report/player/recorded/runOfBag.ts";
import { packagePath } from "../../src/setup/paths.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";
import { decodedByOthers, messagesOn } from "./recorded.ts";

const at = temporaryPaths();
const MAIN = packagePath("dist/cli/main.js");
const CUBOID = packagePath("config/scenarios/cuboid.yaml");
const MOCAP = packagePath("test/releases/first/fixtures/config/crazyflie_mocap.yaml");
const FIRST_RELEASE = packagePath("test/releases/first/fixtures/bag");

async function simulated(name, scenario, overrides = []) {
  const parameters = readScenario(scenario, ["simulation.duration=4", ...overrides]);
  const { method, epsilon } = parameters.safety;
  await recordRun(at(name), { scenario, parameters, method, epsilon, runs: 1, seed: 1, keepPaths: false }, 0);
  return at(name);
}

let copies = 0;
async function replayed(file, flags = {}) {
  const record = at(`replayed${copies++}.mcap`);
  const quiet = [process.stdout, process.stderr].map((stream) => jest.spyOn(stream, "write").mockReturnValue(true));
  await replay(file, { ...flags, record }).finally(() => quiet.forEach((spy) => spy.mockRestore()));
  return record;
}

const stepsIn = (file, robot = "") => messagesOn(file, `${robot && `/${robot}`}/filter_step`);
const commandsIn = (file, robot = "") => stepsIn(file, robot).map(({ command }) => [...command]);

describe("a recorded simulation", () => {
  test.each([
    ["cuboid", "", [], ["/cmd_ref", "/cmd_safe", "/belief", "/safety_status", "/tf", "/markers", "/ground_truth"]],
    ["depot", "", [], ["/recorded_maps/"]],
    ["barn", "", [], ["/scan", "/seen", "/tf_static"]],
    ["crowd", "", [], ["/tracked_obstacles"]],
    ["swarm", "robot2", ["simulation.swarm.count=3"], ["/robot2/peers/robot1"]],
  ])("of %s is read by others, and replays by itself to the same bits", async (scenario, robot, overrides, topics) => {
    const file = await simulated(`${scenario}.mcap`, scenario, overrides);
    const found = decodedByOthers(file);
    for (const topic of topics) expect(Object.keys(found.mcap).join()).toContain(topic);
    expect(found.chunks).toBeGreaterThan(10);
    const sentOnce = Object.keys(found.mcap).filter((topic) => found.mcap[topic] === 1);
    expect(found.latched).toEqual(expect.arrayContaining(sentOnce));
    expect(found.latched).not.toContain("/tf");
    if (robot === "") expect(found.commands).toEqual(commandsIn(file));

    expect(stepsIn(file, robot).some(({ state }) => state === "filtering")).toBe(true);
    expect(commandsIn(await replayed(file, { robot: robot || undefined }), robot)).toEqual(commandsIn(file, robot));
  });

  test("replays the same under its scenario's file, and otherwise under another δ", async () => {
    const file = await simulated("asked.mcap", "cuboid");
    expect(commandsIn(await replayed(file, { config: CUBOID }))).toEqual(commandsIn(file));
    const bolder = await simulated("bolder.mcap", "cuboid", ["safety.delta=0.3"]);
    expect(commandsIn(await replayed(bolder, { config: CUBOID }))).not.toEqual(commandsIn(bolder));
  });

  test("is shown with its room, its truth and its closest call", async () => {
    const file = await simulated("shown.mcap", "cuboid");
    const { run, warnings } = runOfBag(file);
    const [{ frames }] = run.robots;
    expect([warnings, run.scene.safeSet.length, run.scene.dimensions]).toEqual([[], 1, 3]);
    expect(frames.at(-1).time).toBeGreaterThan(3.9);
    const least = (steps) => Math.min(...steps.map(({ margin }) => margin));
    expect(least(frames)).toBeCloseTo(least(stepsIn(file)), 4);
    for (const { truth, belief } of frames) expect(truth.position[0]).toBeCloseTo(belief.position[0], 0);
  });

  test("is shown from the first release's topics alone", async () => {
    const whole = await simulated("whole.mcap", "cuboid");
    const released = ["/belief", "/cmd_ref", "/cmd_safe", "/safety_status"];
    await BagWriter.write(at("released.mcap"), (bag) => {
      for (const { channel, time, data } of new Bag(whole).messages(({ topic }) => released.includes(topic))) {
        bag.advanceTo(time);
        bag.add(channel, data);
      }
    });
    const shown = (file, options) =>
      runOfBag(file, options).run.robots[0].frames.map(({ time, state, belief }) => [time, state, belief.position]);
    expect(shown(at("released.mcap"), { robot: readRobot(CUBOID) })).toEqual(shown(whole, {}));
    expect(shown(at("released.mcap"), {})).toEqual(shown(whole, {}));
    expect(runOfBag(at("released.mcap")).warnings.join()).toMatch(/no safe set is drawn/);
  });
});

describe("a recorded replay gives the same commands again", () => {
  test("of a bag from real nodes", async () => {
    const first = await replayed(FIRST_RELEASE, { config: MOCAP, robot: "cf1" });
    decodedByOthers(first);
    expect(commandsIn(first, "cf1").length).toBeGreaterThan(20);
    expect(commandsIn(await replayed(first), "cf1")).toEqual(commandsIn(first, "cf1"));
  });

  test("of a CSV log that starts before zero", async () => {
    const rows = Array.from({ length: 300 }, (_, i) => [i / 97 - 1, 0.1 * (i / 97) ** 2, 0, 1, 0.2, 0, 0].join());
    writeFileSync(at("log.csv"), ["t,x,y,z,ax,ay,az", ...rows].join("\n"));
    const first = await replayed(at("log.csv"), { config: MOCAP });
    decodedByOthers(first);
    expect(commandsIn(first).length).toBeGreaterThan(290);
    expect(commandsIn(await replayed(first))).toEqual(commandsIn(first));
  });
});

describe("the file", () => {
  const simulate = (file, seconds) => [
    ...[MAIN, "simulate", "cuboid", "--runs", "1", "--threads", "1"],
    ...["--set", `simulation.duration=${seconds}`, "--record", file],
  ];

  test("is refused where it cannot be written, or would harm the input", () => {
    writeFileSync(at("input.mcap"), "");
    symlinkSync(at("input.mcap"), at("link.mcap"));
    mkdirSync(at("folder.mcap"));
    cpSync(FIRST_RELEASE, at("bag"), { recursive: true });
    const check = (file) => () => checkOutput(at(file), [at("input.mcap"), at("bag")]);
    expect(check("run.bag")).toThrow(/must end in \.mcap/);
    expect(check("missing/run.mcap")).toThrow(/folder does not exist/);
    expect(check("folder.mcap")).toThrow(/it is a folder/);
    expect(check("link.mcap")).toThrow(/it is the input/);
    expect(check("bag/more.mcap")).toThrow(/part of the bag/);
    expect(check("new.mcap")).not.toThrow();
    writeFileSync(at("flight.mcap"), "\x89MCAP0\r\n\x01 libmcap", "latin1");
    expect(check("flight.mcap")).toThrow(/another program wrote/);
    expect(spawnSync(process.execPath, simulate(at("own.mcap"), 0.1)).status).toBe(0);
    expect(check("own.mcap")).not.toThrow();
  });

  test("leaves an earlier one as it was when there is no room", () => {
    mkdirSync(at("full"));
    writeFileSync(at("full/run.mcap"), "earlier");
    const limited = ["-c", 'ulimit -f 200; exec "$@"', "sh", process.execPath, ...simulate(at("full/run.mcap"), 4)];
    const { status, stderr } = spawnSync("sh", limited, { encoding: "utf8" });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^--record: cannot write .*largest size/m)]);
    expect([readdirSync(at("full")), readFileSync(at("full/run.mcap"), "utf8")]).toEqual([["run.mcap"], "earlier"]);
  });

  test("still opens and replays after SIGKILL", async () => {
    const file = at("killed.mcap");
    const child = spawn(process.execPath, simulate(file, 300), { stdio: "ignore" });
    const exited = once(child, "exit");
    while (child.exitCode === null && !(existsSync(file) && statSync(file).size > 1e6)) await sleep(5);
    child.kill("SIGKILL");
    expect(await exited).toEqual([null, "SIGKILL"]);
    expect(new Bag(file).warnings.join()).toMatch(/cut short/);
    expect(runOfBag(file).run.robots[0].frames.at(-1).time).toBeGreaterThan(2);
    const commands = commandsIn(file);
    expect(commandsIn(await replayed(file)).slice(0, commands.length)).toEqual(commands);
  });

  test("cannot have us read another file", () => {
    const data =
      "format: 1\nsource: nodes\nmaps: {safe_set: {}, world: {}}\nparameters: {safe_set.site.file: map.yaml}";
    expect(() => restoreRobot("run.mcap", encodeMessage(STORED_ROBOT.type, { data }))).toThrow(/name a file/);
  });
});

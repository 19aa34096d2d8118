import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { readRobot } from "../../src/config/readParameterFile.ts";
import { openRecording } from "../../src/recording/read/openRecording.ts";
import { runReplay } from "../../src/recording/replay/runReplay.ts";
import { Spans } from "../../src/recording/replay/Spans.ts";
import { noiseVerdict, replayFindings } from "../../src/report/pages/replayFindings.ts";
import { replayReport } from "../../src/report/pages/replayReport.ts";
import { packagePath } from "../../src/setup/paths.ts";
import { RandomStream } from "../../src/simulation/RandomStream.ts";
import { dataPath, describeWithData } from "../support/sharedData.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";

const scratch = temporaryPaths();
const CART = scratch("cart.yaml");
writeFileSync(
  CART,
  `/**:
  ros__parameters:
    model:
      states: [x, v]
      inputs: [force]
      dynamics: { x: v, v: force / 2 }
      process_noise: [0.00001, 0.0001]
      input_min: -5.0
      input_max: 5.0
    sensors:
      encoder: { measures: [x], stddev: 0.05, rate: 20.0 }
    safe_set:
      rail: { type: box, min: [-2.0], max: [2.0] }
`,
);

/** The cart swings as x = amplitude · sin t. Its encoder has 5 cm of noise. */
function swing({ header = "t,x,force", seconds = 30, amplitude = () => 1, name = "log.csv" } = {}) {
  const random = new RandomStream("encoder");
  const noise = new Float64Array(seconds * 20 + 1);
  random.restart("1");
  random.fillNormal(noise);
  const rows = Array.from(noise, (error, i) => {
    const t = i / 20;
    return [t, amplitude(t) * Math.sin(t) + 0.05 * error, -2 * amplitude(t) * Math.sin(t + 0.025)].join();
  });
  writeFileSync(scratch(name), [header, ...rows, ""].join("\n"));
  return scratch(name);
}

function saved(text) {
  writeFileSync(scratch("saved.csv"), text);
  return scratch("saved.csv");
}

const replay = (file, { config = CART, overrides = [], columns = {} } = {}) =>
  runReplay({
    recording: openRecording(file),
    robot: readRobot(config, { overrides }),
    columns: new Map(Object.entries(columns)),
  });

test("a user's own robot is tracked more closely than its sensor reads", async () => {
  const { samples, readings, interventions } = await replay(swing());
  const errors = samples.filter(({ time }) => time > 3).map(({ time, position }) => position.mean[0] - Math.sin(time));
  expect(Math.hypot(...errors) / Math.sqrt(errors.length)).toBeLessThan(0.025);
  expect(readings).toMatchObject({ fused: 601, rejected: 0, longestGap: expect.closeTo(0.05, 9) });
  expect(interventions.longest.filter(({ to }) => to > 3)).toEqual([]);
});

test("the filter would step in before each swing past the rail's end", async () => {
  const { interventions, smallestMargin } = await replay(swing({ amplitude: () => 2.2, seconds: 9 }));
  for (const crossing of [0, 1, 2].map((k) => Math.asin(2 / 2.2) + k * Math.PI)) {
    expect(interventions.longest.some(({ from, to }) => from < crossing - 0.1 && to > crossing)).toBe(true);
  }
  // At 2.4 s the cart is back inside, and 3.5 m from the end that it is heading for.
  expect(interventions.longest.some(({ from, to }) => from < 2.4 && to > 2.4)).toBe(false);
  expect(smallestMargin.margin).toBeLessThan(-0.2);
});

test.each([
  [0.05, /^fit/],
  [0.025, /too small/],
  [0.2, /cautious/],
])("a stddev of %d is judged against the true 0.05", async (stddev, verdict) => {
  const { sensors } = await replay(swing(), { overrides: [`sensors.encoder.stddev=${stddev}`] });
  expect(noiseVerdict(sensors[0])).toMatch(verdict);
});

test.each([
  ["t,encoder,cmd_force", {}],
  ["Time,Encoder X,Force", {}],
  ["t,pos.x,force_cmd", {}],
  ["t,rail,motor", { x: "rail", force: "Motor" }],
  ["t,rail [m],force", { x: "rail [m]" }],
])("finds the columns %s", async (header, columns) => {
  const clean = await replay(swing({ seconds: 2 }));
  expect((await replay(swing({ seconds: 2, header }), { columns })).samples).toEqual(clean.samples);
});

test.each([
  ["no usable column", "t,a,b\n0,1,2\n", {}, /no usable column.*need encoder_x.*--column encoder_x=/],
  ["a misspelt name", "t,x\n0,1\n", { forse: "x" }, /nothing called "forse". Did you mean "force"/],
  ["a misspelt column", "t,rail\n0,1\n", { x: "rial" }, /no column "rial". Did you mean "rail"/],
  ["two columns of one name", "t,x,x\n0,1,2\n", {}, /columns 2 and 3 could both be "x"/],
  ["no rows", "t,x\n", {}, /no rows/],
  ["no values", "t,x\n0,\n1,nan\n", {}, /no usable measurement/],
  ["rows newest first", "t,x\n3,0\n2,0\n1,0\n0,0\n", {}, /Sort the rows/],
])("refuses %s", async (_, text, columns, message) => {
  await expect(replay(saved(text), { columns })).rejects.toThrow(message);
});

test.each([
  ["t,x\n0,1\n2,1\n", "measurements lost at 0.00 s, until 2.00 s"],
  ["t,x\n0,\n2,1\n2.1,1\n", "before the first measurement"],
])("tells a loss from a late start: %j", async (text, detail) => {
  expect(replayFindings(await replay(saved(text)))).toContainEqual(
    expect.objectContaining({ value: "2.00 s", detail }),
  );
});

test("a time in ms since boot is refused until the header says so", async () => {
  const rows = Array.from({ length: 21 }, (_, i) => `${5000 + 50 * i},0\n`).join("");
  await expect(replay(saved(`Timestamp,x\n${rows}`))).rejects.toThrow(/csv:12: rows are 50 s apart.*"Timestamp \[ms]"/);
  expect((await replay(saved(`Timestamp [ms],x\n${rows}`))).duration).toBeCloseTo(1, 9);
});

test("a rounded time is warned of", async () => {
  const { warnings } = await replay(saved("t,x\n1.7E+09,0\n1.7E+09,0\n1.7E+09,0\n"));
  expect(warnings).toEqual([expect.stringMatching(/csv:3: .*t rounded\? \(2 times\)/)]);
});

test("rows a little out of order give the in-order belief", async () => {
  const last = async (rows) => (await replay(saved(`t,x\n${rows}\n1.3,0.6\n`))).samples.at(-1).position;
  const [inOrder, swapped] = [await last("1.0,0\n1.1,0.2\n1.2,0.4"), await last("1.0,0\n1.2,0.4\n1.1,0.2")];
  expect(swapped.mean[0]).toBeCloseTo(inOrder.mean[0], 6);
});

test("what is kept for the report is bounded, and holds the closest call", async () => {
  const result = await replay(swing({ seconds: 400, amplitude: (t) => 1 + 0.5 * Math.exp(-(((t - 90) / 30) ** 2)) }));
  expect(result.samples.length).toBeLessThanOrEqual(2000);
  expect(result.samples.at(-1).time).toBeGreaterThan(399);
  expect(Math.min(...result.samples.map(({ margin }) => margin))).toBe(result.smallestMargin.margin);

  const spans = new Spans();
  for (let i = 0; i < 5000; i++) spans.add(10 * i, 10 * i + (i === 7 ? 5 : 1));
  expect([spans.count, spans.longest.length]).toEqual([5000, 500]);
  expect(spans.longest).toContainEqual({ from: 70, to: 75 });
});

test("names from a file are text in the report", async () => {
  const file = swing({ seconds: 2, header: "t,<script>x</script>,force", name: "<img src=x>.csv" });
  const report = replayReport(await replay(file, { columns: { x: "<script>x</script>" } }));
  expect(report).toContain("&lt;script&gt;x");
  expect(report).not.toMatch(/<script|<img|NaN/);
});

test("names the encoding as the cause when a column of a Latin-1 header is not found", async () => {
  const file = saved(Buffer.from("t,Höhe\n0,0.1\n", "latin1"));
  await expect(replay(file, { columns: { x: "Höhe" } })).rejects.toThrow(/no column "Höhe".*not valid UTF-8/);
});

describe("bcbf replay", () => {
  const bcbf = (...args) =>
    spawnSync(process.execPath, [packagePath("dist", "cli", "main.js"), "replay", ...args], { encoding: "utf8" });

  test("only lists a recording without --config", () => {
    const { stdout } = bcbf(swing(), "--json");
    expect(JSON.parse(stdout)).toEqual({ messages: 601, duration: 30, columns: ["t", "x", "force"], warnings: [] });
  });

  test("prints one JSON object, and writes the report", () => {
    const file = saved("Zeit;Weg\n0;0,1\n0,1;0,1\n0,2;90\n0,3;0,1\n2;\n");
    const flags = ["--column", "t=Zeit", "--column", "x=Weg", "--json", "--report", scratch("report.html")];
    const { status, stdout } = bcbf(file, "--config", CART, ...flags);
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ messages: 5, fused: 3, rejected: 1, longest_gap: 1.7, landing: null });
    expect(readFileSync(scratch("report.html"), "utf8")).toContain("measurements lost at 0.30 s, for good");
  });

  test.each([
    [() => [scratch("absent")], /no such file/],
    [() => [swing(), "--report", scratch("r.html")], /--report needs --config/],
    [() => [swing(), "--config", CART, "--report", scratch("log.csv")], /it is the input/],
    [() => [swing(), "--config", CART, "--report", scratch("absent", "r.html")], /cannot write/],
    [() => [swing(), "--column", "x"], /expected NAME=COLUMN/],
    [() => [swing(), "--column", "x=a", "--column", "x=b"], /"x" is given twice/],
  ])("exits 2 with a cause and no stack trace, case %#", (args, message) => {
    const { status, stdout, stderr } = bcbf(...args());
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

describeWithData("public flights", () => {
  const config = (sensing) => packagePath("config", `crazyflie_${sensing}.yaml`);

  test.each([
    ["nanobench_circle_medium", 2725, 1.17],
    ["nanobench_figure8_fast", 2677, 1.16],
    ["nanobench_helix_fast", 4221, 1.54],
  ])("%s replays on mocap", async (name, rows, top) => {
    const result = await replay(dataPath("flights", `${name}.csv`), { config: config("mocap") });
    expect(result).toMatchObject({ contents: { messages: rows }, readings: { fused: rows }, landing: undefined });
    expect(Math.max(...result.samples.map(({ position }) => position.mean[2]))).toBeCloseTo(top, 1);
  });

  test("the flow flight replays on flow, and no column feeds two sensors", async () => {
    const result = await replay(dataPath("flights", "ae483_flow_square.csv"), { config: config("flow") });
    const counts = result.sensors.map(({ name, readings }) => [name, readings.fused + readings.rejected]);
    expect(counts).toEqual([
      ["flow", 1762 - 139],
      ["height", 1762],
    ]);
  });
});

import { readFileSync, writeFileSync } from "node:fs";
import { parse as parseCsv } from "csv-parse/sync";
import { parse, parseDocument } from "yaml";
import { readRobot } from "../../src/config/readParameterFile.ts";
import { toHeader } from "../../src/messages/stamps.ts";
import { fitAsYaml } from "../../src/recording/fit/fitAsYaml.ts";
import { Tape } from "../../src/recording/fit/Tape.ts";
import { openRecording } from "../../src/recording/read/openRecording.ts";
import { Replay } from "../../src/recording/replay/Replay.ts";
import { runReplay } from "../../src/recording/replay/runReplay.ts";
import { noiseVerdict } from "../../src/report/pages/replayFindings.ts";
import { replayReport } from "../../src/report/pages/replayReport.ts";
import { packagePath } from "../../src/setup/paths.ts";
import { gaussian } from "../support/noise.ts";
import { dataPath, describeWithData } from "../support/sharedData.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";
import { writeBags } from "./writeBags.ts";

const scratch = temporaryPaths();
const GROUND = packagePath("config", "ground_robot.yaml");
const replay = (file, config) => runReplay({ recording: openRecording(file), robot: readRobot(config) });
const show = (...parts) => process.env.BCBF_FIGURES && process.stderr.write(`${JSON.stringify(parts)}\n`);

function saved(name, lines) {
  writeFileSync(scratch(name), `${lines.join("\n")}\n`);
  return scratch(name);
}

/** The parameter file, with the text of each printed key in its place. */
function pasted(config, fit) {
  const file = parseDocument(readFileSync(config, "utf8"));
  const put = (node, path) => {
    for (const { key, value } of node.items) {
      if (value.items?.[0]?.key) put(value, [...path, key.value]);
      else file.setIn([...path, key.value], value);
    }
  };
  put(parseDocument(fitAsYaml(fit).join("\n")).contents, []);
  return saved("pasted.yaml", [file.toString()]);
}

/** What the nodes' own estimator makes of the recording, with the fit pasted in. */
async function healthWith(fit, file, config) {
  const again = new Replay({ recording: openRecording(file), robot: readRobot(pasted(config, fit)) });
  const steps = again.steps();
  while (!(await steps.next()).done);
  return again.robot.pipeline.estimator.health()[0];
}

/** A log of a robot that is stepped by Euler's rule each millisecond, under commands that jump about. */
function simulate({ header, rates, truth, asked, seconds = 60, period = 40 }) {
  const { delay, lag, input_min, input_max, input_rate, process_noise, stddev } = truth;
  const noise = gaussian(1);
  const sent = [];
  const rows = [header];
  let state = process_noise.map(() => 0);
  let [command, ramp, real] = [0, 0, 0].map(() => asked.map(() => 0));
  for (let ms = 0; ms < seconds * 1000; ms++) {
    if (ms % 1200 === 0) command = asked.map((most) => most * Math.max(-1, Math.min(1, 0.8 * noise())));
    if (ms % period === 0) rows.push([ms / 1000, ...stddev.map((s, i) => state[i] + s * noise()), ...command].join());
    sent.push(command);
    ramp = ramp.map((value, i) => {
      const heard = sent[ms - Math.round(1000 * delay)]?.[i] ?? 0;
      const target = Math.max(input_min?.[i] ?? -Infinity, Math.min(input_max?.[i] ?? Infinity, heard));
      return (
        value + Math.sign(target - value) * Math.min(Math.abs(target - value), (input_rate?.[i] ?? Infinity) / 1000)
      );
    });
    real = real.map((value, i) => value + (ramp[i] - value) / (1000 * lag));
    state = rates(state, real).map((rate, i) => state[i] + rate / 1000 + Math.sqrt(process_noise[i] / 1000) * noise());
  }
  return saved("log.csv", rows);
}

const base = {
  header: "t,x,y,theta,v,omega",
  rates: ([, , theta], [v, omega]) => [v * Math.cos(theta), v * Math.sin(theta), omega],
};
const baseNoise = { process_noise: [1e-4, 1e-4, 2e-4], stddev: [0.002, 0.002, 0.004] };
const weakBase = {
  ...base,
  asked: [0.5, 3],
  truth: { delay: 0.12, lag: 0.2, input_min: [-0.3, -1.15], input_max: [0.3, 1.15], ...baseNoise },
};
const CART = saved("cart.yaml", [
  "/**:",
  "  ros__parameters:",
  "    model: {states: [x, v], inputs: [force], dynamics: {x: v, v: force/2 - v}, process_noise: 0.01}",
  "    sensors: {encoder: {measures: [x, v], stddev: 0.1, rate: 25.0}}",
]);

test.each([
  ["a base that saturates", GROUND, weakBase],
  [
    "a base that ramps",
    GROUND,
    { ...base, asked: [0.5, 2], truth: { delay: 0.08, lag: 0.1, input_rate: [0.8, 3], ...baseNoise } },
  ],
  [
    "a cart with a weak brake",
    CART,
    {
      header: "t,x,v,force",
      rates: ([, v], [force]) => [v, force / 2 - v],
      asked: [6],
      truth: {
        delay: 0.25,
        lag: 0.06,
        input_min: [-2],
        input_max: [4],
        process_noise: [2e-4, 2e-3],
        stddev: [0.003, 0.01],
      },
    },
  ],
])("the fit recovers %s to within 20 %%, and invents no limit", async (name, config, robot) => {
  const log = simulate(robot);
  const { fit } = await replay(log, config);
  show(name, fit);
  const fitted = { ...fit.model, ...Object.values(fit.sensors)[0] };
  expect(Object.keys(fitted).sort()).toEqual(Object.keys(robot.truth).sort());
  for (const [key, truth] of Object.entries(robot.truth)) {
    const ratios = [truth].flat().map((value, i) => [fitted[key]].flat()[i] / value);
    expect([key, ratios.filter((ratio) => !(Math.abs(ratio - 1) <= 0.2))]).toEqual([key, []]);
  }
  const { sensors } = await replay(log, pasted(config, fit));
  expect(sensors[0].meanNis).toBeCloseTo(1, 0.5);
});

test.each([40, 200])(
  "hardly any odometry of a base that falls short is refused, at a period of %i ms",
  async (period) => {
    const tight = saved("tight.yaml", [readFileSync(GROUND, "utf8").replace(/stddev: \[.*\]/, "stddev: 0.03")]);
    const { readings, fit, warnings } = await replay(simulate({ ...weakBase, seconds: 40, period }), tight);
    show(period, readings.rejected, readings.fused);
    expect(readings.rejected / readings.fused).toBeLessThan(0.01);
    expect(warnings.join()).toContain("does less than it is commanded");
    expect(fit.model.input_max).toEqual([expect.closeTo(0.3, 1), expect.closeTo(1.15, 1)]);
  },
);

test("a parked robot tells only its noise, and the advice works though its messages carry a covariance", async () => {
  const noise = gaussian(2);
  const covariance = Array.from({ length: 36 }, (_, i) => (i % 7 === 0 ? 0.001 : 0));
  const messages = Array.from({ length: 150 }, (_, i) => {
    const time = BigInt(1000 + 200 * i) * 10n ** 6n;
    const yaw = 0.08 * noise();
    const pose = {
      position: { x: 0.08 * noise(), y: 0.08 * noise() },
      orientation: { z: Math.sin(yaw / 2), w: Math.cos(yaw / 2) },
    };
    const odometry = { header: toHeader(1 + i / 5, "odom"), pose: { pose, covariance } };
    return [
      { topic: "/odom", type: "nav_msgs/msg/Odometry", time, message: odometry },
      { topic: "/cmd_vel", type: "geometry_msgs/msg/Twist", time, message: {} },
    ];
  }).flat();
  writeBags([{ path: scratch("parked"), messages }]);
  const result = await replay(scratch("parked"), GROUND);
  expect(noiseVerdict(result.sensors[0])).toContain("use_covariance: false");
  expect(result.fit.model).toEqual({});
  expect(result.fit.notes.join()).toContain("the command never changes");
  expect(replayReport(result)).toContain("use_covariance: false\n");
  const { sensors } = await replay(scratch("parked"), pasted(GROUND, result.fit));
  expect(noiseVerdict(sensors[0])).toBe("fit the innovations");
});

test.each([0, 0.1])("exact readings at %d m/s are not taken for a perfect sensor", async (speed) => {
  const rows = Array.from({ length: 100 }, (_, i) => `${i / 10},${1 + (speed * i) / 10},0,0,${speed},0`);
  expect((await replay(saved("still.csv", [base.header, ...rows]), GROUND)).fit).toBeUndefined();
});

test("the YAML holds floats and names as YAML 1.1 reads them", () => {
  const fit = {
    model: { delay: 0, process_noise: [1, 2e-7] },
    sensors: { y: { stddev: [3] } },
    nis: {},
    notes: ["a\nb"],
  };
  const read = parse(fitAsYaml(fit).join("\n"), { version: "1.1", intAsBigInt: true });
  expect(read).toEqual({ "/**": { ros__parameters: { model: fit.model, sensors: fit.sensors } } });
});

test("of an hour, only the liveliest minute and a half is kept", () => {
  const tape = new Tape();
  for (let time = 1; time < 3600; time += 0.25) {
    tape.command(time, [time > 2000 && time < 2030 ? Math.sin(time) : 0]);
    tape.reading({ sensor: 0, stamp: time, values: [0] }, time);
  }
  const commands = tape.stretches.flatMap((stretch) => stretch.commands);
  expect(commands.length).toBeLessThanOrEqual(360);
  expect(commands.filter(({ values }) => values[0] !== 0)).toHaveLength(119);
});

describeWithData("the fitted settings bring each value's innovations near 1", () => {
  async function check(name, file, config) {
    const { fit, sensors: before } = await replay(file, config);
    const after = await healthWith(fit, file, config);
    show(name, fit, before[0].meanNis, after);
    for (const nis of [...Object.values(fit.nis).flat(), after.meanNis]) {
      expect(nis).toBeGreaterThan(0.7);
      expect(nis).toBeLessThan(1.3);
    }
  }

  test.each(["neato_square_humble_db3", "turtlebot3_scan_db3"])("on %s", (name) =>
    check(name, dataPath("bags", name), GROUND),
  );

  test.each(["circle_medium", "figure8_fast", "helix_fast"])("on NanoBench %s [long]", (name) => {
    const flight = parseCsv(readFileSync(dataPath("flights", `nanobench_${name}.csv`)), { columns: true, cast: true });
    const airborne = flight.filter(({ pz }) => pz > 0.3);
    const hover = airborne.reduce((sum, row) => sum + row.pid_controller_cmd_thrust, 0) / airborne.length;
    // The commanded tilt and thrust, as an acceleration. The log's pitch is left-handed, and its yaw stays near zero.
    const rows = airborne.map((row) => {
      const [roll, pitch] = [row.pid_controller_roll, -row.pid_controller_pitch].map(
        (angle) => (angle * Math.PI) / 180,
      );
      const lift = row.pid_controller_cmd_thrust / hover - 1;
      return [row.t, row.px, row.py, row.pz, ...[Math.tan(pitch), -Math.tan(roll), lift].map((g) => 9.81 * g)].join();
    });
    return check(
      name,
      saved("flight.csv", ["t,x,y,z,ax,ay,az", ...rows]),
      packagePath("config", "crazyflie_mocap.yaml"),
    );
  });
});

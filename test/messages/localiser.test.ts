import { readRobot } from "../../src/config/readParameterFile.ts";
import { BeliefReader } from "../../src/messages/BeliefReader.ts";
import { CommandCodec } from "../../src/messages/CommandCodec.ts";
import { robotContext } from "../../src/messages/robotContext.ts";
import { SensorReader } from "../../src/messages/SensorReader.ts";
import { Pipeline } from "../../src/pipeline/Pipeline.ts";
import { packagePath } from "../../src/setup/paths.ts";
import { gaussian } from "../support/noise.ts";
import { diagonal, header, near, odometry, turned, xyz } from "./messageBench.ts";

/** The shipped file, with nothing changed but `frame`. */
function base(config = "ground_robot", overrides = []) {
  const robot = readRobot(packagePath("config", `${config}.yaml`), { overrides: ["frame=map", ...overrides] });
  const warnings = [];
  const warn = (_, message) => warnings.push(message);
  const context = robotContext(robot.model, robot.parameters, warn);
  const pipeline = new Pipeline(robot, { warn, forecast: "never" });
  const [[name, sensor]] = Object.entries(robot.parameters.sensors);
  const reader = new SensorReader(context, name, sensor);
  const place = (time, [x, y, yaw], { isStatic = false, parent = "map", child = "odom" } = {}) => {
    const transform = { translation: xyz([x, y]), rotation: turned(yaw) };
    context.transforms.add(
      { transforms: [{ header: header(parent, time), child_frame_id: child, transform }] },
      isStatic,
    );
  };
  const report = (time, at, [sx, sy, syaw], frame = "map") => {
    const covariance = diagonal([sx ** 2, sy ** 2, 0, 0, 0, syaw ** 2]);
    const pose = { pose: { position: xyz(at), orientation: turned(0) }, covariance };
    context.localiser.hear({ header: header(frame, time), pose }, time);
  };
  const read = (time, [x, y, yaw], { now = time, ...more } = {}) => {
    const measurement = reader.read(odometry({ frame: "odom", time, at: [x, y], yaw, ...more }), now);
    return measurement ? pipeline.measure(measurement, now) : "refused";
  };
  const at = (time) => {
    const { mean, covariance, size } = pipeline.estimator.beliefAt(time);
    return {
      mean: [...mean],
      covariance: [...covariance],
      sigma: [...mean.keys()].map((i) => Math.sqrt(covariance[i * (size + 1)])),
    };
  };
  return { context, pipeline, warnings, place, report, read, at };
}
const ticks = (from, to, rate = 20) =>
  Array.from({ length: Math.round((to - from) * rate) }, (_, i) => from + i / rate);
const ORIGIN = [0, 0, 0];

describe("transforms", () => {
  test("the kind that was heard last wins", () => {
    const { context, place } = base();
    const x = () => context.transforms.lookup("map", "odom", 10).translation.x;
    place(1, [1, 0, 0], { isStatic: true });
    place(10, [2, 0, 0]);
    expect(x()).toBe(2);
    place(1, [3, 0, 0], { isStatic: true });
    expect(x()).toBe(3);
  });

  test.each([
    ["slow", 0, "odom"],
    ["slow and late", -2, "odom"],
    ["dated ahead, as AMCL's is", 1, "odom"],
    ["slow, to a frame of any name", 0, "camera_init"],
  ])("a localiser's may be %s, and its death is noticed", (_, lead, frame) => {
    const { place, read } = base();
    const outcomes = ticks(10, 20).map((time) => {
      if (time % 1 === 0) place(time + lead, [1, 0, 0], { child: frame });
      return read(time, ORIGIN, { frame });
    });
    expect(outcomes).toEqual(Array(200).fill("fused"));
    expect([4.9, 5.1].map((age) => read(19 + lead + age, ORIGIN, { frame }))).toEqual(["fused", "refused"]);
  });

  test("a body-frame command with a zero stamp takes the latest, unless that is stale", () => {
    const { context, place } = base("mavros_drone");
    const codec = new CommandCodec(context, { type: "AccelStamped" });
    const command = { header: header("base_link", 0), accel: { linear: xyz([1]), angular: xyz([]) } };
    const input = new Float64Array(3);
    place(9, ORIGIN, { child: "base_link" });
    place(10, [0, 0, Math.PI / 2], { child: "base_link" });
    expect([codec.read(command, input, 10.5), [...input]]).toEqual([true, near([0, 1, 0])]);
    expect(codec.read(command, input, 13)).toBe(false);
  });
});

describe("the localiser's error", () => {
  test("does not average out, and one latched report holds while the robot is parked", () => {
    const { place, report, read, at, warnings } = base();
    report(1, [1, 0], [0.3, 0.2, 0.1]);
    for (const time of ticks(10, 30)) {
      place(time + 1, [1, 0, 0]);
      read(time, ORIGIN, { poseVariances: Array(6).fill(1e-6) });
    }
    expect([at(29.95).sigma, warnings]).toEqual([near([0.3, 0.2, 0.1], 3), []]);
  });

  test("of heading widens the belief sideways as the robot drives on, as sampled maps do", () => {
    const { place, report, read, at } = base();
    report(10, [0, 0], [0.1, 0.1, 0.1]);
    place(10, ORIGIN);
    read(10, [2, 0, 0], { poseVariances: Array(6).fill(1e-8) });
    const normal = gaussian(1);
    const errors = Array.from({ length: 20_000 }, () => {
      const turn = 0.1 * normal();
      const slide = () => 0.1 * normal() + 0.05 * 2 * normal();
      return [slide() + 2 * Math.cos(turn) - 2, slide() + 2 * Math.sin(turn), turn];
    });
    const moment = (i, j) => errors.reduce((sum, error) => sum + error[i] * error[j], 0) / errors.length;
    expect(at(10).covariance).toEqual(
      near(
        [0, 1, 2].flatMap((i) => [0, 1, 2].map((j) => moment(i, j))),
        2,
      ),
    );
  });

  test.each([
    ["none is heard", () => undefined],
    ["it is zero", ({ report }) => report(10, [], ORIGIN)],
    ["it is NaN", ({ report }) => report(10, [], [NaN, 0.1, 0.1])],
    ["it is of another frame", ({ report }) => report(10, [], [0.01, 0.01, 0.01], "odom")],
  ])("is assumed, with a warning, if %s", (_, hear) => {
    const robot = base();
    robot.place(10, ORIGIN);
    hear(robot);
    robot.read(10, ORIGIN, { poseVariances: Array(6).fill(1e-8) });
    expect(robot.at(10).sigma).toEqual(near([0.25, 0.25, 0.15], 4));
    expect(robot.warnings.at(-1)).toMatch(/no localiser has given a covariance on amcl_pose or pose/);
  });

  test("is none under a static transform", () => {
    const { place, read, at, warnings } = base();
    place(1, [1, 0, 0], { isStatic: true });
    read(10, ORIGIN);
    // The posterior of one reading, and its stddev, which is not yet shown to be white.
    expect([at(10).sigma[0], warnings]).toEqual([expect.closeTo(Math.hypot(0.03, 0.03), 2), []]);
  });

  test("is added to another estimator's odometry too", () => {
    const { context, place, report } = base();
    place(10, ORIGIN);
    report(10, [], [0.4, 0.4, 0.1]);
    const message = odometry({ frame: "odom", poseVariances: Array(6).fill(0.09) });
    expect(new BeliefReader(context, { type: "Odometry" }).read(message, 10).covariance[0]).toBeCloseTo(0.25);
  });
});

describe("a jump of the transform", () => {
  test("is followed at once, even by a reading from before it", () => {
    const { place, report, read, at, warnings } = base();
    report(10, [], [0.1, 0.1, 0.1]);
    place(10, ORIGIN, { isStatic: true });
    for (const time of ticks(10, 11)) read(time, [1, 0, 0]);
    place(11, [2, 1, Math.PI / 2]);
    expect([read(11, [1, 0, 0]), read(10.52, [1, 0, 0], { now: 11 })]).toEqual(["fused", "fused"]);
    expect([at(11).mean, warnings]).toEqual([near([2, 2, Math.PI / 2], 3), []]);
  });

  test("turns the velocity, and adds none", () => {
    const { place, report, read, at, warnings } = base("mavros_drone");
    report(10, [], [0.1, 0.1, 0.1]);
    const outcomes = ticks(10, 13).map((time) => {
      place(time, time < 12.9 ? ORIGIN : [3, 0, Math.PI / 2]);
      return read(time, [time - 10, 0, 0], { linear: [1] });
    });
    expect([new Set(outcomes), warnings]).toEqual([new Set(["fused"]), []]);
    expect(at(12.95).mean.slice(0, 6)).toEqual(near([3, 2.95, 0, 0, 1, 0], 1));
  });
});

describe("a base that is driven at a wall", () => {
  const [DELTA, WALL, RUNS, RATE] = [0.05, 5 - 0.2, 60, 20];
  const SIGMA = [0.3, 0.3, 0.05];

  /** The share of the time at the wall for which the body is truly in it, and its mean distance from it. */
  function drive({ isCounted }) {
    const normal = gaussian(7);
    const { context, pipeline, place, report, read } = base("ground_robot", [
      `safety.delta=${DELTA}`,
      "safety.delta_over=0",
    ]);
    if (!isCounted) context.localiser = undefined;
    const gaps = [];
    for (let run = 0; run < RUNS; run++) {
      const start = 100 * (run + 1);
      pipeline.reset(start);
      const [truth, wheels] = [
        [3.5, 0, 0],
        [0, 0],
      ];
      let error = SIGMA.map((sigma) => sigma * normal());
      let [sent, correction, updatedAt] = [[0, 0], undefined, undefined];
      for (const time of ticks(start, start + 7, RATE)) {
        // As AMCL does, it updates only after motion, and most of its error stays.
        if (!updatedAt || Math.hypot(...truth.map((value, i) => value - updatedAt[i])) > 0.25) {
          error = error.map((value, i) => 0.9 * value + Math.sqrt(1 - 0.9 ** 2) * SIGMA[i] * normal());
          const [x, y] = (updatedAt = [...truth]);
          const [cos, sin] = [Math.cos(error[2]), Math.sin(error[2])];
          correction = [x + error[0] - cos * x + sin * y, y + error[1] - sin * x - cos * y, error[2]];
          if (isCounted) report(time, [x + error[0], y + error[1]], SIGMA);
        }
        place(time + 1, correction);
        read(time, truth);
        pipeline.setReference(time, [0.5, 0]);
        const command = [...pipeline.step(time).command];
        pipeline.recordCommand(time, command);
        sent.forEach((value, i) => (wheels[i] += (value - wheels[i]) * (1 - Math.exp(-1 / RATE / 0.1))));
        sent = command;
        truth[0] += (wheels[0] * Math.cos(truth[2])) / RATE;
        truth[1] += (wheels[0] * Math.sin(truth[2])) / RATE;
        truth[2] += wheels[1] / RATE;
        if (time > start + 5) gaps.push(WALL - truth[0]);
      }
    }
    const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
    return { risk: mean(gaps.map((gap) => Number(gap < 0))), gap: mean(gaps) };
  }

  test("keeps δ under a localiser that is as wrong as it says, and does not if that is left out", () => {
    const [counted, ignored] = [true, false].map((isCounted) => drive({ isCounted }));
    if (process.env.BCBF_FIGURES) console.log({ counted, ignored });
    expect(counted.risk).toBeLessThanOrEqual(DELTA);
    expect(counted.gap - ignored.gap).toBeLessThan(3 * SIGMA[0]);
    expect(ignored.risk).toBeGreaterThan(2 * DELTA);
  });
});

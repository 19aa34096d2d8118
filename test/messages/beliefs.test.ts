import { Belief } from "../../src/estimation/Belief.ts";
import { toArray } from "../../src/geometry/vectors.ts";
import { beliefFromPose } from "../../src/messages/beliefFromPose.ts";
import { BeliefReader } from "../../src/messages/BeliefReader.ts";
import { BeliefWriter } from "../../src/messages/BeliefWriter.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { diagonal, header, messageBench, near, odometry, turned } from "./messageBench.ts";

const { drone, unicycle, differential_drive: rover, quadrotor } = BUILT_IN_MODELS;
const QUARTER = Math.PI / 2;
const WINDY_RAIL = {
  ...{ states: ["x", "v"], inputs: ["a"], dynamics: { x: "v", v: "a" }, process_noise: 0 },
  disturbance: { states: ["v"], density: 0.1, initial_variance: 1 },
};

const plain = (belief) => belief && { ...belief, mean: [...belief.mean], covariance: [...belief.covariance] };

function beliefBench(spec, source = { type: "Belief" }) {
  const bench = messageBench(spec);
  const reader = new BeliefReader(bench.context, source);
  const believe = (mean, variances) => {
    const belief = Object.assign(new Belief(mean.length), { time: 10, lastMeasurement: 9.5 });
    belief.mean.set(mean);
    belief.covariance.set(diagonal(variances));
    return belief;
  };
  return {
    ...bench,
    reader,
    believe,
    writer: new BeliefWriter(bench.context),
    read: (message) => plain(reader.read(message, 10)),
  };
}

describe("a belief_cbf/Belief", () => {
  const good = {
    header: header("map"),
    state_names: ["v", "battery", "x"],
    mean: [2, 99, 1],
    covariance: [4, 0, 0.5, 0, 9, 0, 0.5, 0, 3],
    last_measurement: { sec: 0, nanosec: 0 },
  };

  test("does not replace a newer one, unless the clock went back", () => {
    const { reader, warnings } = beliefBench(WINDY_RAIL);
    const timeOf = (stamp, now) => reader.read({ ...good, header: header("map", stamp) }, now)?.time;
    expect([timeOf(9, 10), timeOf(8, 10), timeOf(9, 10), timeOf(3, 4)]).toEqual([9, undefined, 9, 3]);
    expect(warnings).toEqual([expect.stringContaining("older than the one before")]);
  });

  test("is matched by state name, with an absent disturbance at zero", () => {
    const expected = { mean: [1, 2, 0], covariance: [3, 0.5, 0, 0.5, 4, 0, 0, 0, 0], time: 10, lastMeasurement: 10 };
    expect(beliefBench(WINDY_RAIL).read(good)).toMatchObject(expected);
  });

  test("comes back as it was written", () => {
    const { believe, writer, read } = beliefBench(WINDY_RAIL);
    const belief = believe([1, 2, 3], [4, 5, 6]);
    expect(read(writer.belief(belief))).toEqual(plain(belief));
  });

  test.each([
    [{ state_names: ["speed", "battery", "x"] }, /lacks the state "v"/],
    [{ state_names: ["v", "x", "x"] }, /"x" twice/],
    [{ mean: [2, 99] }, /3 state names, 2 means/],
    [{ mean: [NaN, 99, 1] }, /"v" is not finite/],
    [{ covariance: [1, 0, 2, 0, 1, 0, 2, 0, 1] }, /not positive semidefinite/],
    [{ covariance: [0, 0, 1, 0, 1, 0, 1, 0, 1] }, /not positive semidefinite/],
    [{ covariance: Array(9).fill(0) }, /unknown and not certain.*belief\.stddev/],
    [{ header: header("odom") }, /"odom".*"map"/],
  ])("with %j is refused, and leaves the last good one as it was", (change, reason) => {
    const { reader, read, warnings } = beliefBench(WINDY_RAIL);
    const last = reader.read({ ...good, mean: [7, 7, 7] }, 10);
    expect([read({ ...good, ...change }), warnings]).toEqual([undefined, [expect.stringMatching(reason)]]);
    expect([...last.mean]).toEqual([7, 7, 0]);
  });

  test.each([0, 3610])("stamped %p is as old as its arrival, with a warning", (time) => {
    const { read, warnings } = beliefBench(WINDY_RAIL);
    expect(read({ ...good, header: header("map", time) })).toMatchObject({ time: 10, lastMeasurement: 10 });
    expect(warnings).toHaveLength(1);
  });
});

describe("someone else's estimate", () => {
  const planar = [0.01, 0.02, 1.797e308, 1.797e308, 1.797e308, 0.03];

  test("as Odometry in another frame gives a unicycle's whole belief", () => {
    const { read, place } = beliefBench(unicycle, { type: "Odometry" });
    place("map", "odom", { yaw: QUARTER });
    const message = odometry({ frame: "odom", at: [1], linear: [0.5], poseVariances: planar, twistVariances: planar });
    expect(read(message)).toMatchObject({
      mean: near([0, 1, 0.5, QUARTER]),
      covariance: near(diagonal([0.02, 0.01, 0.01, 0.03])),
    });
  });

  test("with 36 zeros is refused with the cure, which is also a floor", () => {
    const bare = beliefBench(rover, { type: "Odometry" });
    expect([bare.read(odometry()), bare.warnings]).toEqual([
      undefined,
      [expect.stringMatching(/x, y, yaw.*belief\.stddev/)],
    ]);
    const { read } = beliefBench(rover, { type: "Odometry", stddev: 0.125 });
    expect(read(odometry()).covariance).toEqual(diagonal([1 / 64, 1 / 64, 1 / 64]));
    expect(read(odometry({ poseVariances: planar })).covariance).toEqual(diagonal([1 / 64, 0.02, 0.03]));
  });

  test("that leaves a state out is refused: at the start if the type lacks it, or else by its variance", () => {
    expect(() => beliefBench(drone, { type: "PoseWithCovarianceStamped" })).toThrow(/belief\.type: "vx" needs vx/);
    const { read, warnings } = beliefBench(drone, { type: "Odometry" });
    expect(read(odometry({ poseVariances: planar, twistVariances: planar }))).toBeUndefined();
    expect(warnings).toEqual([expect.stringMatching(/"z" is not estimated/)]);
  });
});

describe("our Odometry", () => {
  test("has its twist in the body frame, and reads back as the belief", () => {
    const { believe, writer, read } = beliefBench(quadrotor, { type: "Odometry" });
    const variances = [1, 2, 3, 4, 5, 6, 1e-12, 1e-12, 1e-12, 7, 8, 9];
    const message = writer.odometry(believe([1, 2, 3, 0, 2, 0, 0, 0, QUARTER, 0.1, 0.2, 0.3], variances));
    expect([message.child_frame_id, toArray(message.twist.twist.linear)]).toEqual(["base_link", near([2, 0, 0])]);
    expect(message.twist.covariance).toEqual(near(diagonal([5, 4, 6, 7, 8, 9]), 6));
    const tilted = believe([1, 2, 3, 0.5, 2, -1, 0.2, -0.3, 2.5, 0.1, 0.2, 0.3], variances);
    expect(read(writer.odometry(tilted))).toMatchObject({
      mean: near([...tilted.mean]),
      covariance: near(diagonal(variances), 6),
    });
  });

  test("of a differential drive takes its twist from the input, and claims no certainty that it lacks", () => {
    const { believe, writer } = beliefBench(rover);
    const { pose, twist } = writer.odometry(believe([1, 2, 3], [0.1, 0.2, 0.3]), Float64Array.of(0.4, -0.5));
    expect([twist.twist.linear, twist.twist.angular].map(toArray)).toEqual([near([0.4, 0, 0]), near([0, 0, -0.5])]);
    expect(pose.covariance).toEqual(near(diagonal([0.1, 0.2, 1e6, 1e6, 1e6, 0.3])));
    expect(twist.covariance).toEqual(diagonal(Array(6).fill(1e6)));
  });
});

test("TF places the body; or the odom frame, so that odometry's own transform ends at the belief", () => {
  const { believe, writer, place, context, warnings } = beliefBench(rover);
  const belief = believe([1, 2, QUARTER], [1, 1, 1]);
  expect(writer.transform(belief).transforms).toMatchObject([
    { header: header("map"), child_frame_id: "base_link", transform: { translation: { x: 1, y: 2, z: 0 } } },
  ]);
  expect([writer.transform(belief, "odom"), warnings.length]).toEqual([undefined, 1]);
  place("odom", "base_link", { at: [5, -1], yaw: 0.3, time: 10 });
  context.transforms.add(writer.transform(belief, "odom"), false);
  const { translation, rotation } = context.transforms.lookup("map", "base_link", 10);
  expect([...toArray(translation), rotation.z]).toEqual(near([1, 2, 0, turned(QUARTER).z]));
});

test("a reset to a pose takes what the pose says, and the rest from the start-up belief", () => {
  const { context, warnings } = beliefBench({ ...unicycle, initial_variance: 2 });
  const reset = (options) => {
    const { header, pose } = odometry({ at: [3, 4], yaw: 1, ...options });
    return plain(beliefFromPose(context, { header, pose }, 12));
  };
  expect(reset({ poseVariances: [0.25, 0.5, 0, 0, 0, 0] })).toMatchObject({
    time: 12,
    mean: near([3, 4, 0, 1]),
    covariance: diagonal([0.25, 0.5, 2, 2]),
  });
  const bad = [{ frame: "odom" }, { at: [NaN] }, { poseVariances: [-1, 1, 1, 1, 1, 1] }];
  expect(bad.map(reset)).toEqual(bad.map(() => undefined));
  expect(warnings).toEqual([/"odom".*"map"/, /not finite/, /negative/].map((reason) => expect.stringMatching(reason)));
});

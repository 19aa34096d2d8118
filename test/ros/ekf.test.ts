import { diagnosis, diagonal, header, heading, launch, ON_SIM_TIME, seconds, simulatedTime } from "./support/nodes.ts";
import { stamped, transform, xyz } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

const ROBOT = {
  frame: "map",
  model: { type: "differential_drive", initial_variance: 100 },
  sensors: {
    tracker: { type: "PoseStamped", measures: ["x", "y", "theta"], stddev: 0.02, rate: 10 },
    amcl: { type: "PoseWithCovarianceStamped", topic: "amcl_pose", measures: ["x", "y"], stddev: 0.5, rate: 1 },
    beacon: { type: "Measurement", measures: ["hypot(x - 10, y)"], stddev: 0.001, rate: 5 },
  },
  safe_set: { room: { type: "box", min: [-20, -20], max: [20, 20] } },
  estimator: { publish_tf: true, base_frame: "base_footprint" },
};

const client = new RclpyClient();
const node = launch("ekf", ROBOT, ...ON_SIM_TIME);
let time, tracker, amcl, beacon, setPose, commands, beliefs, odometry, tf, diagnostics;

const pose = ([x, y, yaw = 0]) => ({ position: xyz([x, y]), orientation: heading(yaw) });
const track = (at, stamp = time.now, frame = "map") =>
  tracker.publish({ header: header(stamp, frame), pose: pose(at) });
const withCovariance = (at, variance) => ({
  header: header(time.now, "map"),
  pose: { pose: pose(at), covariance: diagonal(Array(6).fill(variance)) },
});
const near = (values, digits = 2) => values.map((value) => expect.closeTo(value, digits));

/** Moves the clock on, and gives the belief for that time. */
async function tick(step = 0.02) {
  const count = beliefs.length;
  await time.advance(step);
  return stamped(beliefs, time.now, count);
}

/** Repeats `send` as time passes, until the belief meets `check`. */
function until(send, check) {
  return eventually(async () => {
    await send();
    check(await tick());
  }, 0);
}

async function placeAt(at, variance = 1e-4) {
  await setPose.publish(withCovariance(at, variance));
  await until(
    () => {},
    ({ mean }) => expect(mean).toEqual(near(at, 6)),
  );
}

beforeAll(async () => {
  time = await simulatedTime(client);
  tracker = await client.advertise("geometry_msgs/PoseStamped", "tracker", { best_effort: true });
  amcl = await client.advertise("geometry_msgs/PoseWithCovarianceStamped", "amcl_pose", { latched: true });
  beacon = await client.advertise("belief_cbf/Measurement", "beacon");
  setPose = await client.advertise("geometry_msgs/PoseWithCovarianceStamped", "set_pose");
  commands = await client.advertise("geometry_msgs/Twist", "cmd_safe");
  beliefs = await client.subscribe("belief_cbf/Belief", "belief");
  odometry = await client.subscribe("nav_msgs/Odometry", "odometry/filtered");
  tf = await client.subscribe("tf2_msgs/TFMessage", "/tf");
  diagnostics = await client.subscribe("diagnostic_msgs/DiagnosticArray", "/diagnostics");
  await Promise.all([tracker, amcl, beacon, setPose, commands].map((publisher) => publisher.matched()));
});

test("it publishes nothing until it has measured, and then the belief, Odometry and TF", async () => {
  await eventually(async () => {
    await time.set(time.now + 0.01 + 1e-3);
    expect(node.output).toContain("waiting for /tracker");
  }, 50);
  expect(beliefs).toEqual([]);
  await eventually(async () => {
    await track([1, 2, 0.5]);
    await time.advance(0.02);
    expect(Math.min(beliefs.length, odometry.length, tf.length)).toBeGreaterThan(0);
  });

  const belief = await tick();
  expect(belief).toMatchObject({
    header: { frame_id: "map" },
    state_names: ["x", "y", "theta"],
    mean: near([1, 2, 0.5]),
  });
  expect(seconds(belief.last_measurement)).toBeLessThan(time.now);
  const { child_frame_id, pose } = await stamped(odometry, time.now);
  expect([child_frame_id, pose.pose.position.y]).toEqual(["base_footprint", belief.mean[1]]);
  expect(pose.covariance[35]).toBeCloseTo(belief.covariance[8], 8);
  const placed = await eventually(
    () => tf.find(({ transforms }) => seconds(transforms[0].header.stamp) >= time.now - 1e-5).transforms,
  );
  const rotation = { z: expect.closeTo(Math.sin(0.25), 3) };
  const expected = { translation: { x: belief.mean[0] }, rotation };
  expect(placed).toMatchObject([
    { header: { frame_id: "map" }, child_frame_id: "base_footprint", transform: expected },
  ]);
});

test("set_pose resets it, and a pose that is not finite does not", async () => {
  await placeAt([-3, 4, 1]);
  await setPose.publish(withCovariance([NaN, 0], 1));
  await node.waitForLine("A pose to reset to was refused");
  expect((await tick()).mean).toEqual(near([-3, 4, 1], 6));
});

test("the filter's commands drive the prediction", async () => {
  await placeAt([0, 0, Math.PI / 2]);
  await until(
    () => commands.publish({ linear: { x: 0.4 } }),
    ({ mean }) => expect(mean[1]).toBeGreaterThan(0),
  );
  const before = await tick();
  const after = await tick(0.25);
  expect([after.mean[0], after.mean[1] - before.mean[1]]).toEqual(near([0, 0.1], 5));
  expect((await stamped(odometry, time.now)).twist.twist.linear).toEqual(xyz(near([0.4, 0, 0], 6)));
  await tick(1);
});

test("each sensor adds what it knows, with the message's own covariance where there is one", async () => {
  await placeAt([0, 0, 0], 1);
  await amcl.publish(withCovariance([1, 1], 1e-4));
  await until(
    () => {},
    ({ mean }) => expect(mean).toEqual(near([1, 1, 0], 3)),
  );
  await placeAt([0, 0, 0], 1);
  await beacon.publish({ header: header(time.now), values: [9.5] });
  await until(
    () => {},
    ({ mean }) => expect(mean).toEqual(near([0.5, 0, 0], 3)),
  );
  const { covariance } = await tick();
  expect(covariance[0]).toBeLessThan(covariance[4] / 2);
});

test("a pose in another frame is refused by name, and transformed once TF joins the two", async () => {
  await placeAt([0, 0, 0], 100);
  await track([1, 0, 0], time.now, "lab");
  await node.waitForLine(/refused.*"lab".*"map"/);
  expect((await tick()).mean).toEqual([0, 0, 0]);
  const fixed = await client.advertise("tf2_msgs/TFMessage", "/tf_static", { latched: true });
  await fixed.publish({ transforms: [transform("map", "lab", [2, 3], Math.PI / 2)] });
  await until(
    () => track([1, 0, 0], time.now, "lab"),
    ({ mean }) => expect(mean).toEqual(near([2, 4, Math.PI / 2])),
  );
});

describe("time", () => {
  const measuredSince = (start) => (belief) => expect(seconds(belief.last_measurement)).toBeGreaterThanOrEqual(start);

  test("stamps out of order give the result of stamps in order", async () => {
    const results = [];
    for (const order of [
      [1, 2, 3],
      [1, 3, 2],
    ]) {
      await placeAt([0, 0, 0], 1);
      const start = time.now;
      await tick(0.4);
      for (const i of order) await track([0.02 * i, 0, 0], start + 0.1 * i);
      await until(() => {}, measuredSince(start + 0.29));
      await diagnosis(diagnostics, "ekf: sensor tracker", ({ values }) => expect(values.fused).toBe("3"));
      results.push((await tick()).mean[0]);
    }
    expect(results[0]).toBeGreaterThan(0.04);
    expect(results[1]).toBeCloseTo(results[0], 4);
  });

  test("zero stamps mean the time of arrival, with one warning", async () => {
    await placeAt([1, 1, 0]);
    for (let i = 0; i < 3; i++) await until(() => track([1, 1], 0), measuredSince(time.now + 0.01));
    expect(node.output.match(/stamps are zero/g)).toHaveLength(1);
  });

  test("one stamp an hour ahead brings a warning, and locks nothing out", async () => {
    await track([1, 1], time.now + 3600);
    await node.waitForLine("ahead of the clock");
    await until(
      () => track([1.05, 1]),
      ({ mean }) => expect(mean[0]).toBeCloseTo(1.05, 2),
    );
    expect(seconds(beliefs.at(-1).last_measurement)).toBeLessThanOrEqual(time.now);
  });

  test("a stamp just ahead of /clock waits for its time", async () => {
    await tick();
    const at = time.now + 0.05;
    await track([1.05, 1], at);
    await tick(0.01);
    await until(
      () => {},
      (belief) => expect(seconds(belief.last_measurement)).toBeCloseTo(at, 5),
    );
  });

  test("its own stamps never went back", () => {
    const stamps = beliefs.map((belief) => seconds(belief.header.stamp));
    expect(stamps).toEqual(stamps.toSorted((a, b) => a - b));
  });

  test.each([
    ["a jump to 1.7e9 s", 1.7e9, "The clock leapt"],
    ["going back", 162, "/clock went back"],
  ])("after %s it warns, and follows the next measurements", async (_, to, warning) => {
    const [count, said] = [beliefs.length, node.stderr.length];
    await time.set(to);
    await eventually(() => expect(node.stderr.slice(said)).toMatch(warning));
    const at = [to > 200 ? 7 : -7, 5, 0];
    await eventually(async () => {
      await track(at);
      await time.advance(0.02);
      expect(beliefs.at(-1).mean).toEqual(near(at));
    });
    expect(seconds(beliefs.at(-1).header.stamp) - to).toBeLessThan(60);
    expect(
      beliefs
        .slice(count)
        .flatMap(({ covariance }) => covariance)
        .every(Number.isFinite),
    ).toBe(true);
  });
});

test("/diagnostics reports a sensor that is far noisier than stated, and one that is silent", async () => {
  await placeAt([0, 0, 0]);
  for (let i = 0; i < 150; i++) {
    await commands.publish({});
    await track([0, 0, 0].map((_, axis) => 0.06 * Math.sin(2.4 * i + axis)));
    await tick();
  }
  const overconfident = { level: 1, message: expect.stringContaining("sensors.tracker.stddev") };
  await diagnosis(diagnostics, "ekf: sensor tracker", (report) => expect(report).toMatchObject(overconfident));
  await diagnosis(diagnostics, "ekf: sensor beacon", (report) => expect(report.message).toMatch(/Silent for/));
});

test("Ctrl-C ends it cleanly, even twice", async () => {
  node.signal("SIGINT");
  expect(await node.stop("SIGINT")).toBe(0);
  expect(node.output).not.toContain("Fault in");
});

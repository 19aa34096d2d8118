import { diagonal, header, launch, ON_SIM_TIME, simulatedTime, stamp, xyz } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

const client = new RclpyClient();
const DRONE = {
  model: { type: "drone", input_min: -1, input_max: 1, process_noise: 0, radius: 0 },
  tracks: { forklift: { topic: "forklift/odom", radius: 1, acceleration: 0, lifetime: 2, velocity_stddev: 0 } },
  safety: { delta: 0.01 },
};
launch("safety_filter", DRONE, ...ON_SIM_TIME);
launch("markers", DRONE, ...ON_SIM_TIME);

test("tracks come on their own message and as Odometry, grow while silent, and end with their lifetime", async () => {
  const time = await simulatedTime(client);
  const beliefs = await client.advertise("belief_cbf/Belief", "belief", { best_effort: true });
  const tracker = await client.advertise("belief_cbf/TrackedObstacleArray", "tracked_obstacles");
  const forklift = await client.advertise("nav_msgs/Odometry", "forklift/odom", { best_effort: true });
  const statuses = await client.subscribe("belief_cbf/SafetyStatus", "safety_status");
  const inForce = await client.subscribe("belief_cbf/TrackedObstacleArray", "tracked_obstacles_in_force", {
    latched: true,
  });
  const drawn = await client.subscribe("visualization_msgs/MarkerArray", "markers");
  const covariance = diagonal(Array(6).fill(1e-12));
  const state_names = ["x", "y", "z", "vx", "vy", "vz"];
  const step = async (seconds) => {
    await time.advance(seconds);
    const mean = [0, 0, 1, 0, 0, 0];
    await beliefs.publish({
      header: header(time.now, "world"),
      state_names,
      mean,
      covariance,
      last_measurement: stamp(time.now),
    });
  };
  const expectMargin = (marginAt) =>
    eventually(async () => {
      await step(0.02);
      const { margin, header: of } = statuses.at(-1);
      expect(margin).toBeCloseTo(marginAt(of.stamp.sec + of.stamp.nanosec / 1e9), 1);
    });

  await time.set(100);
  await eventually(async () => {
    await step(0.06);
    expect(statuses.filter(({ state }) => state === "waiting").length).toBeGreaterThan(5);
  });
  expect(statuses.at(-1).state).toBe("waiting");
  await eventually(async () => {
    await step(0.06);
    const pose = { pose: { position: xyz([0, 50, 0]), orientation: { x: 0, y: 0, z: 0, w: 1 } } };
    await forklift.publish({ header: header(time.now, "world"), child_frame_id: "forklift", pose });
    expect(statuses.at(-1).state).toBe("stale_reference");
  });
  await step(2.1);

  const ann = { name: "ann", shape: 1, center: xyz([20, 0, 0]), radius: 0.5, acceleration: 0.2, lifetime: 0 };
  let seen;
  await eventually(async () => {
    await step(0.06);
    seen = time.now;
    await tracker.publish({
      header: header(seen, "world"),
      obstacles: [{ ...ann, covariance: diagonal([1, 1, 0, 0, 0, 0]) }],
    });
    expect(inForce.at(-1).obstacles).toMatchObject([{ name: "ann", acceleration: 0.2 }]);
  });
  const fromAnn = (now) => 19.5 - 2.326 - 0.1 * (now - seen) ** 2;
  await eventually(async () => {
    await step(0.02);
    const shapes = drawn.flatMap(({ markers }) => markers).filter(({ ns }) => ns === "safe_set");
    expect(shapes.at(-1)).toMatchObject({ pose: { position: { x: 20 } }, scale: { x: 1 } });
  });
  await step(3);
  await expectMargin(fromAnn);

  // It faces the robot, and drives ahead.
  const pose = { pose: { position: xyz([0, 8, 0]), orientation: { x: 0, y: 0, z: -Math.SQRT1_2, w: Math.SQRT1_2 } } };
  const twist = { twist: { linear: xyz([1, 0, 0]) } };
  let driven;
  await eventually(async () => {
    await step(0.06);
    driven = time.now;
    await forklift.publish({ header: header(driven, "world"), child_frame_id: "forklift", pose, twist });
    expect(inForce.at(-1).obstacles.map(({ name }) => name)).toEqual(["ann", "forklift"]);
  });
  await step(1);
  await expectMargin((now) => 7 - 0.2326 - (now - driven));
  await step(1.1);
  await expectMargin(fromAnn);
});

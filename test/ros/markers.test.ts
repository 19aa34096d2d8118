import { stopAll } from "../support/ros.ts";
import { diagonal, header, launch, ON_SIM_TIME, simulatedTime, xyz } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

const [ADD, DELETE] = [0, 2];
const [SPHERE, REMOVE] = [0, 2];

afterEach(stopAll);

test("markers show the safe set, its live obstacles, the margin as it breathes, the belief and both commands", async () => {
  const client = new RclpyClient();
  const parameters = {
    model: { type: "drone", radius: 0.07 },
    safe_set: {
      room: { type: "box", min: [-1.5, -1.5, 0], max: [1.5, 1.5, 2] },
      post: { type: "cylinder", center: [-0.8, 0.8], radius: 0.1 },
    },
    safety: { delta: 0.05, delta_applies_to: "constraint", reserve: 0 },
  };
  for (const name of ["safety_filter", "markers"]) launch(name, parameters, ...ON_SIM_TIME);
  const time = await simulatedTime(client);
  const beliefs = await client.advertise("belief_cbf/Belief", "belief");
  const references = await client.advertise("geometry_msgs/AccelStamped", "cmd_ref");
  const obstacles = await client.advertise("belief_cbf/ObstacleArray", "obstacles");
  const pictures = await client.subscribe("visualization_msgs/MarkerArray", "markers");
  const layer = (name) => pictures.at(-1).markers.filter(({ ns, action }) => ns === name && action === ADD);
  const wallOf = (name) => Math.max(...layer(name)[0].points.map(({ x }) => x));
  const believeUntil = (sigma, check) =>
    eventually(async () => {
      await time.advance(0.02);
      await beliefs.publish({
        header: header(time.now, "world"),
        state_names: ["x", "y", "z", "vx", "vy", "vz"],
        mean: [1, 0, 1, 0, 0, 0],
        covariance: diagonal([sigma ** 2, 0.0025, 0.0025, 1e-6, 1e-6, 1e-6]),
      });
      await references.publish({ accel: { linear: xyz([3, 2, 0]) } });
      check();
    });

  // The filter looks a little ahead, so its margin is somewhat more than the present κσ.
  const hasMargin = (least) => () => {
    expect(1.5 - wallOf("margin")).toBeGreaterThanOrEqual(least);
    expect(1.5 - wallOf("margin")).toBeLessThan(1.15 * least);
  };
  await believeUntil(0.1, hasMargin(1.644 * 0.1));
  expect(wallOf("safe_set")).toBeCloseTo(1.5, 6);
  expect(layer("margin")[1]).toMatchObject({
    color: { r: expect.closeTo(0.9), b: 0, a: expect.closeTo(0.3) },
    lifetime: { sec: 1, nanosec: 0 },
    pose: { orientation: { w: 1 } },
  });
  expect(new Set(pictures.at(-1).markers.map(({ header }) => header.frame_id))).toEqual(new Set(["world"]));
  await believeUntil(0.2, hasMargin(1.644 * 0.2));
  expect(await client.setParameter("/safety_filter", "safety.delta", 0.01)).toMatchObject({ successful: true });
  await believeUntil(0.2, hasMargin(2.326 * 0.2));
  expect(layer("belief")).toMatchObject([{ pose: { position: xyz([1, 0, 1]) } }]);
  expect(Math.max(...Object.values(layer("belief")[0].scale))).toBeCloseTo(2 * 2.7955 * 0.2, 3);
  await believeUntil(0.2, () => {
    expect(layer("reference")[0].points).toEqual([xyz([1, 0, 1]), xyz([1.75, 0.5, 1])]);
    expect(layer("safe_command")[0].points[1]).toMatchObject({ y: 0.5 });
    expect(layer("safe_command")[0].points[1].x).toBeLessThan(1);
  });

  await obstacles.matched();
  const ball = { name: "ball", shape: SPHERE, center: xyz([-0.5, -0.5, 1]), radius: 0.25, velocity: xyz([0, 0.001]) };
  const thrown = time.now;
  await obstacles.publish({ header: header(thrown, "world"), obstacles: [ball] });
  await believeUntil(0.1, () => expect(layer("safe_set")[2].pose.position.y).toBeGreaterThan(-0.499));
  expect(layer("safe_set")[2]).toMatchObject({ type: 2, scale: xyz([0.5, 0.5, 0.5]) });
  expect(layer("safe_set")[2].pose.position.y).toBeLessThanOrEqual(-0.5 + 0.001 * (time.now - thrown) + 1e-9);
  expect(layer("margin")[2].scale.x).toBeGreaterThan(0.6);

  await obstacles.publish({ obstacles: ["ball", "post"].map((name) => ({ name, shape: REMOVE })) });
  await believeUntil(0.1, () => expect(layer("safe_set")).toHaveLength(1));
  expect(pictures.flatMap(({ markers }) => markers)).toContainEqual(
    expect.objectContaining({ ns: "safe_set", id: 2, action: DELETE }),
  );

  await eventually(async () => {
    await time.advance(0.1);
    expect(pictures.at(-1).markers.map(({ ns }) => ns)).toEqual(["safe_set"]);
  });
});

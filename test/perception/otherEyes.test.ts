import { parseRobot } from "../../src/config/parseParameters.ts";
import { opticsOf } from "../../src/simulation/world/sight/optics.ts";
import { assemble } from "../../src/simulation/study/Study.ts";

const WORLD = { wall: { type: "half_space", normal: [1, 0], offset: 3 } };
const ranger = (yaw) => ({ type: "Range", stddev: 0.01, rate: 10, mount: [0.2, 0, yaw] });
const EYES = {
  "a depth camera": { camera: { type: "PointCloud2", stddev: 0.01, rate: 10, mount: [0.2, 0, 0.3, 0, 0, 0] } },
  "three rangers": { left: ranger(0.45), ahead: ranger(0), right: ranger(-0.45) },
};

test.each(Object.entries(EYES))("a base with only %s drives up to a wall, and stops", (_, perception) => {
  const parameters = parseRobot({
    model: {
      type: "differential_drive",
      radius: 0.2,
      input_min: -1,
      input_max: 1,
      input_rate: 2,
      initial_variance: 1e-4,
    },
    sensors: { odometry: { measures: ["x", "y", "theta"], stddev: 0.005, rate: 50 } },
    perception,
    safety: { delta: 0.001, rate: 20, free_at_start: 0.6 },
    simulation: {
      duration: 8,
      process_noise: 0,
      world: WORLD,
      goal: { position: [6, 0], follow: { look_ahead: 0.9 } },
    },
  }).parameters;
  const { simulator } = assemble({ parameters, method: "bcbf" } as never, () => 0);
  simulator.start("1/0", undefined);
  while (simulator.decide()) {
    expect(simulator.penetration).toBeLessThanOrEqual(0);
    simulator.advance();
  }
  expect(simulator.scenario.robot.state[0]).toBeGreaterThan(2.3);
});

test("a wide beam's rays span its width", () => {
  const { directions, raysPerBeam } = opticsOf("LaserScan", { beams: 4, beam_width: 0.47 }, "scan");
  const bearing = (ray) => Math.atan2(directions[3 * ray + 1], directions[3 * ray]);
  expect(bearing(2 * raysPerBeam)).toBeCloseTo(-0.235);
  expect(bearing(3 * raysPerBeam - 1)).toBeCloseTo(0.235);
});

import { BeliefFilter } from "../../src/index.ts";

test("a planning drone with no speed limit, in open space, approaches a wall and does not flee from it", () => {
  const filter = new BeliefFilter({
    model: { type: "drone", radius: 0.1, input_rate: 30, process_noise: [1e-4, 1e-4, 1e-4, 0.0025, 0.0025, 0.0025] },
    sensors: { position: { measures: ["x", "y", "z"], stddev: 0.02, rate: 50 } },
    safe_set: { wall: { type: "half_space", normal: [1, 0, 0], offset: 1 } },
    safety: { delta: 0.001, rate: 50 },
  });
  const period = 0.02;
  let [x, speed, acceleration, maxX] = [0, 0, 0, 0];
  for (let step = 0; step < 200; step++) {
    filter.measure(step * period, "position", [x, 0, 0]);
    const [command] = filter.filter(step * period, [1, 0, 0]);
    acceleration += Math.max(-30 * period, Math.min(30 * period, command - acceleration));
    speed += period * acceleration;
    x += period * speed;
    maxX = Math.max(maxX, x);
  }
  expect(maxX).toBeLessThan(0.9);
  expect(x).toBeGreaterThan(0.5);
});

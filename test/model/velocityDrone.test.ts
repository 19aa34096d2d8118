import { BeliefFilter } from "../../src/index.ts";

const STEP = 0.02;
const WALL = 3;

function createFilter({ gain = 1, model = {}, onWarning }: { gain?; model?; onWarning? }) {
  const parameters = {
    model: { type: "velocity_drone", process_noise: 1e-8, ...model },
    sensors: { state: { measures: ["x", "y", "z", "vx", "vy", "vz", "yaw"], stddev: 1e-3, rate: 50 } },
    safe_set: { wall: { type: "half_space", normal: [1, 0, 0], offset: WALL } },
    safety: { gain },
  };
  return new BeliefFilter(parameters, { onWarning });
}

/**
 * The maximum x of a drone whose axes share one limit of acceleration. The operator pushes at the wall, and swerves
 * along it to use that acceleration up. The filter is given the true state, so no margin for noise hides an overshoot.
 */
function simulateMaxX({ acceleration, modelledAcceleration = acceleration, gain, swervePeriod }) {
  const filter = createFilter({ gain, model: { constants: { acceleration: modelledAcceleration } } });
  const covariance = [...Array(7).keys()].map((i, _, all) => all.map((j) => (i === j ? 1e-8 : 0)));
  let [position, velocity, maxX] = [[0, 0, 0], [0, 0, 0], 0];
  for (let time = 0; time < 10; time += STEP) {
    filter.setBelief(time, { mean: [...position, ...velocity, 0], covariance });
    const side = (-1) ** Math.floor(time / swervePeriod);
    const command = filter.filter(time, [1, side, side / 2, 0]);
    const desired = velocity.map((v, i) => (command[i] - v) / 0.5);
    const fraction = Math.min(1, acceleration / Math.hypot(...desired));
    position = position.map((p, i) => p + STEP * velocity[i]);
    velocity = velocity.map((v, i) => v + STEP * fraction * desired[i]);
    maxX = Math.max(maxX, position[0]);
  }
  return maxX;
}

test.each([0.7, 2, 3])("with lag and at most %d m/s², a swerving operator stays inside", (acceleration) => {
  for (const gain of [1, 4, 10]) {
    for (const swervePeriod of [0.3, 0.7, 1, 1.5, 3.1, Infinity]) {
      const maxX = simulateMaxX({ acceleration, gain, swervePeriod });
      expect(maxX).toBeLessThanOrEqual(WALL);
      if (acceleration >= 2) expect(maxX).toBeGreaterThan(WALL - 0.4);
    }
  }
});

test("a drone that accelerates less than its model leaves the safe set", () => {
  expect(simulateMaxX({ acceleration: 0.7, modelledAcceleration: 10, gain: 4, swervePeriod: 1 })).toBeGreaterThan(
    WALL + 0.1,
  );
});

test("the yaw rate passes at a wall, and no reference means no motion", () => {
  const filter = createFilter({});
  filter.measure(0, "state", [2.5, 0, 0, 0, 0, 0, 2]);
  const [ux, ...rest] = filter.filter(0, [1, 0.2, 0, -0.7]);
  expect(ux).toBeLessThan(0.2);
  expect(rest).toEqual([0.2, 0, -0.7].map((value) => expect.closeTo(value, 9)));
  expect([...filter.filter(5)]).toEqual(Array(4).fill(expect.closeTo(0, 9)));
});

test.each([
  [{}, []],
  [{ input_max: [2, 2, 1, 1] }, [expect.stringMatching(/top_speed.*1\.5 m\/s.*3\.00 m\/s/)]],
  [{ input_max: [2, 2, 1, 1], constants: { top_speed: 3 } }, []],
])("limits beyond the top speed cause a warning: %j", (model, expected) => {
  const warnings = [];
  createFilter({ model, onWarning: (_, text) => warnings.push(text) });
  expect(warnings).toEqual(expected);
});

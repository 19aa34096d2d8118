// Small forms of the studies of `npm run study`. So few runs cannot show that a share is below δ, only catch one that
// is well above it: study/verdict.ts says what sampling error allows.
import { mostByChance } from "../../src/simulation/study/statistics.ts";
import { meanAndVariance, study } from "./simulationSupport.ts";

/** m. The EKF alone keeps 0.54 m in `slow-sensor`, and the allowance for correlated error may add 15 %. */
const STANDOFFS = { "precise-mocap": 0.2, "large-room": 0.25, wind: 0.3, lag: 0.25, "slow-sensor": 0.62 };

const broken = (results) => results.filter((result) => result.breaksPromise).map((result) => result.case);

test("bcbf keeps δ in the six scenarios, without standing far off", () => {
  const results = study("six", { runs: 150 });
  expect(results).toHaveLength(6);
  expect(broken(results)).toEqual([]);
  // Each run has six pushes. A mean may be over its bound by two standard errors.
  const timid = results.filter(
    ({ scenario, runs, standoff }) => standoff.mean - (2 * standoff.stddev) / Math.sqrt(6 * runs) > STANDOFFS[scenario],
  );
  expect(timid.map(({ scenario, standoff }) => [scenario, standoff.mean])).toEqual([]);
});

test("with delta_over, few runs are ever outside", () => {
  const results = study("span", { runs: 30 });
  expect(results).toHaveLength(4);
  expect(broken(results)).toEqual([]);
  expect(results.filter(({ standoff }) => !(standoff.mean < 0.32))).toEqual([]);
});

test("the published method fails the first four [long]", () => {
  const results = study("published", { runs: 40, duration: 15, cases: 4 });
  expect(broken(results)).toEqual(["precise-mocap", "large-room", "wind", "lag"]);
});

test.each([
  ["operators who aim at corners or at random", "operators", { runs: 100, duration: 10 }, 12],
  ["a round room", "round", { runs: 60, duration: 10 }, 6],
  ["the remedies for a room that is too small", "remedies", { runs: 100, duration: 7 }, 3],
  ["a lag 30 % off", "lag", { runs: 150, duration: 10 }, 4],
  ["random mixes of sensing, room, wind and δ", "sweep", { runs: 100, duration: 10, cases: 15 }, 15],
  ["the 12-state quadrotor", "quadrotor", { runs: 100, duration: 10 }, 2],
])("bcbf keeps δ with %s [long]", (_, name, size, cases) => {
  const results = study(name, size);
  expect(results).toHaveLength(cases);
  expect(broken(results)).toEqual([]);
  // A robot that never went near a wall would keep any promise.
  expect(results.filter(({ standoff }) => !(standoff.min < 0.5))).toEqual([]);
});

test("on flow alone, every run lands before its safe set empties, and not in the first half of that time", () => {
  const [{ landedInTime, landedAt, emptyAt }] = study("landing", { runs: 10 });
  expect(landedInTime.value).toBe(1);
  expect(landedAt.max).toBeLessThan(emptyAt.min);
  expect(landedAt.min).toBeGreaterThan(emptyAt.max / 2);
  // The position's variance grows by Q + R/rate a second. Not even the centre is safe once six walls at 1 m share δ.
  expect(emptyAt.max).toBeLessThan((1 / 2.394) ** 2 / (0.0025 + 0.04 / 50));
});

test("the unicycle passes its obstacle under bcbf and the published method, but not under a state CBF [long]", () => {
  const runs = 400;
  const [bcbf, natural, published, stateCbf] = study("unicycle", { runs });
  for (const { collisions, goalReached } of [bcbf, published]) {
    expect(collisions / runs).toBeLessThanOrEqual(mostByChance(runs, 4 / 2000, 0.01));
    expect(goalReached.high).toBeGreaterThanOrEqual(0.99);
    expect(stateCbf.collisions).toBeGreaterThanOrEqual(10 * Math.max(1, collisions));
  }
  // Theorem 3, in the closed loop.
  expect(published.beliefUnsafe.value).toBeLessThan(natural.beliefUnsafe.value / 5);
});

test("bcbf gets through the corridor, which a state CBF leaves far more often [long]", () => {
  const [bcbf, , stateCbf] = study("corridor", { runs: 200 });
  expect(bcbf.peakViolation.value).toBeLessThanOrEqual(0.05);
  expect(bcbf.goalReached.value).toBeGreaterThanOrEqual(0.9);
  expect(stateCbf.collisionShare.low).toBeGreaterThan(3 * bcbf.collisionShare.high);
});

test("in the cuboid, bcbf keeps δ and grows cautious as the position drifts", () => {
  const [result] = study("cuboid", { runs: 80, cases: 1 });
  const clearanceAround = (when) =>
    meanAndVariance(result.timeline.filter(({ time }) => Math.abs(time - when) < 0.5).map((p) => p.meanClearance)).mean;
  expect(result.breaksPromise).toBe(false);
  expect(clearanceAround(39.5)).toBeGreaterThan(1.5 * clearanceAround(4.5));
});

import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { EmptySetForecast } from "../../src/filter/forecast/EmptySetForecast.ts";
import { DRONE, filterBench } from "../support/filterBench.ts";

const createRoom = (formula) => ({ room: { type: "formula", formula } });
const DISCS = ["9 - x^2 - y^2", "3 - hypot(x, y)"];

/** The probability of being outside the disc of radius 3, by summing the density over it. */
function integrateRisk([x, y], [[xx, xy], [, yy]]) {
  const [rings, spokes] = [600, 360];
  const determinant = xx * yy - xy ** 2;
  let inside = 0;
  for (let ring = 0.5; ring < rings; ring++) {
    const r = (3 * ring) / rings;
    for (let spoke = 0; spoke < spokes; spoke++) {
      const angle = (2 * Math.PI * spoke) / spokes;
      const [dx, dy] = [r * Math.cos(angle) - x, r * Math.sin(angle) - y];
      inside += r * Math.exp(-(yy * dx ** 2 - 2 * xy * dx * dy + xx * dy ** 2) / (2 * determinant));
    }
  }
  return 1 - (inside * 3) / (rings * spokes * Math.sqrt(determinant));
}

describe("a robot that is driven along the wall stays in", () => {
  const computeTangentInput = ([x, y]) => [(-3 * y) / Math.hypot(x, y), (3 * x) / Math.hypot(x, y), 0];

  test.each([...DISCS, "1 - (x/3)^2 - y^2"])("%s", (formula) => {
    const { closest, states, end } = filterBench(DRONE, createRoom(formula)).drive([0.5], computeTangentInput, 12);
    expect(closest).toBeGreaterThan(-1e-3);
    expect(states).not.toContain("infeasible");
    // It was slowed, and not stopped.
    expect(Math.hypot(end[3], end[4])).toBeGreaterThan(0.1);
  });

  test("even a quadrotor", () => {
    const quadrotor = { ...BUILT_IN_MODELS.quadrotor, process_noise: 0 };
    const computeTiltInput = (state) => {
      const [ax, ay] = computeTangentInput(state);
      return [-2 * state[5], -ay / 10, ax / 10, 0];
    };
    expect(filterBench(quadrotor, createRoom(DISCS[0])).drive([0.5], computeTiltInput, 8).closest).toBeGreaterThan(
      -1e-3,
    );
  });
});

describe.each(DISCS)("in the room %s", (formula) => {
  test.each([
    ["narrow", [0.01, 0, 0.01], [1, 0]],
    ["wide", [0.4, 0, 0.4], [0.6, 0.8]],
    ["elongated along the wall", [0.01, 0, 0.6], [1, 0]],
    ["elongated diagonally", [0.3, -0.29, 0.3], [0.6, 0.8]],
  ])("a belief that is %s is no riskier than is stated, nor ten times safer", (_, [xx, xy, yy], direction) => {
    const { safeSet, believe } = filterBench(DRONE, createRoom(formula));
    const belief = believe([], [xx, yy]);
    belief.covariance[1] = belief.covariance[6] = xy;
    let distance = 3;
    do belief.mean.set(direction.map((component) => component * distance));
    while (safeSet.assessRisk(belief, 0.05).risk > 0.05 && (distance -= 0.002) > 0);
    const risk = integrateRisk(belief.mean, [
      [xx, xy],
      [xy, yy],
    ]);
    expect(risk).toBeLessThan(0.05);
    expect(risk).toBeGreaterThan(0.005);
  });

  test("drift is forecast to empty the safe set before the risk at the centre exceeds δ", () => {
    const sensors = { flow: { measures: ["vx", "vy", "vz"], stddev: 0.01, rate: 50 } };
    const drifting = { ...DRONE, process_noise: [0.01, 0.01, 0.01, 1e-4, 1e-4, 1e-4] };
    const { model, safeSet, filter, believe } = filterBench(drifting, createRoom(formula), { reserve: 0 }, sensors);
    const forecast = new EmptySetForecast(model, safeSet);
    forecast.complete(believe([], 1e-6), filter.settings);
    // At the centre the risk is exp(−9/2σ²), and σ² grows by 0.01 a second.
    const latest = 9 / (2 * Math.log(1 / 0.05)) / 0.01;
    expect(forecast.timeToEmpty(0)).toBeLessThan(latest);
    expect(forecast.timeToEmpty(0)).toBeGreaterThan(latest / 2);
  });
});

test("where a curved formula has a zero gradient, a wide belief gives a bounded command", () => {
  const unlimited = { ...DRONE, input_min: -Infinity, input_max: Infinity };
  const { command } = filterBench(unlimited, createRoom("1 - vx^2"));
  for (const speed of [0, 1e-6, 1e-3]) expect(Math.abs(command([0, 0, 0, speed], [0, 0, 0], 1)[0])).toBeLessThan(1e3);
});

test("a formula that has no value outside the room is no fault inside it", () => {
  const { command, filter } = filterBench(DRONE, createRoom("sqrt(9 - x^2 - y^2) - 0.5"));
  command([2.8, 0, 0, 0, 3], [0, 3, 0], 0.01);
  expect(filter.state).not.toBe("fault");
});

test("an obstacle's formula keeps the paper's margin, c − κ√(αᵀΣα)", () => {
  const { safeSet, believe } = filterBench(DRONE, createRoom("x^2 + y^2 - 1"));
  expect(safeSet.assessRisk(believe([2], 0.09), 0.01).margin).toBeCloseTo(3 - 2.3263 * 4 * 0.3, 3);
});

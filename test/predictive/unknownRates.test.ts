import { BeliefFilter } from "../../src/index.ts";
import { bcbf, parsed } from "../simulation/simulationSupport.ts";
import { gaussian } from "../support/noise.ts";
import { fileOf, parametersOf } from "./robots.ts";

const BOUND = { vl: { min: -2, max: 2, lowest: 0 } };

function createCruiseControl(unknown_rates, changes = {}) {
  const { model, safe_set } = parametersOf("acc");
  const sensors = {
    radar: { measures: ["gap", "vl - v"], stddev: [0.5, 0.2], rate: 20 },
    wheel: { measures: ["v"], stddev: 0.1, rate: 20 },
  };
  const warnings: string[] = [];
  const filter = new BeliefFilter(
    { model: { ...model, unknown_rates }, sensors, safe_set, safety: { delta: 0.05 }, ...changes },
    { onWarning: (key, text) => key === "caution" && warnings.push(text) },
  );
  return { filter, warnings };
}

/** Full throttle behind a lead car that brakes to a stop. Returns the distance beyond the headway, in m. */
function followLeadCar({ filter }, brakesAt: number) {
  const [noise, tick] = [gaussian(3), 0.05];
  let [gap, v, lead] = [100, 20, 14];
  const headway = { min: Infinity, atBraking: NaN, atEnd: NaN };
  for (let time = 0; time < brakesAt + 14; time += tick) {
    filter.measure(time, "radar", [gap + 0.5 * noise(), lead - v + 0.2 * noise()]);
    filter.measure(time, "wheel", [v + 0.1 * noise()]);
    const [force] = filter.filter(time, [4856]);
    gap += tick * (lead - v);
    v += (tick * (force - 0.1 - 5 * v - 0.25 * v * v)) / 1650;
    headway.atEnd = gap - 1.8 * v;
    headway.min = Math.min(headway.min, headway.atEnd);
    if (time < brakesAt) headway.atBraking = headway.atEnd;
    else lead = Math.max(0, lead - 2 * tick);
  }
  return headway;
}

test("a lead car that brakes while it is being caught up breaks the headway, unless the bound is stated", () => {
  expect(followLeadCar(createCruiseControl({}), 3).min).toBeLessThan(-2);
  const bounded = createCruiseControl(BOUND);
  expect(bounded.warnings).toEqual([]);
  expect(followLeadCar(bounded, 3).min).toBeGreaterThan(0);
});

test("with the bound it still follows closely, and draws up behind the stopped car", () => {
  const { min, atBraking, atEnd } = followLeadCar(createCruiseControl(BOUND), 15);
  expect(min).toBeGreaterThan(0);
  expect(atBraking).toBeLessThan(4);
  expect(atEnd).toBeLessThan(4);
});

test("the simulator's lead car stops at its lowest speed", () => {
  const sets = ["model.unknown_rates.vl={min: -2.0, lowest: 0.0}", "simulation.wind={states: [vl], steady: [-2.0]}"];
  const args = ["--runs", "2", "--threads", "1", "--json", ...sets.flatMap((set) => ["--set", set])];
  expect(parsed(bcbf(["simulate", fileOf("acc"), ...args])).peak_violation).toBe(0);
});

test("a bound that plans cannot cover causes a warning", () => {
  expect(createCruiseControl({ vl: { min: -2 } }).warnings).toContainEqual(
    expect.stringMatching(/for ever.*Set lowest/),
  );
  expect(createCruiseControl({ vl: { min: -9, lowest: 0 } }).warnings).toContainEqual(
    expect.stringMatching(/as outliers/),
  );
  const safe_set = { near: { type: "formula", formula: "200 - gap" }, far: { type: "formula", formula: "gap" } };
  expect(createCruiseControl(BOUND, { safe_set }).warnings).toContainEqual(expect.stringMatching(/both ends/));
});

test.each([
  [{ lead: { min: -2 } }, /"lead"/],
  [{ vl: { min: 2 } }, /unknown_rates.vl.min/],
  [{ vl: { lowest: 1, highest: 0 } }, /above lowest/],
])("%j is refused", (bound, cause) => {
  expect(() => createCruiseControl(bound)).toThrow(cause);
});

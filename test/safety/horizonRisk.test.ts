import { Matrix } from "ml-matrix";
import { buildRobot } from "../../src/config/buildRobot.ts";
import { readScenario } from "../../src/cli/simulation/readScenario.ts";
import { Belief } from "../../src/estimation/Belief.ts";
import { deviationsFor, tail } from "../../src/estimation/normal.ts";
import { listConfigurationWarnings } from "../../src/filter/warnings/configurationWarnings.ts";
import { computeCrossingRate, computeClearanceProcess } from "../../src/filter/horizonRisk/crossings.ts";
import { Pipeline } from "../../src/pipeline/Pipeline.ts";
import { readdirSync } from "node:fs";

const buildScenarioRobot = (scenario, set = {}) =>
  buildRobot(
    readScenario(
      scenario,
      Object.entries(set).map(([key, value]) => `${key}=${JSON.stringify(value)}`),
    ),
  );
const computeInstantDelta = (scenario, set) => buildScenarioRobot(scenario, set).supervisor.perInstant.delta;
const diagonal = (...values) => Matrix.diag(values);
/** A quantity that is known exactly, with noise of these densities on it and on its rates. */
const createExactNoiseModel = (...noise) => ({
  seconds: 1,
  error: diagonal(...noise.map(() => 0)),
  correctionRate: diagonal(...noise),
  noise: diagonal(...noise),
});

describe("the rate of first crossings", () => {
  test("with noise on the position itself, is that of Ornstein and Uhlenbeck's process", () => {
    const [q, p, level] = [0.02, 3, 3.5];
    const process = computeClearanceProcess(createExactNoiseModel(q, 0), p, 0);
    expect(process.deviation).toBeCloseTo(Math.sqrt(q / (2 * p)), 12);
    // Siegert's mean time to first passage.
    let time = 0;
    for (let x = 0.0005; x < level; x += 0.001) {
      time += (0.001 * Math.sqrt(2 * Math.PI) * Math.exp(x ** 2 / 2) * tail(-x)) / p;
    }
    expect(computeCrossingRate(process, level) * time).toBeGreaterThan(1);
    expect(computeCrossingRate(process, level) * time).toBeLessThan(1.1);
  });

  test("with noise on the velocity, is Rice's for a critically damped oscillator", () => {
    const [q, p] = [0.02, 3];
    const process = computeClearanceProcess(createExactNoiseModel(0, q, 0), p, 0);
    expect(process.deviation).toBeCloseTo(Math.sqrt(q / (4 * p ** 3)), 12);
    expect(computeCrossingRate(process, 3)).toBeCloseTo((p / (2 * Math.PI)) * Math.exp(-4.5), 12);
  });

  test("of an error that never changes, is zero: it is one draw", () => {
    const process = computeClearanceProcess({ ...createExactNoiseModel(0, 0, 0), error: diagonal(0.04, 0, 0) }, 4, 0.1);
    expect([process.deviation, computeCrossingRate(process, 2)]).toEqual([0.2, 0]);
  });
});

describe("safety.delta_over", () => {
  test("left out, leaves δ as it is; and a longer horizon leaves less of it for each instant", () => {
    const risks = [0, 30, 300, 3000].map((horizon) => computeInstantDelta("wind", { "safety.delta_over": horizon }));
    expect(risks[0]).toBe(0.05);
    for (const i of [1, 2, 3]) expect(risks[i]).toBeLessThan(risks[i - 1] / 2);
  });

  test("counts on no slack in the margin where messages bring their own covariance", () => {
    const set = { "safety.delta_over": 30 };
    const odometry = { ...set, "sensors.position.type": "Odometry" };
    expect(computeInstantDelta("wind", odometry)).toBeLessThan(computeInstantDelta("wind", set) / 5);
    expect(computeInstantDelta("wind", { ...odometry, "sensors.position.use_covariance": false })).toBe(
      computeInstantDelta("wind", set),
    );
  });

  test("changed while running, moves the margins, the status and the forecast as that δ for each instant does", () => {
    const after = (change) => {
      const pipeline = new Pipeline(buildScenarioRobot("flow-drift"), { forecast: "complete" });
      pipeline.supervisor.configure({ ...pipeline.supervisor.settings, ...change });
      pipeline.setBelief(Belief.initial(pipeline.robot.model));
      pipeline.setReference(0, [3, 0, 0]);
      const record = pipeline.step(0);
      const { delta, margin, timeToEmpty } = record.createSnapshot();
      return { delta, margin, timeToEmpty, margins: record.listMargins() };
    };
    const [plain, spanned] = [after({}), after({ delta_over: 30 })];
    expect(spanned).toEqual(after({ delta: spanned.delta }));
    expect(spanned.timeToEmpty).toBeLessThan(0.9 * plain.timeToEmpty);
    expect(spanned.margin).toBeLessThan(plain.margin);
    expect(deviationsFor(spanned.delta)).toBeGreaterThan(2);
  });

  test("too strict to plan for, is refused, and the old settings stay", () => {
    const { supervisor } = buildScenarioRobot("wind");
    const strict = { ...supervisor.settings, delta: 1e-9, delta_over: 1e12 };
    expect(() => supervisor.configure(strict)).toThrow(/delta_over.*Shorten the span/);
    expect([supervisor.settings.delta_over, supervisor.perInstant.delta]).toEqual([0, 0.05]);
  });
});

describe("a room that is too small for δ", () => {
  const listDeltaWarnings = (scenario, set) =>
    listConfigurationWarnings(buildScenarioRobot(scenario, set)).filter((text) => /^safety.delta/.test(text));

  test.each([
    ["a small δ", "slow-sensor", { "safety.delta": 0.01 }],
    ["a risk horizon", "slow-sensor", { "safety.delta_over": 30 }],
    ["a wind that may be strong", "slow-sensor", { "model.disturbance.initial_variance": 0.25 }],
  ])("is warned of with %s, and each remedy ends the warning", (_, scenario, set) => {
    const [warning] = listDeltaWarnings(scenario, set);
    const rate = buildScenarioRobot(scenario).model.sensors[0].rate * Number(/([\d.]+) times as fast/.exec(warning)[1]);
    expect(listDeltaWarnings(scenario, { ...set, "sensors.position.rate": rate })).toEqual([]);
    for (const [, delta] of warning.matchAll(/raise safety.delta to (0\.\d+)/g)) {
      expect(listDeltaWarnings(scenario, { ...set, "safety.delta": Number(delta) })).toEqual([]);
    }
  });

  test("does not suggest a faster sensor if no rate is sufficient", () => {
    const narrow = { "safe_set.room.min": [-0.1, -1, 0], "safe_set.room.max": [0.1, 1, 2] };
    expect(listDeltaWarnings("wind", narrow)).toEqual([expect.stringMatching(/Widen the safe set(?!.*as fast)/)]);
  });

  test("is not seen in any shipped file", () => {
    const files = ["config", "config/scenarios"].flatMap((directory) =>
      readdirSync(directory).flatMap((name) => (name.endsWith(".yaml") ? `${directory}/${name}` : [])),
    );
    expect(files.length).toBeGreaterThan(10);
    expect(files.flatMap((file) => listDeltaWarnings(file, {}))).toEqual([]);
  });
});

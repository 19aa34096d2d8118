import { createHash } from "node:crypto";
import { Belief } from "../../src/estimation/Belief.ts";
import { Ekf } from "../../src/estimation/Ekf.ts";
import { MeasurementJump } from "../../src/filter/barrier/MeasurementJump.ts";
import { deviationsFor } from "../../src/estimation/normal.ts";
import { filterBench } from "../support/filterBench.ts";

// The paper's example: a wall at 2, Σ⁻ = 0.3, R = 0.1, δ = 0.01.
const [PRIOR, NOISE, DELTA] = [0.3, 0.1, 0.01];
const KAPPA = deviationsFor(DELTA);
const SAMPLES = 40_000;

function sampleNormal(label) {
  const bytes = createHash("sha256").update(label).digest();
  const [u, v] = [0, 6].map((at) => (bytes.readUIntBE(at, 6) + 0.5) / 2 ** 48);
  return Math.sqrt(-2 * Math.log(u)) * Math.cos(2 * Math.PI * v);
}

function createExample(epsilon) {
  return filterBench(
    { states: ["x"], inputs: ["u"], dynamics: { x: "u" }, process_noise: 0 },
    { wall: { type: "half_space", normal: [1], offset: 2 } },
    { method: "published", delta: DELTA, epsilon },
    { position: { measures: ["x"], stddev: Math.sqrt(NOISE), rate: 10 } },
  );
}

/** Drives the belief to its barrier, then samples true states and measurements, and fuses each. */
function sampleExitFraction(epsilon) {
  const { model, safeSet, drive, believe } = createExample(epsilon);
  const prior = believe(drive([-1], [5], 5, PRIOR).end, PRIOR);
  const ekf = new Ekf(model);
  const posterior = new Belief(1);
  let exitCount = 0;
  for (let i = 0; i < SAMPLES; i++) {
    const truth = prior.mean[0] + Math.sqrt(PRIOR) * sampleNormal(`state ${i}`);
    posterior.copyFrom(prior);
    ekf.update(posterior, 0, [truth + Math.sqrt(NOISE) * sampleNormal(`noise ${i}`)]);
    if (safeSet.assessRisk(posterior, DELTA).margin < 0) exitCount++;
  }
  return exitCount / SAMPLES;
}

const computeTolerance = (fraction) => 4 * Math.sqrt((fraction * (1 - fraction)) / SAMPLES);

test("Theorem 2: the bound is the paper's, and is met with equality on the barrier", () => {
  const { model, safeSet, believe } = createExample(0.5);
  const jump = new MeasurementJump(model);
  jump.predictUpdate(safeSet.table, believe([0], PRIOR), new Float64Array(1));
  const bound = jump.computeExitBound(0, KAPPA);
  expect(bound).toBeCloseTo(0.089617, 6);
  expect(Math.abs(sampleExitFraction(0.5) - bound)).toBeLessThan(computeTolerance(bound));
});

test.each([0.05, 0.01])("Theorem 3: the filter's margin reduces the exit probability to ε = %s", (epsilon) => {
  expect(Math.abs(sampleExitFraction(epsilon) - epsilon)).toBeLessThan(computeTolerance(epsilon));
});

import { Matrix } from "ml-matrix";
import { tail } from "../../estimation/normal.ts";
import { binomial } from "../../model/numbers.ts";
import type { ClearanceNoiseModel } from "./ClearanceNoiseModel.ts";

/** The true clearance of a robot that is held at its margin, as a Gaussian process. */
export interface ClearanceProcess {
  deviation: number;
  /** λ, 1/s: its correlation falls as 1 − λ|t| − ω²t²/2. This part is from noise on the clearance itself. */
  roughness: number;
  /** ω, rad/s. */
  frequency: number;
}

/**
 * The true state is the belief's mean plus its error, which are independent. The mean rejects each measurement's
 * correction with every pole at −`gain`, and the error grows during the command's `latency`.
 */
export function computeClearanceProcess(model: ClearanceNoiseModel, gain: number, latency: number): ClearanceProcess {
  const degree = model.error.rows - 1;
  // A correction d leaves the mean offset by Σₖ modes[k]·d · tᵏe⁻ᵖᵗ/k!, where modes[k] applies (d/dt + p)ᵏ.
  const polynomials = createMatrix(degree, degree + 1, (k, i) => binomial(k, i) * gain ** (k - i));
  const modes = polynomials.mmul(createMatrix(degree + 1, degree + 1, (i, j) => computeTaylorWeight(j - i, latency)));
  const rates = createMatrix(degree, degree, (k, l) => (l === k ? -gain : Number(l === k + 1))).mmul(modes);
  const responses = [modes, rates];
  const overlaps = createMatrix(degree, degree, (k, l) => binomial(k + l, k) / (2 * gain) ** (k + l + 1));
  const covariance = (i: number, j: number): number =>
    predictErrorCovariance(model, latency, i, j) +
    responses[i].mmul(model.correctionRate).mmul(responses[j].transpose()).mul(overlaps).sum();
  const variance = covariance(0, 0);
  // The part of the rate that is correlated with the clearance only restores it, or scales it with the margin.
  const freeRate = Math.max(0, covariance(1, 1) - covariance(0, 1) ** 2 / variance);
  return {
    deviation: Math.sqrt(variance),
    roughness: model.noise.get(0, 0) / (2 * variance),
    frequency: Math.sqrt(freeRate / variance),
  };
}

/** 1/s. The first-passage rate at `level` deviations: Pickands' for the rough part, plus Rice's for the smooth. */
export function computeCrossingRate({ roughness, frequency }: ClearanceProcess, level: number): number {
  return roughness * Math.max(1, level ** 2) * tail(level) + (frequency / (2 * Math.PI)) * Math.exp(-(level ** 2) / 2);
}

/** A time interval in which a margin of κ equals `slack`·κ true standard deviations. */
export interface RiskInterval extends ClearanceProcess {
  seconds: number;
  slack: number;
}

/** The probability of starting outside or crossing within `horizon`, if it contains the worst intervals. */
export function computeHorizonRisk(horizon: number, intervals: readonly RiskInterval[], kappa: number): number {
  const rated = intervals.map((each) => ({ ...each, rate: computeCrossingRate(each, each.slack * kappa) }));
  let risk = tail(kappa * Math.min(...intervals.map(({ slack }) => slack)));
  let remaining = horizon;
  for (const { seconds, rate } of rated.sort((a, b) => b.rate - a.rate)) {
    risk += rate * Math.min(seconds, remaining);
    remaining -= Math.min(seconds, remaining);
  }
  return risk;
}

/** The covariance of the errors in the `i`th and `j`th derivatives, after `seconds` without measurements. */
export function predictErrorCovariance(model: ClearanceNoiseModel, seconds: number, i: number, j: number): number {
  const { error, noise } = model;
  return createMatrix(error.rows - i, error.rows - j, (k, l) => {
    const weight = computeTaylorWeight(k, seconds) * computeTaylorWeight(l, seconds);
    return weight * (error.get(i + k, j + l) + (noise.get(i + k, j + l) * seconds) / (k + l + 1));
  }).sum();
}

/** tᵏ/k!, or 0 for a negative k. */
function computeTaylorWeight(k: number, t: number): number {
  return k <= 0 ? Number(k === 0) : (computeTaylorWeight(k - 1, t) * t) / k;
}

function createMatrix(rows: number, columns: number, getEntry: (i: number, j: number) => number): Matrix {
  return new Matrix(Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => getEntry(i, j))));
}

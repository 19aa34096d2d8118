import type { Share, Spread } from "./SimulationResult.ts";

/** The standard normal quantile of a two-sided 95 % interval. */
const Z = 1.959963984540054;

/** Running sums of a quantity. Plain data, so that it can cross threads. */
export interface Moments {
  count: number;
  sum: number;
  squares: number;
  min: number;
  max: number;
}

export function noMoments(): Moments {
  return { count: 0, sum: 0, squares: 0, min: Infinity, max: -Infinity };
}

export function addSample(moments: Moments, value: number): void {
  moments.count++;
  moments.sum += value;
  moments.squares += value * value;
  if (value < moments.min) moments.min = value;
  if (value > moments.max) moments.max = value;
}

export function addMoments(total: Moments, part: Moments): void {
  total.count += part.count;
  total.sum += part.sum;
  total.squares += part.squares;
  total.min = Math.min(total.min, part.min);
  total.max = Math.max(total.max, part.max);
}

export function spreadOf({ count, sum, squares, min, max }: Moments): Spread {
  const mean = sum / count;
  const variance = min < max ? (squares - sum * mean) / (count - 1) : 0;
  return { mean, stddev: Math.sqrt(Math.max(0, variance)), min, max };
}

/** A share of independent runs, with Wilson's interval, which holds near 0 and 1 too. */
export function shareOfRuns(hits: number, runs: number): Share {
  const centre = (hits + (Z * Z) / 2) / (runs + Z * Z);
  const half = (Z * Math.sqrt((hits * (runs - hits)) / runs + (Z * Z) / 4)) / (runs + Z * Z);
  return { value: hits / runs, low: hits === 0 ? 0 : centre - half, high: hits === runs ? 1 : centre + half };
}

/** In how many steps of each run something happened, and how many steps the run had. */
export interface StepCounts {
  hits: Moments;
  steps: Moments;
  /** The sum of hits × steps. */
  products: number;
}

export function noStepCounts(): StepCounts {
  return { hits: noMoments(), steps: noMoments(), products: 0 };
}

export function addRun(counts: StepCounts, hits: number, steps: number): void {
  addSample(counts.hits, hits);
  addSample(counts.steps, steps);
  counts.products += hits * steps;
}

export function addStepCounts(total: StepCounts, part: StepCounts): void {
  addMoments(total.hits, part.hits);
  addMoments(total.steps, part.steps);
  total.products += part.products;
}

/** A share of steps. Steps of one run go together, so the interval comes from the scatter between runs. */
export function shareOfSteps({ hits, steps, products }: StepCounts): Share {
  const runs = steps.count;
  const value = hits.sum / steps.sum;
  const scatter = hits.squares - 2 * value * products + value * value * steps.squares;
  // Runs that all agree show no scatter, yet a rare run may differ.
  const half =
    hits.min === hits.max
      ? shareOfRuns(0, runs).high
      : (Z * Math.sqrt(Math.max(0, (scatter * runs) / (runs - 1)))) / steps.sum;
  return { value, low: Math.max(0, value - half), high: Math.min(1, value + half) };
}

/** The smallest share of `runs` that chance exceeds with probability `alarm` at most, if the true share is `delta`. */
export function mostByChance(runs: number, delta: number, alarm: number): number {
  // The binomial distribution, summed from zero. Its terms are kept as logarithms, as the first ones underflow.
  let count = 0;
  let logTerm = runs * Math.log1p(-delta);
  for (let beyond = 1 - Math.exp(logTerm); beyond > alarm && count < runs; beyond -= Math.exp(logTerm)) {
    count++;
    logTerm += Math.log(((runs - count + 1) / count) * (delta / (1 - delta)));
  }
  return count / runs;
}

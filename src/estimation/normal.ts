import cdf from "@stdlib/stats-base-dists-normal-cdf";
import quantile from "@stdlib/stats-base-dists-normal-quantile";

/** Pr[Z > z] for a standard normal Z. */
export function tail(z: number): number {
  return cdf(-z, 0, 1);
}

/** κ = Φ⁻¹(1 − δ): how many standard deviations leave a risk of δ. */
export function deviationsFor(risk: number): number {
  return 0 - quantile(risk, 0, 1);
}

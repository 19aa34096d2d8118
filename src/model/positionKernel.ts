import { jacobian } from "../expression/calculus.ts";
import { compile, type Compiled } from "../expression/compile.ts";
import type { Model } from "./Model.ts";

/**
 * Takes (state, covariance, out), and writes the position's three coordinates, then the sum of their variances.
 * Coordinates that the robot lacks, and those beyond the first `axisCount`, are zero.
 */
export function compilePositionKernel({ graph, position, state, size }: Model, axisCount = 3): Compiled {
  const axes = position.slice(0, axisCount);
  const covariance = graph.congruence(jacobian(graph, axes, state), graph.symmetric("covariance", size));
  const out = [0, 1, 2].map((axis) => axes.at(axis) ?? graph.zero);
  const variance = graph.sum(covariance.map((row, axis) => row[axis]));
  return compile({ arrays: ["state", "covariance", "out"], outputs: { out: [...out, variance] } });
}

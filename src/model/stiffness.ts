import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { evaluate, jacobian } from "../expression/calculus.ts";
import { LIMITS } from "../input/limits.ts";
import { ParameterError } from "../input/ParameterError.ts";
import type { Model } from "./Model.ts";

/** 1/s. The largest eigenvalue of A at the initial state, which an integration step must resolve. */
export function computeFastestMode({ graph, dynamics, state, input, initialState, size }: Model): number {
  const slopes = evaluate(graph, jacobian(graph, dynamics, state).flat(), [...state, ...input], initialState);
  const modes = new EigenvalueDecomposition(Matrix.from1DArray(size, size, slopes));
  return Math.max(...modes.realEigenvalues.map((real, i) => Math.hypot(real, modes.imaginaryEigenvalues[i])));
}

/** Throws ParameterError for a model whose integration would not fit into a control period. */
export function checkStiffness(model: Model, maxRate: number = LIMITS.fastestMode): void {
  const rate = computeFastestMode(model);
  if (!(rate > maxRate * (1 + 1e-9))) return;
  throw new ParameterError(
    "model.dynamics",
    `is too stiff: its shortest time constant is ${(1 / rate).toPrecision(2)} s, and the limit is ${1 / maxRate} s. ` +
      "Replace that state by its steady value, and add the time constant to model.lag.",
  );
}

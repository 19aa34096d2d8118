// Compiled bounds that `ConstraintCullingRadius` needs in addition to its probe barriers.

import { compile, type Compiled } from "../../expression/compile.ts";
import { type Expr, isConstant } from "../../expression/Graph.ts";
import { computeLieDerivatives } from "../../model/lieDerivatives.ts";
import type { Model } from "../../model/Model.ts";
import type { ConstraintForm } from "../../safeSet/ConstraintForm.ts";
import { buildCovariances, buildReactionTime } from "./barrierKernel.ts";
import { buildGuardMotion } from "./stoppingPoint.ts";

/**
 * Layout of the array "out". `distance` bounds the braking distance, and `maxChange` its rate under any input. `offset`
 * holds, for each axis, the signed terms of distance + maxChange/gain.
 */
export const BRAKING_BOUNDS = { distance: 0, maxChange: 1, offset: 2, size: 5 } as const;

/** `isStraight` is whether each input accelerates in a constant direction. Otherwise `offset` is invalid. */
export function compileBrakingBounds(model: Model, maxInputs: Float64Array): { bound: Compiled; isStraight: boolean } {
  const { graph } = model;
  const abs = (term: Expr): Expr => graph.unary("abs", term);
  const buildMaxChange = (part: Expr): Expr => {
    const { rates, gains } = computeLieDerivatives(model, part, 1);
    return graph.sum([rates[0], ...gains.map((gain, k) => graph.scale(maxInputs[k], gain))].map(abs));
  };
  const reaction = buildReactionTime(model);
  const signed = (part: Expr): Expr =>
    graph.add(part, graph.mul(graph.unary("sign", part), graph.mul(reaction, buildMaxChange(part))));
  const { displacements, inputGains } = buildGuardMotion(model);
  const offset = model.guardPoint.map((_, axis) => graph.sum(displacements.map((each) => signed(each[axis]))));
  const components = displacements.flat();
  const out = [graph.sum(components.map(abs)), graph.sum(components.map(buildMaxChange)), ...offset];
  return {
    bound: compile({ arrays: ["state", "held", "inverseDeceleration", "scalars", "out"], outputs: { out } }),
    isStraight: inputGains.flat().every(isConstant),
  };
}

/** Upper bound on the position variance in any direction: the maximum absolute row sum (Gershgorin). */
export function compileMaxVariance(model: Model, form: ConstraintForm): Compiled {
  const { graph } = model;
  const sums = buildCovariances(model, form).flatMap((covariance) =>
    covariance.map((row) => graph.sum(row.map((entry) => graph.unary("abs", entry)))),
  );
  const out = [sums.reduce((a, b) => graph.binary("max", a, b))];
  return compile({ arrays: ["state", "covariance", "held", "scalars", "out"], outputs: { out } });
}

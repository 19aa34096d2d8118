// Formulas for the stopping point if each input cancels its own component of the velocity. The limits are a box, so the
// inputs brake independently, and a constraint does not restrict an input that does not move the robot towards it.

import { jacobian, substitute } from "../../expression/calculus.ts";
import type { Expr } from "../../expression/Graph.ts";
import { leastSquares } from "../../expression/leastSquares.ts";
import { type LieDerivatives, computeLieDerivatives, computeRelativeDegree } from "../../model/lieDerivatives.ts";
import type { Model } from "../../model/Model.ts";
import type { ConstraintForm } from "../../safeSet/ConstraintForm.ts";

export interface GuardMotion {
  /** Of the guard point, on each axis. Zero on one that the inputs do not accelerate. */
  velocity: Expr[];
  /** For each input, how it accelerates the point. */
  inputGains: Expr[][];
  /** For each input, the time integral that produces this velocity. */
  impulse: Expr[];
  /** The input that would keep this velocity. */
  equilibrium: Expr[];
  /** For each input, the displacement while it brakes. It reads `BrakingAuthority`'s array "inverseDeceleration". */
  displacements: Expr[][];
}

export function buildGuardMotion(model: Model): GuardMotion {
  const { graph, input } = model;
  const zeroChain: LieDerivatives = { rates: [graph.zero, graph.zero], gains: input.map(() => graph.zero) };
  const chains = model.guardPoint.map((axis) =>
    computeRelativeDegree(model, axis) === 2 ? computeLieDerivatives(model, axis, 2) : zeroChain,
  );
  const columns = input.map((_, k) => chains.map(({ gains }) => gains[k]));
  const velocity = chains.map(({ rates }) => rates[0]);
  const negatedDrift = chains.map(({ rates }) => graph.neg(rates[1]));
  const [impulse, equilibrium] = leastSquares(graph, columns, [velocity, negatedDrift]);
  const displacements = columns.map((column, k) => {
    const squared = graph.mul(impulse[k], graph.unary("abs", impulse[k]));
    return column.map((gain) => graph.mul(gain, graph.mul(graph.variable("inverseDeceleration", k), squared)));
  });
  return { velocity, inputGains: columns, impulse, equilibrium, displacements };
}

/**
 * For a position constraint of degree 2: the clearance after `reaction` seconds and braking, and the point of
 * linearization. Displacements away from the constraint may end first, so they are ignored.
 */
export function buildStopClearance(model: Model, form: ConstraintForm, reaction: Expr): { value: Expr; at: Expr[] } {
  const { graph } = model;
  const origin = [...form.coordinates.guarded];
  const point = graph.vector("point", origin.length);
  const { velocity, displacements } = buildGuardMotion(model);
  const [gradient] = jacobian(graph, [form.guardedAtPoint], point);
  const slope = substitute(graph, gradient, point, origin);
  // min(0, gain), as a product whose derivatives cost one operation each.
  const losses = displacements
    .map((displacement) => graph.dot(slope, displacement))
    .map((gain) => graph.mul(gain, graph.scale(0.5, graph.sub(graph.one, graph.unary("sign", gain)))));
  const [rate] = computeLieDerivatives(model, form.guarded, 2).rates;
  const byTangent = graph.sum([form.guarded, graph.mul(reaction, rate), ...losses]);
  if (!form.isConcave) return { value: byTangent, at: origin };

  // The braking path lies in the box of the displacements. A concave clearance has its minimum at a corner of it.
  const isPositive = (x: Expr): Expr => graph.unary("sign", graph.binary("fmax", graph.zero, x));
  const buildPath = (fractions: Expr[]): Expr[] =>
    velocity.map((speed, axis) =>
      graph.dot([reaction, ...fractions], [speed, ...displacements.map((displacement) => displacement[axis])]),
    );
  const middle = buildPath(displacements.map(() => graph.constant(0.5))).map((move, i) => graph.add(origin[i], move));
  const middleSlope = substitute(graph, gradient, point, middle);
  const path = buildPath(displacements.map((each) => isPositive(graph.neg(graph.dot(middleSlope, each)))));
  const interpolate = (fraction: Expr): Expr[] =>
    origin.map((axis, i) => graph.add(axis, graph.mul(fraction, path[i])));
  const valueAt = (at: Expr[]): Expr => substitute(graph, [form.guardedAtPoint], point, at)[0];
  const isCloser = isPositive(graph.sub(byTangent, valueAt(interpolate(graph.one))));
  const at = interpolate(isCloser);
  return { at, value: graph.dot([isCloser, graph.sub(graph.one, isCloser)], [valueAt(at), byTangent]) };
}

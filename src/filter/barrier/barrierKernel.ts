import { covarianceRate, noiseDensity, spreadAhead } from "../../estimation/beliefDynamics.ts";
import { derivative, jacobian } from "../../expression/calculus.ts";
import { type CompiledLoop, compileLoop } from "../../expression/compile.ts";
import type { Expr } from "../../expression/Graph.ts";
import type { Model } from "../../model/Model.ts";
import { binomial } from "../../model/numbers.ts";
import { checkRelativeDegree } from "./checkRelativeDegree.ts";
import { buildStopClearance } from "./stoppingPoint.ts";
import {
  type LieDerivatives,
  MAX_RELATIVE_DEGREE,
  holdInput,
  computeLieDerivatives,
  createMeanFlow,
} from "../../model/lieDerivatives.ts";
import { GEOMETRY, type ConstraintForm } from "../../safeSet/ConstraintForm.ts";
import type { Method } from "../methods.ts";

/** The array "scalars". `lead` is how far, in s, σ is taken ahead of the covariance, reaction time apart. */
export const SCALARS = { kappa: 0, lead: 1, gain: 2, size: 3 } as const;
/** A row of the array "stops": the clearance where the robot would stop, its rate at zero input, and that rate's gains. */
export const STOP = { value: 0, drift: 1, gains: 2 } as const;

const INPUT_ARRAYS = ["state", "covariance", "held", "time", "scalars", "inverseDeceleration", "geometry"];
const ARRAYS = [...INPUT_ARRAYS, "values", "deviations", "rates", "gains", "stops"];
/** Keeps the slope of √variance finite when the belief is certain. */
const MIN_VARIANCE = 1e-30;
/** Maximum ratio of a curved formula's σ to its linearized σ. At zero gradient no input could gain a margin. */
const MAX_CURVATURE_RATIO = 4;

interface Barrier extends LieDerivatives {
  value: Expr;
  deviation: Expr;
  /** Laid out by STOP, or empty. */
  stop: Expr[];
}

/**
 * For each constraint of one form, writes c(μ), the deviation σ that its margin is made of, and the barrier's
 * derivatives with their gains in the input. It takes its arrays in the order of ARRAYS.
 */
export function compileBarrierKernel(model: Model, form: ConstraintForm, method: Method): CompiledLoop {
  checkRelativeDegree(form);
  const buildBarrier = method.isPublished ? buildPublishedBarrier : buildBcbfBarrier;
  const { value, deviation, rates, gains, stop } = buildBarrier(model, form, method);
  const inputs = model.input.length;
  const outputs = { values: [value], deviations: [deviation], rates, gains, stops: stop };
  const strides = { values: 1, deviations: 1, rates: MAX_RELATIVE_DEGREE, gains: inputs, stops: STOP.gains + inputs };
  return compileLoop({ arrays: ARRAYS, outputs }, { geometry: GEOMETRY.stride, ...strides });
}

/** h = c(μ) − κσ, differentiated along the motion of the whole belief. */
function buildPublishedBarrier(model: Model, form: ConstraintForm): Barrier {
  const { graph } = model;
  const variance = form.buildVariance(form.coordinates.guarded, form.buildCovariance("guarded"));
  const deviation = graph.sqrt(graph.binary("max", variance, graph.constant(MIN_VARIANCE)));
  const barrier = graph.sub(form.guarded, graph.mul(graph.variable("scalars", SCALARS.kappa), deviation));
  const mean = createMeanFlow(model);
  const flow = {
    variables: [...mean.variables, ...graph.symmetric("covariance", model.size).flat()],
    rates: [...mean.rates, ...covarianceRate(model, noiseDensity(model, graph.zero)).flat()],
  };
  return { value: form.guarded, deviation, stop: [], ...computeLieDerivatives(model, barrier, form.degree, flow) };
}

/**
 * The margin is treated as constant, since the next measurement undoes the drift of σ. To compensate, σ is predicted
 * without measurements over the filter's reaction time.
 */
function buildBcbfBarrier(model: Model, form: ConstraintForm, { plansBraking }: Method): Barrier {
  const { graph } = model;
  const covariances = buildCovariances(model, form);
  const stops = plansBraking && form.isOnPosition && form.degree === 2;
  const stop = stops ? buildStopClearance(model, form, buildReactionTime(model)) : undefined;
  const at = stop?.at ?? form.coordinates.guarded;
  const barrier = {
    value: form.guarded,
    ...computeLieDerivatives(model, form.guarded, form.degree),
    stop: stop ? appendRate(model, stop.value) : [],
  };
  const buildMax = (terms: Expr[]): Expr => terms.reduce((a, b) => graph.binary("max", a, b));
  const linear = graph.sqrt(
    buildMax([graph.zero, ...covariances.map((covariance) => form.buildVariance(at, covariance))]),
  );
  if (!form.isConcave) return { ...barrier, deviation: linear };
  const curved = buildMax(covariances.map((covariance) => form.buildDeviation(at, covariance)));
  const excess = graph.sub(curved, graph.scale(MAX_CURVATURE_RATIO, linear));
  return { ...barrier, deviation: graph.sub(curved, buildMax([graph.zero, excess])) };
}

/** The covariance of the guarded coordinates, now and after open-loop prediction. The margin uses the larger. */
export function buildCovariances(model: Model, form: ConstraintForm): Expr[][][] {
  const { graph, state } = model;
  const scalars = graph.vector("scalars", SCALARS.size);
  const reaction = graph.div(graph.constant(computeReactionTime(form.degree)), scalars[SCALARS.gain]);
  const horizon = graph.add(scalars[SCALARS.lead], reaction);

  const coasting = holdInput(model, model.dynamics);
  const motion = [form.coordinates.guarded];
  while (motion.length <= form.degree) motion.push(derivative(graph, motion[motion.length - 1], state, coasting));
  const sensitivities = motion.map((rates) => jacobian(graph, rates, state));
  return [form.buildCovariance("guarded"), spreadAhead(model, sensitivities, noiseDensity(model, graph.zero), horizon)];
}

/** 1/gain, in s. */
export function buildReactionTime({ graph }: Model): Expr {
  return graph.div(graph.one, graph.variable("scalars", SCALARS.gain));
}

function appendRate(model: Model, quantity: Expr): Expr[] {
  const { rates, gains } = computeLieDerivatives(model, quantity, 1);
  return [quantity, ...rates, ...gains];
}

/**
 * In units of 1/gain: ∫y²dt for the barrier's response y to a unit step of c. Corrections at a constant rate give the
 * mean a variance of this time multiplied by their variance rate. It is 1/2 at degree 1 and 5/4 at degree 2.
 */
export function computeReactionTime(degree: number): number {
  const orders = [...Array(degree).keys()];
  return orders.flatMap((i) => orders.map((j) => binomial(i + j, i) / 2 ** (i + j + 1))).reduce((a, b) => a + b);
}

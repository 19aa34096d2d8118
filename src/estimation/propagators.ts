import { substitute } from "../expression/calculus.ts";
import { compile } from "../expression/compile.ts";
import type { Expr } from "../expression/Graph.ts";
import type { Model } from "../model/Model.ts";
import { covarianceRate, noiseDensity, spreadAhead, taylorTerms, vanishingPowers } from "./beliefDynamics.ts";
import { linearStep, REACH } from "./linearStep.ts";
import { computeFastestMode } from "../model/stiffness.ts";

/** Moves a mean and a covariance ahead in place, under a constant input. `span` is [seconds, input unknown: 0 or 1]. */
export type Propagator = (
  mean: Float64Array,
  covariance: Float64Array,
  input: Float64Array,
  span: Float64Array,
) => void;

/** s. Keeps Runge–Kutta's error below 1e-6 a second for a robot that turns at a few rad/s. */
const MAX_STEP = 0.025;
const STEPS_PER_TIME_CONSTANT = 3;
/** Bounds the work on any gap. Past it the steps grow, and with them the error. */
const MAX_STEPS = 4000;

const ARRAYS = ["state", "covariance", "input", "span"];

/** In closed form for a linear robot, such as the drone; fourth-order Runge–Kutta for any other. */
export function createPropagator(model: Model, moves: "mean" | "belief"): Propagator {
  const { graph } = model;
  const [seconds, unknownInput] = graph.vector("span", 2);
  const noise = moves === "belief" ? noiseDensity(model, unknownInput) : undefined;
  const powers = vanishingPowers(model);
  if (powers === undefined) {
    const outputs = linearStep(model, seconds, noise && unknownInput);
    if (outputs) return subdivideSteps(compile({ arrays: ARRAYS, outputs }), REACH / computeFastestMode(model));
    return createRungeKutta(model, noise ? covarianceRate(model, noise) : []);
  }

  const terms = taylorTerms(model, seconds, powers.length + 1).slice(1);
  const ratesOf = (i: number): Expr[] => powers.map((power) => graph.dot(power[i], model.dynamics));
  const state = model.state.map((value, i) => graph.add(value, graph.dot(terms, ratesOf(i))));
  const covariance = noise ? spreadAhead(model, powers, noise, seconds).flat() : [];
  return compile({ arrays: ARRAYS, outputs: { state, covariance } });
}

function subdivideSteps(propagate: Propagator, maxStep: number): Propagator {
  const piece = new Float64Array(2);
  return (mean, covariance, input, span) => {
    const steps = Math.min(Math.floor(span[0] / maxStep) + 1, MAX_STEPS);
    piece[0] = span[0] / steps;
    piece[1] = span[1];
    for (let step = 0; step < steps; step++) propagate(mean, covariance, input, piece);
  };
}

function createRungeKutta(model: Model, covarianceRates: Expr[][]): Propagator {
  const { graph } = model;
  const upper = <T>(matrix: T[][]): T[] => matrix.flatMap((row, i) => row.slice(i));
  const moved = covarianceRates.length > 0 ? graph.symmetric("covariance", model.size) : [];
  const variables = [...model.state, ...upper(moved)];
  const size = variables.length;

  // The stages work on one packed vector: the mean, then the covariance's upper triangle.
  const packed = graph.vector("packed", size);
  const inPacked = (variable: Expr): Expr => packed[variables.indexOf(variable)];
  const pack = compile({ arrays: [...ARRAYS, "packed"], outputs: { packed: variables } });
  const unpack = compile({
    arrays: [...ARRAYS, "packed"],
    outputs: { state: model.state.map(inPacked), covariance: moved.flat().map(inPacked) },
  });
  const rates = compile({
    arrays: ["packed", "input", "span", "rates"],
    outputs: { rates: substitute(graph, [...model.dynamics, ...upper(covarianceRates)], variables, packed) },
  });

  const maxStep = Math.min(MAX_STEP, 1 / (STEPS_PER_TIME_CONSTANT * computeFastestMode(model)));
  const [now, trial, k1, k2, k3, k4] = Array.from({ length: 6 }, () => new Float64Array(size));
  return (mean, covariance, input, span) => {
    const steps = Math.min(Math.ceil(span[0] / maxStep), MAX_STEPS);
    const h = span[0] / steps;
    pack(mean, covariance, input, span, now);
    for (let step = 0; step < steps; step++) {
      rates(now, input, span, k1);
      for (let i = 0; i < size; i++) trial[i] = now[i] + 0.5 * h * k1[i];
      rates(trial, input, span, k2);
      for (let i = 0; i < size; i++) trial[i] = now[i] + 0.5 * h * k2[i];
      rates(trial, input, span, k3);
      for (let i = 0; i < size; i++) trial[i] = now[i] + h * k3[i];
      rates(trial, input, span, k4);
      for (let i = 0; i < size; i++) now[i] += (h / 6) * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]);
    }
    unpack(mean, covariance, input, span, now);
  };
}

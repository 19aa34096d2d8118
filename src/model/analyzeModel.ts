import { jacobian, substitute } from "../expression/calculus.ts";
import { dependsOn, type Expr, isConstant } from "../expression/Graph.ts";
import { findDrivenStates, computeRelativeDegree } from "./lieDerivatives.ts";
import type { Model } from "./Model.ts";
import { createProbeStates } from "./probeStates.ts";

/** How a robot moves and stops. It is derived from the formulas once, and shared by every part of the filter. */
export interface ModelAnalysis {
  /** Whether the inputs set the guard point's velocity, so that a constant input stops it. */
  readonly isVelocityControlled: boolean;
  /** Whether zero input keeps it at rest anywhere. False if it falls, drifts, topples, stalls or has to hover. */
  readonly canStandStill: boolean;
  /** The states that must be zero at a standstill, such as velocities. */
  readonly motionStates: readonly number[];
  /** A base or a cart: it can stand still, and does not fly. An arm that is driven by torque is neither. */
  readonly isGroundVehicle: boolean;
  /** A base that has a heading in the plane, and is at rest as soon as its inputs are zero. */
  readonly isPlanarBase: boolean;
}

const RATE_TOLERANCE = 1e-12;
const PERTURBATION = 1e-6;
/** 1/s, or 1/s² for a pair of states. A perturbation that grows faster than this is unstable. */
const UNSTABLE_GROWTH = 1e-3;

/** `constraints` are the safe set's formulas, each non-negative inside it. */
export function analyzeModel(model: Model, constraints: readonly Expr[]): ModelAnalysis {
  const { graph, state, position, dimensions } = model;
  const outputs = dimensions > 0 ? model.guardPoint : state.slice(0, model.plantSize);
  const motionStates = findMotionStates(model);
  const isVelocityControlled =
    motionStates?.length === 0 || outputs.every((output) => (computeRelativeDegree(model, output) ?? 1) === 1);
  const hovers = !isVelocityControlled && dimensions === 3;
  const canStandStill = motionStates !== undefined && !hovers && isRestAdmissible(model, motionStates, constraints);

  const degrees = position.flatMap((axis) => computeRelativeDegree(model, axis) ?? []);
  const isAcceleratedBody =
    dimensions > 0 && jacobian(graph, position, state).flat().every(isConstant) && degrees.every((each) => each === 2);
  const isPlanar = dimensions === 2 && model.heading !== undefined && degrees.includes(1);
  return {
    isVelocityControlled,
    canStandStill,
    motionStates: motionStates ?? [],
    isGroundVehicle: canStandStill && (isVelocityControlled ? dimensions < 3 : isAcceleratedBody),
    isPlanarBase: canStandStill && isPlanar && motionStates.length === 0,
  };
}

/** A minimal set of states whose being zero makes zero input an equilibrium. Undefined if there is none. */
function findMotionStates(model: Model): number[] | undefined {
  if (model.inputMin.some((min, k) => min > 0 || model.inputMax[k] < 0)) return undefined;
  const driven = findDrivenStates(model);
  const isEquilibrium = (zeroed: number[]) =>
    createRestStates(model, zeroed).every((state) =>
      computeRates(model, state, driven).every((rate) => Math.abs(rate) < RATE_TOLERANCE),
    );
  if (!isEquilibrium(driven)) return undefined;
  return driven.reduce((needed, state) => {
    const fewer = needed.filter((other) => other !== state);
    return isEquilibrium(fewer) ? fewer : needed;
  }, driven);
}

function isRestAdmissible(model: Model, motionStates: readonly number[], constraints: readonly Expr[]): boolean {
  const motions = motionStates.map((i) => model.state[i]);
  // A spring, or gravity on a slope, has its equilibrium at one position only.
  if (dependsOn(model.position, motions) || isUnstable(model, motionStates)) return false;
  const zeros = motions.map(() => model.graph.zero);
  // An aeroplane's minimum speed excludes rest at every position.
  return !substitute(model.graph, constraints, motions, zeros).some((value) => isConstant(value) && value.value < 0);
}

/** Whether a small motion grows, alone or coupled with another, as a lean angle and its rate do. */
function isUnstable(model: Model, motionStates: readonly number[]): boolean {
  const [rest] = createRestStates(model, motionStates);
  const slopes = motionStates.map((i) =>
    computeRates(model, rest.with(i, PERTURBATION), motionStates).map((rate) => rate / PERTURBATION),
  );
  const computeGrowth = (a: number, b: number) =>
    a === b ? slopes[a][a] : slopes[a][b] * slopes[b][a] - slopes[a][a] * slopes[b][b];
  return slopes.some((row, a) => row.some((_, b) => computeGrowth(a, b) > UNSTABLE_GROWTH));
}

function createRestStates(model: Model, zeroed: readonly number[]): Float64Array[] {
  return createProbeStates(model).map((state) => state.map((value, i) => (zeroed.includes(i) ? 0 : value)));
}

/** At zero input. */
function computeRates(model: Model, state: Float64Array, indices: readonly number[]): number[] {
  const rates = new Float64Array(model.size);
  model.computeRates(state, new Float64Array(model.input.length), rates);
  return indices.map((i) => rates[i]);
}

import { Matrix } from "ml-matrix";
import { Belief } from "../../estimation/Belief.ts";
import { derivative, evaluate, jacobian } from "../../expression/calculus.ts";
import type { Expr } from "../../expression/Graph.ts";
import { toCorners, computeConvexHull } from "../../geometry/polygon.ts";
import { computeRelativeDegree } from "../../model/lieDerivatives.ts";
import type { Model } from "../../model/Model.ts";
import { buildConstantPoint, transformToWorld } from "../../safeSet/distances.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import { BrakingController } from "../backup/BrakingController.ts";
import { CovarianceForecast } from "../forecast/CovarianceForecast.ts";

/** s. Short enough to distinguish a fast sensor's mean error from its peak. */
const STEP = 0.02;
/** Enough for a wind estimate to converge. If the covariance still grows after that, the crossing rate only falls. */
const CYCLE_COUNT = 30;

/** The noise in one constrained quantity and its derivatives up to the relative degree, over an interval. */
export interface ClearanceNoiseModel {
  seconds: number;
  /** The mean covariance of the belief's error. */
  error: Matrix;
  /** The covariance that measurements add to the belief's mean in a second. */
  correctionRate: Matrix;
  /** The covariance that process noise adds to the truth in a second. */
  noise: Matrix;
}

/**
 * For each position axis and each formula of other states, the noise model of each forecast cycle. Without sensors the
 * error is zero and all noise enters the mean, which is an upper bound on the crossing rate.
 */
export function buildNoiseModels(model: Model, safeSet: SafeSet, rateFactor = 1): ClearanceNoiseModel[][] {
  const { trim } = new BrakingController(model);
  const noise = Matrix.diag(model.processNoise);
  const exact = { seconds: 1, error: Matrix.zeros(model.size, model.size), correctionRate: noise };
  const cycles = model.sensors.length > 0 ? forecastCovariance(model, rateFactor) : [exact];

  const { constraints } = safeSet.table;
  const formulas = constraints.flatMap(({ form }) => (form.isOnPosition || form.isOnFootprint ? [] : form.guarded));
  return [...model.guardPoint, ...buildCornerCoordinates(model), ...formulas].flatMap((quantity) => {
    const sensitivity = linearizeDerivatives(model, quantity, trim);
    if (!sensitivity) return [];
    const project = (covariance: Matrix) => sensitivity.mmul(covariance).mmul(sensitivity.transpose());
    const projected = project(noise);
    return [
      cycles.map((each) => ({
        ...each,
        error: project(each.error),
        correctionRate: project(each.correctionRate),
        noise: projected,
      })),
    ];
  });
}

/** x and y of each corner of the footprint, whose noise includes that of the heading. */
function buildCornerCoordinates({ graph, footprint, position, state, heading = 0 }: Model): Expr[] {
  const pose = [...position, state[heading]];
  return computeConvexHull(toCorners(footprint ?? [])).flatMap((corner) =>
    transformToWorld(graph, pose, buildConstantPoint(graph, corner)),
  );
}

/** At the initial state. Undefined if no input reaches the quantity. */
function linearizeDerivatives(model: Model, quantity: Expr, trim: Float64Array): Matrix | undefined {
  const { graph, state, input, dynamics, initialState } = model;
  const degree = computeRelativeDegree(model, quantity);
  if (degree === undefined) return undefined;
  const rates = [quantity];
  while (rates.length <= degree) rates.push(...derivative(graph, rates.slice(-1), state, dynamics));
  const at = [...initialState, ...trim];
  return new Matrix(jacobian(graph, rates, state).map((row) => evaluate(graph, row, [...state, ...input], at)));
}

function forecastCovariance(model: Model, rateFactor: number): Omit<ClearanceNoiseModel, "noise">[] {
  const forecast = new CovarianceForecast(model, { maxStep: STEP, rateFactor });
  forecast.start(Belief.initial(model));
  forecast.fuseAllSensors();
  const { cycleDuration: seconds, stepCount, covariance, predicted } = forecast;
  const toMatrix = (values: Float64Array) => Matrix.from1DArray(model.size, model.size, values);
  return Array.from({ length: CYCLE_COUNT }, () => {
    const [error, correctionRate] = [covariance.map(() => 0), covariance.map(() => 0)];
    for (const cycle = forecast.runCycle(); !cycle.next().done;) {
      for (let at = 0; at < error.length; at++) {
        error[at] += (predicted[at] + covariance[at]) / (2 * stepCount);
        correctionRate[at] += (predicted[at] - covariance[at]) / seconds;
      }
    }
    return { seconds, error: toMatrix(error), correctionRate: toMatrix(correctionRate) };
  });
}

import { derivative, jacobian, substitute } from "../expression/calculus.ts";
import { dependsOn, type Expr } from "../expression/Graph.ts";
import type { Model } from "./Model.ts";

export const MAX_RELATIVE_DEGREE = 4;

/** Variables, and how fast each changes. */
export interface Flow {
  variables: readonly Expr[];
  rates: readonly Expr[];
}

/** A quantity's derivatives along a flow, up to the first that depends on the input. */
export interface LieDerivatives {
  /** ẏ, ÿ, …; as many as the relative degree. The last is taken at zero input. */
  rates: Expr[];
  /** The last one's gradient in the input. */
  gains: Expr[];
}

/** The mean's motion, with the clock that moving obstacles follow. */
export function createMeanFlow({ graph, state, dynamics }: Model): Flow {
  return { variables: [...state, graph.variable("time", 0)], rates: [...dynamics, graph.one] };
}

/** Fixes the input at its current value, which compiled code reads from the array "held". */
export function holdInput(model: Model, roots: readonly Expr[], inputs = model.input): Expr[] {
  const held = inputs.map((input) => model.graph.variable("held", model.input.indexOf(input)));
  return substitute(model.graph, roots, inputs, held);
}

/** How often a quantity must be differentiated before the input appears; undefined above MAX_RELATIVE_DEGREE. */
export function computeRelativeDegree(model: Model, quantity: Expr, inputs = model.input): number | undefined {
  const { variables, rates } = createMeanFlow(model);
  let rate = quantity;
  let reachedByHeldInput: number | undefined;
  for (let degree = 1; degree <= MAX_RELATIVE_DEGREE; degree++) {
    const [full] = derivative(model.graph, [rate], variables, rates);
    [rate] = degree === 1 ? holdInput(model, [full], model.heldInputs) : [full];
    if (dependsOn([rate], inputs)) return degree;
    if (rate !== full) reachedByHeldInput = degree;
  }
  return reachedByHeldInput;
}

/** The relative degree; Infinity if the input appears only above MAX_RELATIVE_DEGREE, and undefined if it never does. */
export function computeEventualDegree(model: Model, quantity: Expr): number | undefined {
  const degree = computeRelativeDegree(model, quantity);
  if (degree !== undefined) return degree;
  const last = computeLieDerivatives(model, quantity, MAX_RELATIVE_DEGREE).rates.slice(-1);
  const driven = findDrivenStates(model).map((i) => model.state[i]);
  return dependsOn(last, driven) ? Infinity : undefined;
}

/** The states that the inputs affect. The others, such as a current or another car's speed, may be anything. */
export function findDrivenStates({ dynamics, state, input }: Model): number[] {
  let driven: number[] = [];
  for (let pass = 0; pass < state.length; pass++) {
    const dependencies = [...input, ...driven.map((i) => state[i])];
    driven = [...state.keys()].filter((i) => dependsOn([dynamics[i]], dependencies));
  }
  return driven;
}

export function computeLieDerivatives(
  model: Model,
  quantity: Expr,
  degree: number,
  flow = createMeanFlow(model),
): LieDerivatives {
  const { graph, input } = model;
  const rates: Expr[] = [];
  let [rate] = derivative(graph, [quantity], flow.variables, flow.rates);
  while (rates.length < degree - 1) {
    rates.push(holdInput(model, [rate])[0]);
    [rate] = derivative(graph, rates.slice(-1), flow.variables, flow.rates);
  }
  const zeroInput = input.map(() => graph.zero);
  return {
    rates: [...rates, ...substitute(graph, [rate], input, zeroInput)],
    gains: jacobian(graph, [rate], input)[0],
  };
}

import { jacobian } from "../expression/calculus.ts";
import { compile } from "../expression/compile.ts";
import { dependsOn, type Expr, type Graph } from "../expression/Graph.ts";
import { LIMITS } from "../input/limits.ts";
import { ParameterError } from "../input/ParameterError.ts";
import type { SensorError } from "./hiddenStates.ts";
import { checkNumber, NON_NEGATIVE, expandNumbers, POSITIVE } from "./numbers.ts";
import type { SensorSpec } from "./specs.ts";

/** The part of a model that its sensors' formulas are written in. */
interface StateSpace {
  readonly graph: Graph;
  readonly state: readonly Expr[];
  readonly isAngle: readonly boolean[];
  parse(formula: string, key: string): Expr;
}

/** z = (1 + scale)·ℓ(x) + bias + v, compiled. */
export class Sensor {
  readonly size: number;
  /** Hz. */
  readonly rate: number;
  readonly gate: number | undefined;
  readonly variance: Float64Array;
  readonly isAngle: readonly boolean[];
  /** The state that each value measures directly, or −1. */
  readonly stateIndex: readonly number[];
  readonly hasBias: boolean;
  readonly hasScaleError: boolean;
  /** ℓ, without its errors. */
  readonly formulas: readonly Expr[];
  /** The expected reading, bias included, at a state of the model's full size. */
  readonly observe: (state: Float64Array, values: Float64Array) => void;
  /** The same with its row-major Jacobian H. */
  readonly linearize: (state: Float64Array, values: Float64Array, slopes: Float64Array) => void;

  constructor(
    model: StateSpace,
    readonly name: string,
    spec: SensorSpec,
    { bias, scale }: Record<SensorError, readonly Expr[]>,
  ) {
    const { graph, state } = model;
    const key = `sensors.${name}`;
    this.size = spec.measures.length;
    if (this.size === 0 || this.size > LIMITS.states) {
      throw new ParameterError(`${key}.measures`, `expected 1 to ${LIMITS.states} formulas, got ${this.size}.`);
    }
    this.formulas = spec.measures.map((formula) => {
      const measured = model.parse(formula, `${key}.measures`);
      if (!dependsOn([measured], state))
        throw new ParameterError(`${key}.measures`, `"${formula}" depends on no state.`);
      return measured;
    });
    this.rate = checkNumber(`${key}.rate`, spec.rate, POSITIVE);
    this.gate = spec.gate;
    this.hasBias = bias.length > 0;
    this.hasScaleError = scale.length > 0;
    this.variance = Float64Array.from(
      expandNumbers(`${key}.stddev`, spec.stddev, spec.measures, POSITIVE),
      (s) => s * s,
    );
    this.stateIndex = this.formulas.map((formula) => state.indexOf(formula));
    const angles = state.filter((_, i) => model.isAngle[i]);
    this.isAngle = this.formulas.map((formula) => isAngular(formula, angles));
    const scaleDeviations = expandNumbers(`${key}.scale.stddev`, spec.scale?.stddev ?? 0, spec.measures, NON_NEGATIVE);
    const scaledAngle = spec.measures.find((_, i) => this.isAngle[i] && scaleDeviations[i] > 0);
    if (scaledAngle)
      throw new ParameterError(`${key}.scale.stddev`, `must be 0 for "${scaledAngle}", which is an angle.`);

    const values = this.formulas.map((formula, i) =>
      graph.add(graph.mul(graph.add(graph.one, scale[i] ?? graph.zero), formula), bias[i] ?? graph.zero),
    );
    const slopes = jacobian(graph, values, state).flat();
    this.observe = compile({ arrays: ["state", "values"], outputs: { values } });
    this.linearize = compile({ arrays: ["state", "values", "slopes"], outputs: { values, slopes } });
  }
}

/** An angle, or a sum with one in it, such as the bearing atan2(dy, dx) − theta. */
function isAngular(node: Expr, angles: readonly Expr[]): boolean {
  if (node.kind === "unary") return node.op === "neg" && isAngular(node.a, angles);
  if (node.kind !== "binary") return angles.includes(node);
  if (node.op === "add" || node.op === "sub") return isAngular(node.a, angles) || isAngular(node.b, angles);
  return node.op === "atan2";
}

import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { evaluate, jacobian, substitute } from "../../expression/calculus.ts";
import { dependsOn, type Expr, isConstant } from "../../expression/Graph.ts";
import { type LieDerivatives, computeLieDerivatives, computeRelativeDegree } from "../../model/lieDerivatives.ts";
import type { Model } from "../../model/Model.ts";
import { createProbeStates } from "../../model/probeStates.ts";
import type { ConstraintForm } from "../../safeSet/ConstraintForm.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";

const PROBE_COUNT = 6;
const ZERO_TOLERANCE = 1e-9;

/**
 * Which assumption of the closed form this robot violates; undefined if none. The guard point must be fully actuated.
 * With input limits, one backup must also satisfy all constraints at once: zero input for a velocity-controlled robot,
 * and braking for a point mass.
 */
export function findPlanningReason(model: Model, safeSet: SafeSet, trim: Float64Array): string | undefined {
  const bound = model.unknownRates.find(({ min, max }) => min < max);
  if (bound) return `the worst that ${bound.key} allows has to be planned for`;
  const analysis = new StoppingAnalysis(model, trim);
  const constraints = safeSet.listPossibleConstraints();
  const quoteName = ({ name }: { name: string }) => `"${name.split(".")[0]}"`;
  const unreached = constraints.find(({ form }) => form.degree === Infinity);
  if (unreached) return `the inputs reach ${quoteName(unreached)} only through a long chain of states`;
  if (!analysis.isFullyActuated()) return "the inputs cannot push the position in every direction";
  const hasFootprint = constraints.some(({ form }) => form.isOnFootprint);
  if (hasFootprint && model.position.some((axis) => computeRelativeDegree(model, axis) !== 1)) {
    return "the footprint's corners swing as the robot turns, while it takes time to brake";
  }
  if (![...model.inputMin, ...model.inputMax].some(Number.isFinite) && !model.hasInputRate) return undefined;

  const highOrder = constraints.find(({ form }) => form.degree > 2);
  if (highOrder)
    return `the inputs reach ${quoteName(highOrder)} only in its derivative of order ${highOrder.form.degree}`;
  const reason = analysis.findBrakingObstruction();
  if (reason) return reason;
  const unsatisfied = constraints.find(({ form }) => !analysis.isSatisfiedByStopping(form));
  return unsatisfied && `braking alone does not keep the robot within ${quoteName(unsatisfied)}`;
}

/** Tests properties of the formulas, symbolically or at generic probe states. */
class StoppingAnalysis {
  readonly #model: Model;
  readonly #trim: Float64Array;
  readonly #states: Float64Array[];
  readonly #chains: LieDerivatives[];
  /** The states that the guard point's velocity is made of, if the inputs do not set it. */
  readonly #velocityStates: number[];

  constructor(model: Model, trim: Float64Array) {
    const { plantSize, guardPoint, state } = model;
    this.#model = model;
    this.#trim = trim;
    this.#states = createProbeStates(model, PROBE_COUNT).map((probe) => probe.fill(0, plantSize));
    const unreached = { rates: [], gains: model.input.map(() => model.graph.zero) };
    this.#chains = guardPoint.map((axis) => {
      const degree = computeRelativeDegree(model, axis);
      return degree ? computeLieDerivatives(model, axis, degree) : unreached;
    });
    const velocities = this.#chains.flatMap(({ rates }) => (rates.length > 1 ? rates[0] : []));
    this.#velocityStates = [...Array(plantSize).keys()].filter((i) => dependsOn(velocities, [state[i]]));
  }

  isFullyActuated(): boolean {
    const axes = this.#chains.length;
    if (axes === 0) return true;
    return this.#states.some((state) => {
      const gains = new Matrix(this.#chains.map((chain) => this.#evaluateAt(state, chain.gains)));
      const { diagonal } = new SingularValueDecomposition(gains, { autoTranspose: true });
      return diagonal.filter((value) => value > ZERO_TOLERANCE * diagonal[0]).length >= axes;
    });
  }

  findBrakingObstruction(): string | undefined {
    const { graph, state, position, spec, hasInputRate, inputMin, inputMax } = this.#model;
    const direct = this.#chains.filter(({ rates }) => rates.length === 1);
    const accelerated = this.#chains.filter(({ rates }) => rates.length > 1);
    if (direct.length > 0 && !this.#vanishAtZeroInput(direct.map(({ rates }) => rates[0])))
      return "the robot does not stop when its inputs are zero";
    const accelerations = accelerated.map(({ rates }) => rates[1]);
    if (accelerated.length === 0) return undefined;
    if (accelerated.some(({ rates }) => rates.length > 2)) return "the inputs do not set the position's acceleration";
    if (hasInputRate) return "model.input_rate delays its braking";
    // A model that sets `guard_point` declares that it moves as a point mass.
    if (spec.guard_point) return undefined;
    if (!jacobian(graph, position, state).flat().every(isConstant)) return "the position is not linear in the states";
    const otherStates = state.filter((_, i) => i < this.#model.plantSize && !this.#velocityStates.includes(i));
    const hasConstantGains = accelerated.every(({ gains }) => gains.every(isConstant));
    const isPointMass = hasConstantGains && !dependsOn(accelerations, otherStates);
    if (!isPointMass) return "the position does not move as a point mass does";
    if (this.#trim.some((value, k) => value <= inputMin[k] || value >= inputMax[k]))
      return "an input cannot brake both ways";
    const velocities = accelerated.map(({ rates }) => rates[0]);
    return this.#isSelfAccelerating(velocities, accelerations) ? "the robot speeds up by itself" : undefined;
  }

  isSatisfiedByStopping({ guarded, degree, coordinates }: ConstraintForm): boolean {
    const model = this.#model;
    const { graph, state } = model;
    if (this.#movesWithGuardPoint(coordinates.guarded)) return true;
    if (degree > 1) return false;
    const velocityStates = this.#velocityStates.map((i) => state[i]);
    const isFrozen = this.#vanishAtZeroInput(computeLieDerivatives(model, guarded, 1).rates);
    if (isFrozen && !dependsOn([guarded], velocityStates)) return true;
    // A speed limit has its maximum clearance at rest, so braking satisfies it too.
    const zeros = velocityStates.map(() => graph.zero);
    const [atRest] = substitute(graph, [guarded], velocityStates, zeros);
    return isConstant(atRest) && atRest.value > 0;
  }

  /** As a point at a fixed offset from it does. */
  #movesWithGuardPoint(point: readonly Expr[]): boolean {
    const { graph, state, guardPoint } = this.#model;
    const [own, guarded] = [point, guardPoint].map((axes) => jacobian(graph, axes, state).flat());
    return own.length === guarded.length && own.every((partial, i) => partial === guarded[i]);
  }

  #isSelfAccelerating(velocities: Expr[], accelerations: Expr[]): boolean {
    const atRest = this.#evaluateAt(new Float64Array(this.#model.size), accelerations);
    return this.#states.some((state) => {
      const [velocity, acceleration] = [this.#evaluateAt(state, velocities), this.#evaluateAt(state, accelerations)];
      return acceleration.reduce((power, value, i) => power + (value - atRest[i]) * velocity[i], 0) > ZERO_TOLERANCE;
    });
  }

  /** False too if the limits exclude zero input. */
  #vanishAtZeroInput(quantities: readonly Expr[]): boolean {
    const { inputMin, inputMax } = this.#model;
    if (inputMin.some((min, k) => min > 0 || inputMax[k] < 0)) return false;
    const values = this.#states.flatMap((state) => this.#evaluateAt(state, quantities));
    return values.every((value) => Math.abs(value) < ZERO_TOLERANCE);
  }

  #evaluateAt(state: Float64Array, quantities: readonly Expr[]): number[] {
    const { graph, state: variables } = this.#model;
    const held = graph.vector("held", this.#trim.length);
    return evaluate(graph, quantities, [...variables, ...held], [...state, ...this.#trim]).map((value) => value || 0);
  }
}

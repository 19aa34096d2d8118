import { evaluate, jacobian } from "../expression/calculus.ts";
import { compile, type Compiled } from "../expression/compile.ts";
import { dependsOn, type Expr, Graph, isConstant } from "../expression/Graph.ts";
import { LIMITS } from "../input/limits.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { withParameterContext } from "./withParameterContext.ts";
import { findHeadingState, computeFootprintRadius, readFootprint } from "./footprint.ts";
import { listHiddenStates, type SensorError } from "./hiddenStates.ts";
import { checkName, findIndices, SymbolTable } from "./SymbolTable.ts";
import { ANY, checkNumber, FINITE, NON_NEGATIVE, expandNumbers, POSITIVE, type NumberRule } from "./numbers.ts";
import { RobotBody } from "./RobotBody.ts";
import { Sensor } from "./Sensor.ts";
import type { ModelSpec, SensorSpec } from "./specs.ts";
import { readUnknownRates, type UnknownRate } from "./unknownRates.ts";
import { findDefaultInputRate } from "./builtInModels.ts";

const AT_MOST_ONE_SECOND: NumberRule = { expected: "0 to 1 s", isValid: (value) => value >= 0 && value <= 1 };
const POSITIVE_OR_INFINITE: NumberRule = { expected: "more than 0", isValid: (value) => value > 0 };
const isBounded = (value: number): boolean => Math.abs(value) < 1e20;

/** An additional point of the body that shapes apply to. */
export interface BodyPoint {
  readonly name: string;
  readonly coordinates: readonly Expr[];
  readonly computePosition: (state: Float64Array, out: Float64Array) => void;
}

/**
 * A robot ẋ = f(x) + g(x)u + w with its sensors, checked and held as expressions.
 * The state is the user's states, then the disturbances, then the sensors' biases, then their scale errors.
 */
export class Model {
  readonly graph = new Graph();
  readonly stateNames: readonly string[];
  readonly inputNames: readonly string[];
  readonly size: number;
  /** How many of the states are the user's own. */
  readonly plantSize: number;
  /** How many of them measurements correct: all but the scale errors. */
  readonly estimatedSize: number;
  readonly isAngle: readonly boolean[];

  /** Variables of the arrays "state" and "input". */
  readonly state: readonly Expr[];
  readonly input: readonly Expr[];
  readonly dynamics: readonly Expr[];
  readonly position: readonly Expr[];
  readonly dimensions: number;
  readonly points: readonly BodyPoint[];
  readonly guardPoint: readonly Expr[];
  readonly guardMargin: number;
  readonly heldInputs: readonly Expr[];
  readonly backup: readonly Expr[] | undefined;

  readonly processNoise: Float64Array;
  readonly unknownInputNoise: Float64Array;
  readonly initialState: Float64Array;
  readonly initialVariance: Float64Array;
  /** The disturbances that may change suddenly, and by how much. */
  readonly gusts: readonly { state: number; stddev: number }[];
  readonly unknownRates: readonly UnknownRate[];
  readonly inputMin: Float64Array;
  readonly inputMax: Float64Array;
  /** Per second; Infinity for an input that can jump. The estimator and the simulator use only the stated one. */
  readonly statedInputRate: Float64Array;
  /** What the filter relies on: the same, or the default of a built-in base. */
  readonly inputRate: Float64Array;
  readonly hasInputRate: boolean;
  /** Whether `inputRate` only bounds braking, so that an input may grow at once. */
  readonly acceleratesInstantly: boolean;
  /** m. Above 0 for a car, whose inputs are its speed and its yaw rate. */
  readonly turningRadius: number;
  readonly inputWeights: Float64Array;
  readonly delay: number;
  readonly lag: number;
  readonly radius: number;
  /** x and y of each corner of the body, anticlockwise about the position and with x along the heading. `radius` pads it. */
  readonly footprint: Float64Array | undefined;
  /** m from the position to the footprint's farthest corner; 0 without one. */
  readonly footprintRadius: number;
  /** The index of the heading state, if there is one. */
  readonly heading: number | undefined;
  readonly body: RobotBody;
  readonly sensors: readonly Sensor[];

  readonly computeRates: (state: Float64Array, input: Float64Array, out: Float64Array) => void;
  readonly computePosition: (state: Float64Array, out: Float64Array) => void;

  readonly #symbols: SymbolTable;
  readonly #projections = new Map<readonly Expr[], Compiled>();

  constructor(
    readonly spec: ModelSpec,
    sensors: Readonly<Record<string, SensorSpec>> = {},
  ) {
    const { graph } = this;
    const { states, inputs } = spec;
    this.#symbols = new SymbolTable(graph, spec);
    if (Object.keys(sensors).length > LIMITS.sensors) {
      throw new ParameterError("sensors", `expected at most ${LIMITS.sensors}, got ${Object.keys(sensors).length}.`);
    }
    const hidden = listHiddenStates(spec, sensors);
    this.stateNames = [...states, ...hidden.map(({ name }) => name)];
    this.inputNames = inputs;
    this.size = this.stateNames.length;
    this.plantSize = states.length;
    this.estimatedSize = this.size - hidden.filter(({ sensorError }) => sensorError?.kind === "scale").length;
    this.#checkStateNames();
    const angles = findIndices("model.angles", spec.angles ?? [], states);
    this.isAngle = this.stateNames.map((_, i) => angles.includes(i));

    const readPerState = (key: "process_noise" | "initial_state" | "initial_variance", fallback: number): number[] =>
      expandNumbers(`model.${key}`, spec[key] ?? fallback, states, key === "initial_state" ? FINITE : NON_NEGATIVE);
    this.processNoise = Float64Array.of(...readPerState("process_noise", 0), ...hidden.map((h) => h.density));
    this.initialState = Float64Array.of(...readPerState("initial_state", 0), ...hidden.map(() => 0));
    this.initialVariance = Float64Array.of(
      ...readPerState("initial_variance", 1),
      ...hidden.map((h) => h.initialVariance),
    );
    this.gusts = hidden.flatMap(({ gust }, h) => (gust ? { state: this.plantSize + h, stddev: gust } : []));
    this.unknownRates = readUnknownRates(spec, this.processNoise);

    const readPerInput = (
      key: `input_${"min" | "max" | "rate" | "weights"}` | "unknown_input_noise",
      fallback: number,
      rule: NumberRule,
    ) => Float64Array.from(expandNumbers(`model.${key}`, spec[key] ?? fallback, inputs, rule));
    this.inputMin = readPerInput("input_min", -Infinity, ANY);
    this.inputMax = readPerInput("input_max", Infinity, ANY);
    this.statedInputRate = readPerInput("input_rate", Infinity, POSITIVE_OR_INFINITE);
    this.inputRate = Float64Array.from(findDefaultInputRate(spec) ?? this.statedInputRate);
    this.hasInputRate = this.inputRate.some(Number.isFinite);
    this.acceleratesInstantly = this.hasInputRate && spec.input_rate === undefined;
    this.inputWeights = readPerInput("input_weights", 1, POSITIVE);
    this.unknownInputNoise = readPerInput("unknown_input_noise", 0.5, NON_NEGATIVE);
    for (const [i, name] of inputs.entries()) {
      if (this.inputMin[i] < this.inputMax[i]) continue;
      const actual = `got min ${this.inputMin[i]} and max ${this.inputMax[i]} for "${name}"`;
      throw new ParameterError("model.input_max", `must be above input_min, ${actual}.`);
    }
    this.delay = checkNumber("model.delay", spec.delay ?? 0, AT_MOST_ONE_SECOND);
    this.lag = checkNumber("model.lag", spec.lag ?? 0, AT_MOST_ONE_SECOND);
    this.radius = checkNumber("model.radius", spec.radius ?? 0, NON_NEGATIVE);

    this.state = graph.vector("state", this.size);
    this.input = graph.vector("input", inputs.length);
    this.heldInputs = findIndices("model.held_inputs", spec.held_inputs ?? [], inputs).map((i) => this.input[i]);
    const hiddenState = this.state.slice(this.plantSize);
    findIndices("model.dynamics", Object.keys(spec.dynamics), states);
    this.dynamics = [
      ...states.map((name, i) =>
        graph.sum([
          withParameterContext(`model.dynamics.${name}`, () => this.#parseDynamics(name)),
          ...hiddenState.filter((_, h) => hidden[h].targetState === i),
        ]),
      ),
      ...hidden.map(({ decay }, h) => graph.scale(-decay, hiddenState[h])),
    ];

    this.position = this.#parsePoint("model.position", spec.position ?? findDefaultPosition(states));
    this.dimensions = this.position.length;
    this.heading = findHeadingState(this);
    this.footprint = spec.footprint === undefined ? undefined : readFootprint(this, spec.footprint);
    this.footprintRadius = computeFootprintRadius(this.footprint);
    this.points = this.#parseBodyPoints(Object.entries(spec.points ?? {}));
    this.guardPoint = spec.guard_point ? this.#parseLikePosition("model.guard_point", spec.guard_point) : this.position;
    this.guardMargin = this.#parseLength("model.guard_margin", spec.guard_margin ?? 0);
    this.turningRadius = this.#parseLength("model.turning_radius", spec.turning_radius ?? 0);
    if (this.turningRadius > 0 && (inputs.length !== 2 || this.inputMin[1] > 0 || this.inputMax[1] < 0)) {
      throw new ParameterError("model.turning_radius", "needs two inputs: a speed, then a yaw rate that may be 0.");
    }

    const laws = new Map(Object.entries(spec.backup ?? {}));
    findIndices("model.backup", [...laws.keys()], inputs);
    const parseLaw = (name: string) => this.parse(laws.get(name) ?? "0", `model.backup.${name}`);
    this.backup = laws.size > 0 ? inputs.map(parseLaw) : undefined;

    this.sensors = Object.entries(sensors).map(([name, sensor]) => {
      const listErrorStates = (kind: SensorError): Expr[] =>
        hiddenState.filter((_, h) => hidden[h].sensorError?.sensor === name && hidden[h].sensorError.kind === kind);
      return new Sensor(this, name, sensor, { bias: listErrorStates("bias"), scale: listErrorStates("scale") });
    });

    this.computeRates = compile({ arrays: ["state", "input", "out"], outputs: { out: this.dynamics } });
    this.computePosition = compile({ arrays: ["state", "out"], outputs: { out: this.position } });
    this.#getProjection(this.position);
    this.body = new RobotBody(this);
  }

  /** A formula of the states and constants. `key` is the parameter that errors name. */
  parse(formula: string, key: string): Expr {
    const parsed = this.#symbols.parse(formula, key);
    const input = this.inputNames.find((_, i) => dependsOn([parsed], [this.input[i]]));
    if (input) throw new ParameterError(key, `"${formula}" depends on the input "${input}"; only the dynamics may.`);
    return parsed;
  }

  /** The belief over the position alone, or over a body point. It allocates, so it is for display. */
  projectBelief(
    belief: { mean: ArrayLike<number>; covariance: ArrayLike<number> },
    point?: BodyPoint,
  ): {
    mean: number[];
    covariance: number[][];
  } {
    const d = this.dimensions;
    const out = new Float64Array(d + d * d);
    const project = this.#getProjection(point?.coordinates ?? this.position);
    project(Float64Array.from(belief.mean), Float64Array.from(belief.covariance), out);
    const getRow = (i: number): number[] => [...out.subarray(i * d, (i + 1) * d)];
    return { mean: getRow(0), covariance: this.position.map((_, i) => getRow(i + 1)) };
  }

  #getProjection(point: readonly Expr[]): Compiled {
    return this.#projections.getOrInsertComputed(point, () => {
      const { graph } = this;
      const covariance = graph.congruence(jacobian(graph, point, this.state), graph.symmetric("covariance", this.size));
      return compile({ arrays: ["state", "covariance", "out"], outputs: { out: [...point, ...covariance.flat()] } });
    });
  }

  #parseBodyPoints(points: [name: string, formulas: readonly string[]][]): BodyPoint[] {
    if (points.length > LIMITS.points)
      throw new ParameterError("model.points", `expected at most ${LIMITS.points}, got ${points.length}.`);
    return points.map(([name, formulas]) => {
      const key = `model.points.${name}`;
      checkName(key, name);
      const coordinates = this.#parseLikePosition(key, formulas);
      return {
        name,
        coordinates,
        computePosition: compile({ arrays: ["state", "out"], outputs: { out: coordinates } }),
      };
    });
  }

  #parseLikePosition(key: string, formulas: readonly string[]): Expr[] {
    if (this.dimensions === 0) throw new ParameterError(key, "needs a position to go with: set model.position.");
    if (formulas.length !== this.dimensions) {
      throw new ParameterError(
        key,
        `expected ${this.dimensions} formulas, as the position has, got ${formulas.length}.`,
      );
    }
    return this.#parsePoint(key, formulas);
  }

  #checkStateNames(): void {
    if (this.size > LIMITS.states) {
      const reason = `with disturbances and biases there are ${this.size}; the limit is ${LIMITS.states}.`;
      throw new ParameterError("model.states", reason);
    }
    findIndices("model.states", this.stateNames, this.stateNames);
  }

  #parseDynamics(name: string): Expr {
    const { graph, spec } = this;
    if (!Object.hasOwn(spec.dynamics, name)) throw new ParameterError("model.dynamics", `"${name}" has no formula.`);
    const key = `model.dynamics.${name}`;
    const rate = this.#symbols.parse(spec.dynamics[name], key);
    const [gains] = jacobian(graph, [rate], this.input);
    const nonAffineInput = this.inputNames.find((_, i) => dependsOn([gains[i]], this.input));
    if (nonAffineInput) {
      const advice = `Make "${nonAffineInput}" a state, with its rate of change as the input.`;
      throw new ParameterError(
        key,
        `is not affine in the input "${nonAffineInput}", as f(x) + g(x)·u must be. ${advice}`,
      );
    }
    const withDerivatives = [rate, ...gains, ...jacobian(graph, [rate], this.state)[0]];
    if (!evaluate(graph, withDerivatives, [...this.state, ...this.input], this.initialState).every(isBounded)) {
      throw new ParameterError(key, "has no finite value or slope at model.initial_state.");
    }
    return rate;
  }

  #parseLength(key: string, given: number | string): number {
    const length = typeof given === "number" ? this.graph.constant(given) : this.parse(given, key);
    if (!isConstant(length)) throw new ParameterError(key, `expected a formula of constants only, got "${given}".`);
    return checkNumber(key, length.value, NON_NEGATIVE);
  }

  #parsePoint(key: string, formulas: readonly string[]): Expr[] {
    if (formulas.length > 3) throw new ParameterError(key, `expected 1 to 3 formulas, got ${formulas.length}.`);
    return formulas.map((formula) => this.parse(formula, key));
  }
}

function findDefaultPosition(states: readonly string[]): string[] {
  const axes = states.includes("px") ? ["px", "py", "pz"] : ["x", "y", "z"];
  return axes.filter((axis) => states.includes(axis));
}

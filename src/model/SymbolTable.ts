import type { Expr, Graph } from "../expression/Graph.ts";
import { parseFormula, RESERVED_NAMES } from "../expression/parseFormula.ts";
import { NAME, namesIn } from "../expression/translate.ts";
import { LIMITS } from "../input/limits.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { suggest } from "../input/suggest.ts";
import { withParameterContext } from "./withParameterContext.ts";
import { checkNumber, FINITE } from "./numbers.ts";
import type { ModelSpec } from "./specs.ts";

/** The names that a robot's formulas may use: its states, inputs, constants and definitions. */
export class SymbolTable {
  readonly #graph: Graph;
  readonly #scope = new Map<string, Expr>();

  constructor(graph: Graph, spec: ModelSpec) {
    this.#graph = graph;
    for (const [kind, array] of [["states", "state"] as const, ["inputs", "input"] as const]) {
      const names = spec[kind];
      if (names.length === 0 || names.length > LIMITS[kind]) {
        throw new ParameterError(`model.${kind}`, `expected 1 to ${LIMITS[kind]} names, got ${names.length}.`);
      }
      for (const [i, name] of names.entries()) this.#declare(`model.${kind}`, name, graph.variable(array, i));
    }
    for (const [name, value] of Object.entries(spec.constants ?? {})) {
      const key = `model.constants.${name}`;
      this.#declare(key, name, graph.constant(checkNumber(key, value, FINITE)));
    }
    this.#declareDefinitions(new Map(Object.entries(spec.definitions ?? {})));
  }

  parse(formula: string, key: string): Expr {
    return withParameterContext(key, () => parseFormula(this.#graph, formula, this.#scope));
  }

  /** Declares each definition after those that it uses. */
  #declareDefinitions(definitions: ReadonlyMap<string, string>): void {
    if (definitions.size > LIMITS.definitions) {
      throw new ParameterError("model.definitions", `expected at most ${LIMITS.definitions}, got ${definitions.size}.`);
    }
    for (const name of definitions.keys()) this.#checkUndeclared(`model.definitions.${name}`, name);
    const define = (name: string, dependents: readonly string[]): void => {
      const formula = definitions.get(name);
      if (formula === undefined || this.#scope.has(name)) return;
      const key = `model.definitions.${name}`;
      if (dependents.includes(name)) {
        const cycle = [...dependents.slice(dependents.indexOf(name)), name];
        throw new ParameterError(key, `is defined by itself: ${cycle.join(" uses ")}.`);
      }
      for (const used of namesIn(formula)) define(used, [...dependents, name]);
      this.#scope.set(name, this.parse(formula, key));
    };
    for (const name of definitions.keys()) define(name, []);
  }

  #declare(key: string, name: string, value: Expr): void {
    this.#checkUndeclared(key, name);
    this.#scope.set(name, value);
  }

  #checkUndeclared(key: string, name: string): void {
    checkName(key, name);
    if (RESERVED_NAMES.includes(name)) throw new ParameterError(key, `"${name}" has a fixed meaning in formulas.`);
    if (this.#scope.has(name)) throw new ParameterError(key, `"${name}" is declared twice.`);
  }
}

export function checkName(key: string, name: string): void {
  if (NAME.test(name)) return;
  throw new ParameterError(
    key,
    `${JSON.stringify(name)} is not a valid name: use letters, digits and _, a letter first.`,
  );
}

/** The index in `declared` of each of `names`. */
export function findIndices(key: string, names: readonly string[], declared: readonly string[]): number[] {
  return names.map((name, i) => {
    if (!declared.includes(name))
      throw new ParameterError(key, `"${name}" is not declared. ${suggest(name, declared)}`);
    if (names.indexOf(name) !== i) throw new ParameterError(key, `"${name}" is listed twice.`);
    return declared.indexOf(name);
  });
}

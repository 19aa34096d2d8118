import { type Expr, nodesOf, operandsOf } from "./Graph.ts";

/** Takes the arrays in the order in which they were named. */
export type Compiled = (...arrays: Float64Array[]) => void;
export type CompiledLoop = (from: number, to: number, ...arrays: Float64Array[]) => void;

export interface Program {
  /** Every array that is read or written. */
  arrays: readonly string[];
  /** What to store in which array. All reads come before the first store, so an array may be both. */
  outputs: Readonly<Record<string, readonly Expr[]>>;
}

const OPERATORS = { add: "+", sub: "-", mul: "*", div: "/" };

/**
 * Equal code is one function, so a second filter starts warm. V8 may also leave a second function of the same source
 * half optimised for good, and then it is several times slower, and allocates.
 */
const built = new Map<string, WeakRef<object>>();
const unused = new FinalizationRegistry<string>((source) => {
  if (!built.get(source)?.deref()) built.delete(source);
});

/** Straight-line JavaScript that allocates nothing. */
export function compile(program: Program): Compiled {
  const { parameters, shared, stores } = emit(program, {});
  return build(parameters, [...shared, ...stores]) as Compiled;
}

/**
 * The same for a range of items. The arrays in `strides` hold that many values for each item.
 * Whatever does not depend on them is computed once, before the loop.
 */
export function compileLoop(program: Program, strides: Readonly<Record<string, number>>): CompiledLoop {
  const { parameters, shared, perItem, stores } = emit(program, strides);
  const body = [...shared, "for (let i = from; i < to; i++) {", ...perItem, ...stores, "}"];
  return build(["from", "to", ...parameters], body) as CompiledLoop;
}

// The code holds only numbers and our own operator names: arrays and nodes are named by their index.
function emit(
  { arrays, outputs }: Program,
  strides: Readonly<Partial<Record<string, number>>>,
): Record<"parameters" | "shared" | "perItem" | "stores", string[]> {
  const element = (array: string, index: number): string => {
    if (!arrays.includes(array)) throw new Error(`The program does not list its array "${array}".`);
    const stride = strides[array];
    return `a${arrays.indexOf(array)}[${stride === undefined ? "" : `i * ${stride} + `}${index}]`;
  };
  const shared: string[] = [];
  const perItem: string[] = [];
  const varying = new Set<Expr>();
  for (const node of nodesOf(Object.values(outputs).flat())) {
    if (node.kind === "constant") continue;
    const isVariable = node.kind === "variable";
    if (isVariable ? node.array in strides : operandsOf(node).some((operand) => varying.has(operand))) {
      varying.add(node);
    }
    const value = isVariable ? element(node.array, node.index) : operation(node);
    (varying.has(node) ? perItem : shared).push(`const ${nameOf(node)} = ${value};`);
  }
  const stores = Object.entries(outputs).flatMap(([array, values]) =>
    values.map((value, index) => `${element(array, index)} = ${nameOf(value)};`),
  );
  return { parameters: arrays.map((_, index) => `a${index}`), shared, perItem, stores };
}

function operation(node: Expr & { kind: "unary" | "binary" }): string {
  const [a, b] = operandsOf(node).map(nameOf);
  if (node.kind === "unary") return node.op === "neg" ? `-${a}` : `Math.${node.op}(${a})`;
  if (node.op === "pow" || node.op === "atan2" || node.op === "max") return `Math.${node.op}(${a}, ${b})`;
  if (node.op === "fmax") return `${b} > ${a} ? ${b} : ${a}`;
  return `${a} ${OPERATORS[node.op]} ${b}`;
}

function nameOf(node: Expr): string {
  return node.kind === "constant" ? `(${node.value})` : `t${node.id}`;
}

function build(parameters: string[], body: string[]): unknown {
  const source = `"use strict"; return (${parameters.join(", ")}) => {\n${body.join("\n")}\n};`;
  const known = built.get(source)?.deref();
  if (known) return known;
  // oxlint-disable-next-line typescript/no-implied-eval -- see `emit`: no text of a user's gets here
  const code = (new Function("Math", source) as (math: Math) => object)(Math);
  built.set(source, new WeakRef(code));
  unused.register(code, source);
  return code;
}

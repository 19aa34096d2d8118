import { InputError } from "../input/InputError.ts";
import { LIMITS } from "../input/limits.ts";

export const FUNCTIONS = [
  ...(["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"] as const),
  ...(["exp", "log", "sqrt", "abs"] as const),
];
export type Unary = (typeof FUNCTIONS)[number] | "sign" | "neg";
/** `fmax` is `max`, but passes over a second operand that is NaN. */
export type Binary = "add" | "sub" | "mul" | "div" | "pow" | "atan2" | "max" | "fmax";

/** A node of a `Graph`. Its operands always have smaller ids than it has. */
export type Expr = { readonly id: number } & Readonly<
  | { kind: "constant"; value: number }
  | { kind: "variable"; array: string; index: number }
  | { kind: "unary"; op: Unary; a: Expr }
  | { kind: "binary"; op: Binary; a: Expr; b: Expr }
>;

const FOLD: Record<Binary, (a: number, b: number) => number> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  pow: Math.pow,
  atan2: Math.atan2,
  max: Math.max,
  fmax: (a, b) => (b > a ? b : a),
};

/**
 * Builds expressions in which equal subexpressions are one node, and constants are folded.
 * So a derivative that vanishes by structure is the very node `zero`, and sparsity needs no further code.
 */
export class Graph {
  readonly #nodes = new Map<string, Expr>();
  readonly zero = this.constant(0);
  readonly one = this.constant(1);

  constant(value: number): Expr {
    return this.#intern(`constant ${value}`, (id) => ({ id, kind: "constant", value: value + 0 }));
  }

  /** An element of one of the arrays that compiled code is called with. */
  variable(array: string, index: number): Expr {
    return this.#intern(`variable ${array} ${index}`, (id) => ({ id, kind: "variable", array, index }));
  }

  vector(array: string, size: number): Expr[] {
    return Array.from({ length: size }, (_, index) => this.variable(array, index));
  }

  /** A symmetric, row-major matrix, of which only the upper triangle is read. */
  symmetric(array: string, size: number): Expr[][] {
    const indices = [...Array(size).keys()];
    return indices.map((i) => indices.map((j) => this.variable(array, Math.min(i, j) * size + Math.max(i, j))));
  }

  unary(op: Unary, a: Expr): Expr {
    if (a.kind === "constant") return this.constant(op === "neg" ? -a.value : Math[op](a.value));
    if (op === "neg" && a.kind === "unary" && a.op === "neg") return a.a;
    return this.#intern(`${op} ${a.id}`, (id) => ({ id, kind: "unary", op, a }));
  }

  binary(op: Binary, a: Expr, b: Expr): Expr {
    if (a.kind === "constant" && b.kind === "constant") {
      const value = FOLD[op](a.value, b.value);
      // Products of sparse matrices are mostly this, and looking a node up is slow.
      return value === 0 ? this.zero : this.constant(value);
    }
    if ((op === "add" || op === "mul") && a.id > b.id) return this.binary(op, b, a);
    return (
      this.#simplify(op, a, b) ?? this.#intern(`${op} ${a.id} ${b.id}`, (id) => ({ id, kind: "binary", op, a, b }))
    );
  }

  neg = (a: Expr): Expr => this.unary("neg", a);
  sqrt = (a: Expr): Expr => this.unary("sqrt", a);
  add = (a: Expr, b: Expr): Expr => this.binary("add", a, b);
  sub = (a: Expr, b: Expr): Expr => this.binary("sub", a, b);
  mul = (a: Expr, b: Expr): Expr => this.binary("mul", a, b);
  div = (a: Expr, b: Expr): Expr => this.binary("div", a, b);
  max = (a: Expr, b: Expr): Expr => this.binary("max", a, b);
  scale = (factor: number, a: Expr): Expr => this.mul(this.constant(factor), a);
  sum = (terms: readonly Expr[]): Expr => terms.reduce(this.add, this.zero);
  dot = (a: readonly Expr[], b: readonly Expr[]): Expr => this.sum(a.map((term, i) => this.mul(term, b[i])));

  /** A·Bᵀ. */
  timesTransposed(a: readonly Expr[][], b: readonly Expr[][]): Expr[][] {
    return a.map((row) => b.map((other) => this.dot(row, other)));
  }

  /** A·S·Aᵀ for a symmetric S. The two halves of the result are the same nodes. */
  congruence(a: readonly Expr[][], s: readonly Expr[][]): Expr[][] {
    const left = this.timesTransposed(a, s);
    return a.map((_, i) => a.map((_, j) => this.dot(left[Math.min(i, j)], a[Math.max(i, j)])));
  }

  /** vᵀ·S·v for a symmetric S, from its upper half. */
  quadraticForm(v: readonly Expr[], s: readonly Expr[][]): Expr {
    const rows = s.map((row, i) => row.map((entry, j) => (j > i ? this.scale(2, entry) : j === i ? entry : this.zero)));
    return this.dot(v, this.timesTransposed([[...v]], rows)[0]);
  }

  // `zero` and `one` have the smallest ids, so in a sum or a product they come first.
  #simplify(op: Binary, a: Expr, b: Expr): Expr | undefined {
    const { zero, one } = this;
    if (op === "add" && a === zero) return b;
    if (op === "sub" && b === zero) return a;
    if (op === "sub" && a === zero) return this.neg(b);
    if (op === "sub" && a === b) return zero;
    if ((op === "mul" || op === "div") && a === zero) return zero;
    if (op === "mul" && a === one) return b;
    if ((op === "div" || op === "pow") && b === one) return a;
    if (op === "pow" && b === zero) return one;
    if (op === "pow" && b.kind === "constant" && b.value === 2) return this.mul(a, a);
    if (op === "max" && a === b) return a;
    return undefined;
  }

  #intern(key: string, create: (id: number) => Expr): Expr {
    let node = this.#nodes.get(key);
    if (node === undefined) {
      if (this.#nodes.size >= LIMITS.operations) {
        throw new InputError(
          `the formulas and their derivatives are past the limit of ${LIMITS.operations} operations.`,
        );
      }
      node = create(this.#nodes.size);
      this.#nodes.set(key, node);
    }
    return node;
  }
}

export function operandsOf(node: Expr): Expr[] {
  if (node.kind === "binary") return [node.a, node.b];
  return node.kind === "unary" ? [node.a] : [];
}

/** Every node that the roots are made of, operands first. */
export function nodesOf(roots: readonly Expr[]): Expr[] {
  const found = new Set(roots);
  for (const node of found) for (const operand of operandsOf(node)) found.add(operand);
  return [...found].sort((a, b) => a.id - b.id);
}

export function dependsOn(roots: readonly Expr[], variables: readonly Expr[]): boolean {
  const used = new Set(nodesOf(roots));
  return variables.some((variable) => used.has(variable));
}

export function isConstant(node: Expr): node is Expr & { kind: "constant" } {
  return node.kind === "constant";
}

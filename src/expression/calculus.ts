import { type Expr, type Graph, nodesOf, type Unary } from "./Graph.ts";

/** Lost in any other sum, it gives a norm such as √(a² + b²) the slope 0 at the origin, where it would be 0/0. */
const ALMOST_ZERO = 1e-50;

/** The rate of change of each root while each variable changes at its rate, and all others stand still. */
export function derivative(
  graph: Graph,
  roots: readonly Expr[],
  variables: readonly Expr[],
  rates: readonly Expr[],
): Expr[] {
  const known = new Map(variables.map((variable, i) => [variable, rates[i]]));
  const rateOf = (node: Expr): Expr => known.get(node) ?? graph.zero;
  for (const node of nodesOf(roots)) {
    if (node.kind === "unary" && rateOf(node.a) !== graph.zero) {
      known.set(node, graph.mul(slope(graph, node.op, node.a, node), rateOf(node.a)));
    } else if (node.kind === "binary" && (rateOf(node.a) !== graph.zero || rateOf(node.b) !== graph.zero)) {
      known.set(node, binaryRate(graph, node, rateOf(node.a), rateOf(node.b)));
    }
  }
  return roots.map(rateOf);
}

/** One row for each root, one column for each variable. */
export function jacobian(graph: Graph, roots: readonly Expr[], variables: readonly Expr[]): Expr[][] {
  const columns = variables.map((variable) => derivative(graph, roots, [variable], [graph.one]));
  return roots.map((_, row) => columns.map((column) => column[row]));
}

/** The roots, with each variable, or any other node, replaced by its value. */
export function substitute(
  graph: Graph,
  roots: readonly Expr[],
  variables: readonly Expr[],
  values: readonly Expr[],
): Expr[] {
  const known = new Map(variables.map((variable, i) => [variable, values[i]]));
  const valueOf = (node: Expr): Expr => known.get(node) ?? node;
  for (const node of nodesOf(roots)) {
    if (known.has(node)) continue;
    if (node.kind === "unary") known.set(node, graph.unary(node.op, valueOf(node.a)));
    if (node.kind === "binary") known.set(node, graph.binary(node.op, valueOf(node.a), valueOf(node.b)));
  }
  return roots.map(valueOf);
}

/** The roots' values at a point. For set-up only: it grows the graph. NaN where a variable is left over. */
export function evaluate(
  graph: Graph,
  roots: readonly Expr[],
  variables: readonly Expr[],
  point: ArrayLike<number>,
): number[] {
  const values = variables.map((_, i) => graph.constant(point[i] ?? 0));
  return substitute(graph, roots, variables, values).map((node) => (node.kind === "constant" ? node.value : NaN));
}

function slope(graph: Graph, op: Unary, a: Expr, result: Expr): Expr {
  const { add, sub, mul, div, neg, sqrt, one } = graph;
  switch (op) {
    case "neg":
      return neg(one);
    case "sin":
      return graph.unary("cos", a);
    case "cos":
      return neg(graph.unary("sin", a));
    case "tan":
      return add(one, mul(result, result));
    case "asin":
      return div(one, sqrt(sub(one, mul(a, a))));
    case "acos":
      return neg(slope(graph, "asin", a, result));
    case "atan":
      return div(one, add(one, mul(a, a)));
    case "sinh":
      return graph.unary("cosh", a);
    case "cosh":
      return graph.unary("sinh", a);
    case "tanh":
      return sub(one, mul(result, result));
    case "exp":
      return result;
    case "log":
      return div(one, a);
    case "sqrt":
      return graph.scale(0.5, div(one, add(result, graph.constant(ALMOST_ZERO))));
    case "abs":
      return graph.unary("sign", a);
    case "sign":
      return graph.zero;
  }
}

function binaryRate(graph: Graph, node: Expr & { kind: "binary" }, da: Expr, db: Expr): Expr {
  const { add, sub, mul, div, one } = graph;
  const { a, b } = node;
  switch (node.op) {
    case "add":
      return add(da, db);
    case "sub":
      return sub(da, db);
    case "mul":
      return add(mul(da, b), mul(a, db));
    case "div":
      return mul(sub(da, mul(node, db)), div(one, b));
    case "pow":
      return add(mul(mul(b, graph.binary("pow", a, sub(b, one))), da), mul(mul(node, graph.unary("log", a)), db));
    case "atan2":
      return div(sub(mul(b, da), mul(a, db)), add(mul(a, a), mul(b, b)));
    case "max":
    case "fmax": {
      // Weights of exactly 0 and 1, so that a steep branch that is not taken costs no digits.
      const share = graph.scale(0.5, add(one, graph.unary("sign", sub(a, b))));
      return add(mul(share, da), mul(sub(one, share), db));
    }
  }
}

import { type Expr, isConstant, nodesOf, type Unary } from "./Graph.ts";

/** 1 for never negative, −1 for never positive, 0 for zero, and NaN for unknown. */
type Sign = number;

const RISING: readonly Unary[] = ["atan", "sinh", "tanh", "exp"];
const NEVER_NEGATIVE: readonly Unary[] = ["abs", "sqrt", "exp", "cosh", "acos"];

/** The sign of a formula's slope in one of its parts, as far as its structure proves it, while that part takes `over`. */
export function trendOf(formula: Expr, part: Expr, over: "any value" | "its own values"): Sign {
  const signs = new Map<Expr, Sign>();
  const trends = new Map<Expr, Sign>();
  const sign = (node: Expr): Sign => signs.get(node) ?? NaN;
  const trend = (node: Expr): Sign => trends.get(node) ?? 0;
  for (const node of nodesOf([formula])) {
    signs.set(node, node === part && over === "any value" ? NaN : signOf(node, sign));
    trends.set(node, node === part ? 1 : slopeOf(node, sign, trend));
  }
  return trend(formula);
}

function signOf(node: Expr, sign: (node: Expr) => Sign): Sign {
  if (node.kind === "constant") return Math.sign(node.value);
  if (node.kind === "variable") return NaN;
  const a = sign(node.a);
  if (node.kind === "unary") {
    if (NEVER_NEGATIVE.includes(node.op)) return 1;
    return node.op === "neg" ? -a : RISING.includes(node.op) ? a : NaN;
  }
  const b = sign(node.b);
  switch (node.op) {
    case "add":
      return plus(a, b);
    case "sub":
      return plus(a, -b);
    case "mul":
    case "div":
      return node.a === node.b ? 1 : times(a, b);
    case "pow":
      return a >= 0 || (isConstant(node.b) && node.b.value % 2 === 0) ? 1 : NaN;
    case "max":
      return a >= 0 || b >= 0 ? 1 : plus(a, b);
    default:
      return NaN;
  }
}

function slopeOf(node: Expr, sign: (node: Expr) => Sign, trend: (node: Expr) => Sign): Sign {
  if (node.kind === "constant" || node.kind === "variable") return 0;
  const [a, da] = [sign(node.a), trend(node.a)];
  if (node.kind === "unary") {
    if (node.op === "neg") return -da;
    if (node.op === "abs" || node.op === "cosh") return times(a, da);
    const rises = RISING.includes(node.op) || ((node.op === "sqrt" || node.op === "log") && a >= 0);
    return times(rises ? 1 : NaN, da);
  }
  const [b, db] = [sign(node.b), trend(node.b)];
  switch (node.op) {
    case "add":
    case "max":
      return plus(da, db);
    case "sub":
      return plus(da, -db);
    case "mul":
      return plus(times(da, b), times(a, db));
    case "div":
      // A divisor that may change its sign has a pole.
      return plus(times(da, b), times(times(-a, db), b * b));
    case "pow": {
      const isOdd = isConstant(node.b) && node.b.value % 2 === 1;
      return plus(times(a >= 0 || isOdd ? b : NaN, da), times(NaN, db));
    }
    default:
      return times(NaN, plus(da, db));
  }
}

function plus(a: Sign, b: Sign): Sign {
  if (a === 0) return b;
  return b === 0 || a === b ? a : NaN;
}

function times(a: Sign, b: Sign): Sign {
  return a === 0 || b === 0 ? 0 : a * b;
}

// At a kink, a formula's slopes tell of one branch only. So `min(a, b) ≥ 0` would hide b until the robot had crossed to it.

import { InputError } from "../input/InputError.ts";
import { LIMITS } from "../input/limits.ts";
import { substitute } from "./calculus.ts";
import { type Expr, type Graph, isConstant, nodesOf } from "./Graph.ts";
import { trendOf } from "./trend.ts";

/** Holds where, for one of its members, every formula is at least zero. */
export type Choice = Expr[][];

/** `formula ≥ 0` as choices that must all hold, among formulas that hide no side. None if it holds everywhere. */
export function splitAtKinks(graph: Graph, formula: Expr): Choice[] {
  let pieces = 0;
  const split = (value: Expr): Choice[] => {
    let hidesASide = false;
    for (const kink of nodesOf([value]).reverse()) {
      const branches = branchesOf(graph, kink);
      if (!branches) continue;
      const trend = trendOf(value, kink, "any value");
      if (Math.abs(trend) === 1) {
        const [one, other] = branches.map((branch) => split(substitute(graph, [value], [kink], [branch])[0]));
        return trend < 0 ? [...one, ...other] : either(one, other);
      }
      // Where the formula rises with the kink, a change of branch can only help.
      hidesASide ||= trendOf(value, kink, "its own values") !== 1 && !isRounded(graph, value, kink);
    }
    if (hidesASide) {
      throw new InputError(
        "min, max or abs would hide one side until the robot has crossed to it, and cannot be split here. " +
          "Use it in sums and with factors of known sign, or write a constraint for each side.",
      );
    }
    checkCount(++pieces);
    if (isConstant(value)) return value.value >= 0 ? [] : [[]];
    return [[[value]]];
  };
  return split(formula);
}

/** The two of which a kink is the greater. */
function branchesOf(graph: Graph, node: Expr): Expr[] | undefined {
  if (node.kind === "unary" && node.op === "abs") return [node.a, graph.neg(node.a)];
  return node.kind === "binary" && node.op === "max" ? [node.a, node.b] : undefined;
}

function either(one: Choice[], other: Choice[]): Choice[] {
  if (one.length === 0 || other.length === 0) return [];
  const members = [...asOneChoice(one), ...asOneChoice(other)];
  checkCount(members.flat().length);
  return [members];
}

function asOneChoice(choices: Choice[]): Choice {
  return choices.reduce((members, choice) => {
    checkCount(members.length * choice.length);
    return members.flatMap((member) => choice.map((more) => [...new Set([...member, ...more])]));
  });
}

/** Whether the kink is at zero and only ever multiplied by what vanishes there, as in max(v, 0)² and v·|v|. */
function isRounded(graph: Graph, value: Expr, kink: Expr): boolean {
  const branches = branchesOf(graph, kink) ?? [];
  if (kink.kind === "binary" && !branches.includes(graph.zero)) return false;
  const vanishing = [kink, ...branches].flatMap((node) => [node, graph.neg(node)]);
  const sharp = new Set([kink]);
  for (const node of nodesOf([value])) {
    if (node.kind === "unary" && sharp.has(node.a)) sharp.add(node);
    if (node.kind !== "binary" || !(sharp.has(node.a) || sharp.has(node.b))) continue;
    const isPower = node.op === "pow" && isConstant(node.b) && node.b.value > 1;
    const rounds = vanishing.includes(node.a) && (isPower || (node.op === "mul" && vanishing.includes(node.b)));
    if (!rounds) sharp.add(node);
  }
  return !sharp.has(value);
}

function checkCount(pieces: number): void {
  if (pieces <= LIMITS.formulaPieces) return;
  throw new InputError(`min, max and abs split it into more than the limit of ${LIMITS.formulaPieces} constraints.`);
}

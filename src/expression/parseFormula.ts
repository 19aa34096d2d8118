import jsep from "jsep";
import { InputError } from "../input/InputError.ts";
import { LIMITS } from "../input/limits.ts";
import { quote } from "../input/quote.ts";
import { suggest } from "../input/suggest.ts";
import { type Binary, type Expr, FUNCTIONS, type Graph, isConstant, nodesOf } from "./Graph.ts";
import { BRACKETS, MINUS, SIDE_BY_SIDE, translate } from "./translate.ts";

const OPERATORS: Partial<Record<string, Binary>> = {
  "+": "add",
  "-": "sub",
  "*": "mul",
  "/": "div",
  "**": "pow",
  [SIDE_BY_SIDE]: "mul",
};
/** A robot may also have a value of such a name. Only a call then means the function. */
const EXTREMES = ["min", "max"];
export const FUNCTIONS_OF_SEVERAL = ["atan2", "pow", "hypot", ...EXTREMES];
const ALL_FUNCTIONS = [...FUNCTIONS, ...FUNCTIONS_OF_SEVERAL];
export const RESERVED_NAMES = ["pi", "π", ...ALL_FUNCTIONS.filter((name) => !EXTREMES.includes(name))];

/** Reads arithmetic on the names in `scope`. The text is only ever parsed, never run. */
export function parseFormula(graph: Graph, formula: string, scope: ReadonlyMap<string, Expr>): Expr {
  if (formula.length > LIMITS.formulaLength) {
    throw new InputError(`the formula has ${formula.length} characters; the limit is ${LIMITS.formulaLength}.`);
  }
  const fail = (reason: string): never => {
    throw new InputError(`cannot read ${quote(formula)}: ${reason}`);
  };
  const { text, names } = translate(formula, fail);
  const misplaced = (): never => fail("an operator, a value or a comma is missing or out of place.");
  const nameOf = ({ name }: jsep.Identifier): string => names[Number(name.slice(1))];

  const lookUp = (name: string): Expr => {
    if (name === "pi" || name === "π") return graph.constant(Math.PI);
    const value = scope.get(name);
    if (value) return value;
    if (ALL_FUNCTIONS.includes(name)) return fail(`${name} needs brackets, as in ${name}(x).`);
    return fail(`"${name}" is not known here. ${suggest(name, [...scope.keys()])}`);
  };

  const greatest = (args: Expr[]): Expr => args.reduce((a, b) => graph.binary("max", a, b));

  const call = (name: string, args: Expr[]): Expr => {
    if (name === "max" && args.length >= 2) return greatest(args);
    if (name === "min" && args.length >= 2) return graph.neg(greatest(args.map(graph.neg)));
    if (scope.has(name)) return fail(`"${name}" is not a function. To multiply, write ${name}*(...).`);
    if (!ALL_FUNCTIONS.includes(name)) return fail(`there is no function "${name}". ${suggest(name, ALL_FUNCTIONS)}`);
    const unary = FUNCTIONS.find((known) => known === name);
    if (name === "hypot" && args.length >= 2) return graph.sqrt(graph.dot(args, args));
    if (name === "hypot" || EXTREMES.includes(name)) return fail(`${name} takes two arguments or more.`);
    if (args.length !== (unary ? 1 : 2)) return fail(`${name} takes ${unary ? "one argument" : "two arguments"}.`);
    if (unary) return graph.unary(unary, args[0]);
    return graph.binary(name === "pow" ? "pow" : "atan2", args[0], args[1]);
  };

  const convert = (tree: jsep.Expression): Expr => {
    const node = tree as jsep.CoreExpression;
    if (node.type === "Literal" && typeof node.value === "number") return graph.constant(node.value);
    if (node.type === "Identifier") return lookUp(nameOf(node));
    if (node.type === "CallExpression") {
      const callee = node.callee as jsep.Identifier;
      const args = node.arguments.map(convert);
      if (callee.name !== BRACKETS) return call(nameOf(callee), args);
      return args.length === 1 ? args[0] : misplaced();
    }
    if (node.type !== "BinaryExpression") return misplaced();
    const { operator, left, right } = node;
    if (left.name === MINUS) return graph.neg(convert(right));
    if (operator === SIDE_BY_SIDE && left.operator === "/") {
      return fail("a/b c could mean (a/b)*c or a/(b*c). Write the one that you mean.");
    }
    return graph.binary(OPERATORS[operator] ?? misplaced(), convert(left), convert(right));
  };

  let tree: jsep.Expression;
  try {
    tree = jsep(text);
  } catch {
    return misplaced();
  }
  const result = convert(tree);
  const isUndefined = (node: Expr): boolean =>
    isConstant(node)
      ? !Number.isFinite(node.value)
      : node.kind === "binary" && node.op === "div" && node.b === graph.zero;
  const nodes = nodesOf([result]);
  if (nodes.length > LIMITS.formulaOperations) {
    fail(`with its definitions written out, it is past the limit of ${LIMITS.formulaOperations} operations.`);
  }
  return nodes.some(isUndefined) ? fail("part of it is not a finite number.") : result;
}

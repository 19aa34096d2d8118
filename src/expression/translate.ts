import { LIMITS } from "../input/limits.ts";

export const NAME = /^[\p{L}_][\p{L}\d_]*$/u;
const TOKEN = /(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?<name>[\p{L}_][\p{L}\d_]*)|\*\*|\S/gu;
const SPELLINGS = new Map(Object.entries({ "^": "**", "−": "-", "–": "-", "×": "*", "·": "*" }));
const POWERS = new Map(Object.entries({ "²": "** 2", "³": "** 3" }));
const SYMBOLS = ["+", "-", "*", "/", "**", "(", ")", ","];

/** `minus ** x` stands for −x. As a power it binds as in mathematics: −x² is −(x²). */
export const MINUS = "minus";
/** The operator of `2x`. It binds as a product does. */
export const SIDE_BY_SIDE = "%";
/** `brackets(x)` stands for (x), which the parser would not report. */
export const BRACKETS = "brackets";

/** Those of functions too. */
export function namesIn(formula: string): string[] {
  return [...formula.matchAll(TOKEN)].flatMap(({ groups }) => groups?.name ?? []);
}

/**
 * Rewrites mathematical notation in JavaScript's, which jsep parses. Names become n0, n1, …, so that none can be a
 * keyword, such as `true`.
 */
export function translate(formula: string, fail: (reason: string) => never): { text: string; names: string[] } {
  const names: string[] = [];
  let depth = 0;
  let last: "name" | "value" | "operator" = "operator";
  const tokens = [...formula.matchAll(TOKEN)].map(({ 0: written, groups }) => {
    const token = SPELLINGS.get(written) ?? written;
    const before = last;
    const times = before === "operator" ? "" : `${SIDE_BY_SIDE} `;
    const power = POWERS.get(token);
    last = groups?.name ? "name" : groups?.number || power || token === ")" ? "value" : "operator";
    if (groups?.name) return `${times}n${names.push(token) - 1}`;
    if (groups?.number) return times ? fail(`an operator is missing before ${token}.`) : token;
    if (power) return power;

    if ("<>=≤≥".includes(token)) fail('it holds a comparison. A constraint is what must stay at or above 0: "2 - x".');
    if (!SYMBOLS.includes(token)) fail(`"${token}" has no meaning in a formula.`);
    if (token === "(" && ++depth > LIMITS.formulaDepth) fail(`brackets may nest ${LIMITS.formulaDepth} deep at most.`);
    if (token === ")" && --depth < 0) fail('a ")" has no "(".');
    if (token === "," && depth === 0) fail("it holds a stray comma. Decimals take a point, as in 0.5.");
    if (token === "(" && before !== "name") return `${times}${BRACKETS}(`;
    if (before === "operator" && token === "-") return `${MINUS} **`;
    return before === "operator" && token === "+" ? "" : token;
  });
  if (tokens.length === 0) fail("it is empty.");
  if (depth > 0) fail('a "(" is never closed.');
  return { text: tokens.join(" "), names };
}

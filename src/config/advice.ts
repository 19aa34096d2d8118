import { nearestTo, suggest } from "../input/suggest.ts";
import { BLOCKS, choicesOf, formsOf, keysOf, type KeySchema, schemaAt } from "./KeySchema.ts";

const DECIMAL_POINT = "Write decimals with a point, and no separator of thousands.";

/** Ways in which people mistype a value. The first that fits is given. */
const SLIPS: readonly (readonly [pattern: RegExp, advice: string])[] = [
  [/^[-+]?\d+,\d+$/, DECIMAL_POINT],
  [/^[-+.\d]+\s*%$/, "Write a share, such as 0.05 for 5 %."],
  [/^[-+]?[.\d]+(e[-+]?\d+)?\s*[a-z°µ][\w/²^]*$/i, "Leave out the unit, and give the value in SI units and radians."],
  [/^[a-z_]+\s*[:=]/i, "Write a key, a colon, a space, and then its value."],
  [/#|\/\//, "A comment starts with a space and a #."],
  [/^[-+.\dpi()]+\s*[*/^]/, "Only formulas may hold arithmetic: write the result."],
];

/** What to do about `text`, which does not fit `schema`. Empty if we cannot tell. */
export function adviceOnValue(text: string, schema: KeySchema): string {
  const choices = choicesOf(schema);
  if (choices.length > 0) return nearestTo(text, choices) === undefined ? "" : suggest(text, choices);
  const slip = SLIPS.find(([pattern]) => pattern.test(text.slice(0, 100)));
  if (slip) return slip[1];
  const takesList = formsOf(schema).some(({ type }) => type === "array");
  return takesList && /[,; ]/.test(text) ? "Write a list as [1.0, 2.0], with commas and without quotes." : "";
}

/** What to do about a key that the block at `path` does not have. One that is spelt right is most often indented wrong. */
export function adviceOnKey(key: string, schema: KeySchema, path: readonly string[]): string {
  // Between braces, `stddev: 0,05` is two keys.
  if (/^\d+$/.test(key)) return DECIMAL_POINT;
  const nearest = suggest(key, keysOf(schema));
  if (path.length > 0 && BLOCKS.includes(key)) return `${nearest} Or is it indented too far?`;
  const homes = BLOCKS.filter((block) => block !== path.join(".") && keysOf(schemaAt([block]) ?? {}).includes(key));
  return homes.length === 1 ? `${nearest} Or does it belong under "${homes[0]}"?` : nearest;
}

import { distance } from "fastest-levenshtein";
import { listOf } from "./listOf.ts";

const LISTED_AT_MOST = 20;
const COMPARED_CHARACTERS = 100;

/** A sentence to end an error about an unknown name: the nearest valid one, or else the choices. */
export function suggest(name: string, valid: readonly string[]): string {
  const nearest = nearestTo(name, valid);
  if (nearest !== undefined) return `Did you mean "${nearest}"?`;
  return valid.length === 0 ? "" : `Choose from: ${listOf(valid, LISTED_AT_MOST)}.`;
}

/** The valid name that `name` is most likely a slip for, if any. A wild guess would mislead: `max` is no `tan`. */
export function nearestTo(name: string, valid: readonly string[]): string | undefined {
  const typed = comparable(name);
  const candidates = valid.flatMap((choice) => {
    const meant = comparable(choice);
    const edits = distance(typed, meant);
    const isSlip = edits < typed.length && edits <= Math.max(1, typed.length / 3);
    const isShuffled = sorted(typed) === sorted(meant);
    const isPart = Math.min(typed.length, meant.length) > 3 && (typed.includes(meant) || meant.includes(typed));
    return isSlip || isShuffled || isPart ? { choice, edits } : [];
  });
  return candidates.sort((a, b) => a.edits - b.edits).at(0)?.choice;
}

function comparable(name: string): string {
  return name.slice(0, COMPARED_CHARACTERS).toLowerCase();
}

function sorted(text: string): string {
  return text.split("").sort().join("");
}

import type { SimulationResult } from "./SimulationResult.ts";
import { verdictOn } from "./verdict.ts";

export function promiseOf({ delta, deltaOver }: SimulationResult): string {
  return deltaOver > 0 ? `δ = ${delta} in any ${deltaOver} s` : `δ = ${delta}`;
}

/** Its verdict, and what the adversary did. */
export function findingOf(result: SimulationResult): string {
  const attack = result.attack === undefined ? "" : ` The adversary ${result.attack}.`;
  return `${verdictOn(result).text}${attack}`;
}

/** The same for each result, under a label. */
export function findingsOf(results: readonly SimulationResult[]): string[] {
  return results.map((result) => `Verdict${results.length > 1 ? ` on ${result.label}` : ""}: ${findingOf(result)}`);
}

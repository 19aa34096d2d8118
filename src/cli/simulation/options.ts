import { type Command, InvalidArgumentError } from "commander";
import { LIMITS } from "../../input/limits.ts";

// Nothing here may import the maths, so that --help answers at once.

export interface StudyOptions {
  runs?: number;
  seed: number;
  threads?: number;
  set?: string[];
  json?: boolean;
  report?: string;
  /** Of `simulate` only. */
  record?: string;
}

/** Adds what `simulate` and `compare` have in common. */
export function withStudyOptions(command: Command): Command {
  return command
    .argument(
      "<scenario>",
      "a parameter file, or one of unicycle, corridor, cuboid, precise-mocap, large-room, wind, lag, slow-sensor, " +
        "depot, swarm, flow-drift and quadrotor",
    )
    .option("--runs <n>", "how many runs to make (default: the scenario's)", wholeNumber(1, LIMITS.runs))
    .option("--seed <s>", "the same seed gives the same figures", wholeNumber(0, Number.MAX_SAFE_INTEGER), 1)
    .option("--threads <n>", "how many threads to use (default: one for each core)", wholeNumber(1, LIMITS.threads))
    .option(
      "--set <key=value>",
      "change one key of the scenario, such as safety.delta=0.01; may be repeated",
      (setting: string, earlier: string[] | undefined) => [...(earlier ?? []), setting],
    )
    .option("--json", "print the result as one JSON object")
    .option("--report <file>", "write a self-contained HTML report");
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };
}

export function parseEpsilon(text: string): number {
  const value = Number(text);
  if (value > 0 && value <= 0.5) return value;
  throw new InvalidArgumentError("Expected a probability above 0, and at most 0.5.");
}

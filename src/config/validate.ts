import type { z } from "zod";
import { InputError } from "../input/InputError.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { buildRobot, type Robot } from "./buildRobot.ts";
import { completeParameters, type Parameters, withCommandType } from "./Parameters.ts";
import { conform } from "./conform.ts";
import { isDefinedByRos } from "./nodes.ts";
import { located, provenanceOf } from "./Provenance.ts";
import { parametersSchema } from "./schema/parameters.ts";
import { topicFaults } from "./topicFaults.ts";
import type { Origin, Setting } from "./Setting.ts";
import { SettingTree } from "./SettingTree.ts";
import { describe, schemaAt } from "./KeySchema.ts";

/**
 * The one validation, for files, ROS arguments and objects alike: keys and types, then ranges, then whether a robot
 * can be built. That robot is the result. `origin` is blamed for what is missing.
 */
export function validate(settings: readonly Setting[], origin?: Origin): Robot {
  const tree = SettingTree.of(
    settings.filter((setting) => !isDefinedByRos(setting)),
    origin,
  );
  const provenance = provenanceOf(tree);
  const { value, faults } = conform(tree);
  if (faults.length > 0) throw located(provenance, faults);
  const result = parametersSchema.safeParse(withCommandType(value), { reportInput: true, error: reasonOf });
  if (!result.success) throw located(provenance, result.error.issues.map(faultOf));
  return withFileAndLine({ provenance }, () => tryBuilding(completeParameters(result.data, provenance)));
}

/** As every node and `bcbf check` validate. The library and the simulation have no topics, so any name suits them. */
export function validateForNodes(settings: readonly Setting[], origin: Origin): Robot {
  const robot = validate(settings, origin);
  const faults = topicFaults(robot.parameters);
  if (faults.length > 0) throw located(robot.parameters.provenance, faults);
  return robot;
}

/** Runs `build`, and adds file and line to a ParameterError from it. */
export function withFileAndLine<Result>({ provenance }: Pick<Parameters, "provenance">, build: () => Result): Result {
  try {
    return build();
  } catch (error) {
    throw error instanceof ParameterError ? located(provenance, [error]) : error;
  }
}

/** Whether a block was written out, and not only filled in with its defaults. */
export function isWritten(parameters: Parameters, block: keyof Parameters): boolean {
  return Object.hasOwn(parameters.provenance.keys, block);
}

/** Every node does this, whatever part of the robot it needs, so that all of them refuse the same files. */
function tryBuilding(parameters: Parameters): Robot {
  try {
    return buildRobot(parameters);
  } catch (error) {
    const hasNoKey = error instanceof InputError && !(error instanceof ParameterError);
    throw hasNoKey ? new ParameterError("model", error.message) : error;
  }
}

function faultOf(issue: z.core.$ZodIssue): ParameterError {
  const path = issue.path.filter((part) => typeof part === "string");
  if (issue.code !== "invalid_union" && issue.code !== "invalid_type") {
    return new ParameterError(path.join("."), issue.message.replace(/(?<![.?])$/, "."));
  }
  const expected = describe(schemaAt(path) ?? {});
  const isMissing = issue.input === undefined || (issue.code === "invalid_union" && issue.discriminator !== undefined);
  if (isMissing) return new ParameterError(path.join("."), `missing. Expected ${expected}.`);

  // Types were settled before zod ran, so in a union the fault lies within the form that fits.
  const inner = issue.code === "invalid_union" ? issue.errors.flat().find(({ code }) => code !== "invalid_type") : null;
  if (inner && inner.code !== "invalid_value") return faultOf({ ...inner, path: [...issue.path, ...inner.path] });
  const isEndless = [issue.input].flat().some((value) => value === Infinity || value === -Infinity);
  return new ParameterError(path.join("."), `expected ${expected}, got ${isEndless ? "infinity" : show(issue.input)}.`);
}

function reasonOf(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === "invalid_value") return `expected ${issue.values.join(" or ")}, got ${show(issue.input)}`;
  if (issue.code !== "too_small" && issue.code !== "too_big") return undefined;
  const [bound, words] =
    issue.code === "too_small"
      ? [issue.minimum, issue.inclusive === false ? "more than" : "at least"]
      : [issue.maximum, issue.inclusive === false ? "less than" : "at most"];
  const { input } = issue;
  if (!Array.isArray(input) && typeof input !== "string") return `expected ${words} ${bound}, got ${show(input)}`;
  const unit = Array.isArray(input) ? "item" : "character";
  const amount = `${issue.exact ? "" : `${words} `}${bound} ${unit}${bound === 1 ? "" : "s"}`;
  return `expected ${amount}, got ${input.length}${issue.code === "too_big" ? ", which is over the limit" : ""}`;
}

function show(value: unknown): string {
  return JSON.stringify(value).slice(0, 60);
}

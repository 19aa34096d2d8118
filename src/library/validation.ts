import { CovarianceCheck } from "../estimation/covariance.ts";
import type { Warn } from "../estimation/specs.ts";
import { dependsOn } from "../expression/Graph.ts";
import { checkKeys, checkVector, isNumbers } from "../input/arguments.ts";
import { InputError } from "../input/InputError.ts";
import type { Model } from "../model/Model.ts";
import type { GaussianBelief, MovingObstacle, PeerOptions } from "./types.ts";

/** Throws InputError for an unknown key, or a value of the wrong type. */
export function checkObstacle(name: string, obstacle: MovingObstacle): void {
  checkKeys("An obstacle", obstacle, [
    "type",
    "center",
    "radius",
    "velocity",
    "covariance",
    "acceleration",
    "lifetime",
  ]);
  const { type, center, radius, velocity, covariance, acceleration, lifetime } = obstacle;
  if (!["sphere", "cylinder"].includes(type)) throw new InputError("An obstacle's type must be sphere or cylinder.");
  if (!isNumbers(center)) throw new InputError(`The center of obstacle "${name}" must be a list of numbers.`);
  if (!isNumbers([radius])) throw new InputError(`The radius of obstacle "${name}" must be a number.`);
  if (velocity !== undefined && !isNumbers(velocity)) {
    throw new InputError(`The velocity of obstacle "${name}" must be a list of numbers.`);
  }
  if (covariance !== undefined && !(Array.isArray(covariance) && covariance.every(isNumbers))) {
    throw new InputError(`The covariance of obstacle "${name}" must be a list of rows of numbers.`);
  }
  for (const [key, value] of Object.entries({ acceleration, lifetime })) {
    if (value === undefined || isNumbers([value])) continue;
    throw new InputError(`The ${key} of obstacle "${name}" must be a number.`);
  }
}

/** Returns the covariance in row-major order. Throws InputError unless the belief is a Gaussian over `stateNames`. */
export function checkBelief(belief: GaussianBelief, stateNames: readonly string[]): number[] {
  checkKeys("A belief", belief, ["mean", "covariance"]);
  const { mean, covariance } = belief;
  const { length } = stateNames;
  checkVector("The mean", mean, stateNames);
  const isRow = (row: unknown) => isNumbers(row) && row.length === length;
  if (!Array.isArray(covariance) || covariance.length !== length || !covariance.every(isRow)) {
    throw new InputError(`The covariance must have ${length} rows of ${length} numbers.`);
  }
  const entries = covariance.flatMap((row) => Array.from(row));
  const validationError = new CovarianceCheck(length).fault(entries);
  if (validationError !== undefined) throw new InputError(`The covariance ${validationError}.`);
  return entries;
}

/** Returns the covariance in row-major order. Throws InputError for an unknown key, or a value of the wrong type. */
export function checkPeerBelief(name: string, belief: GaussianBelief, options: PeerOptions): number[] {
  checkKeys(`The belief of peer "${name}"`, belief, ["mean", "covariance"]);
  checkKeys("A peer's options", options, ["stamp", "radius", "runsFilter", "stateNames"]);
  const { runsFilter = true, stateNames } = options;
  const { mean, covariance } = belief;
  const createError = (reason: string) => new InputError(`Dropped a belief of peer "${name}": ${reason}.`);
  if (typeof runsFilter !== "boolean") throw createError("runsFilter must be true or false");
  if (stateNames !== undefined && !Array.isArray(stateNames)) throw createError("stateNames must be a list");
  if (!isNumbers(mean)) throw createError("its mean must be a list of numbers");
  const entries = flattenMatrix(covariance, mean.length);
  if (!entries) throw createError(`its covariance must have ${mean.length} rows of ${mean.length} numbers`);
  return entries;
}

/** Warns if a state that the position depends on has a variance of zero. */
export function warnOfZeroVariance(model: Model, covariance: number[][], warn: Warn): void {
  const { state, position, plantSize, stateNames } = model;
  const plantIndices = [...state.keys()].slice(0, plantSize);
  const indices = position.length > 0 ? plantIndices.filter((i) => dependsOn(position, [state[i]])) : plantIndices;
  const names = indices.filter((i) => covariance[i][i] === 0).map((i) => stateNames[i]);
  if (names.length === 0) return;
  const consequence = "The filter takes that as certain and keeps no margin for its error, so δ does not hold.";
  warn("zero covariance", `The covariance of ${names.join(", ")} is zero. ${consequence}`);
}

/** Undefined unless there are `size` rows of `size` entries. */
function flattenMatrix(rows: readonly (ArrayLike<number> | undefined)[], size: number): number[] | undefined {
  if ((rows as typeof rows | undefined)?.length !== size) return undefined;
  const entries: number[] = [];
  for (let i = 0; i < size; i++) {
    const row = rows[i];
    if (row?.length !== size) return undefined;
    for (let j = 0; j < size; j++) entries.push(row[j]);
  }
  return entries;
}

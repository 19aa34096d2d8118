import { evaluate, jacobian, substitute } from "../expression/calculus.ts";
import { type Expr, isConstant } from "../expression/Graph.ts";
import type { Corner } from "../geometry/polygon.ts";
import { ParameterError } from "../input/ParameterError.ts";
import type { Model } from "../model/Model.ts";
import type { Constraint } from "./ConstraintFactory.ts";
import { QpSolver } from "../optimize/qp/QpSolver.ts";
import { GEOMETRY } from "./ConstraintForm.ts";
import type { Entry, Union } from "./Entry.ts";
import type { SafeSetSpec } from "./specs.ts";

/** m. A set must have this much clearance to count as not empty. */
const MIN_CLEARANCE = 1e-6;

/** A footprint is tried at this many headings. */
const HEADING_SAMPLES = 180;

/** gradient·p ≥ bound. */
interface Inequality {
  name: string;
  gradient: number[];
  bound: number;
}

/** Rejects a safe set whose affine constraints contradict each other, or a union that the robot could not cross. */
export function checkNotEmpty(model: Model, spec: SafeSetSpec, entries: ReadonlyMap<string, Entry>): void {
  const qualifier = describeBody(model);
  const required = [...entries.values()].flatMap((entry) => [...entry.required, ...(entry.implied ?? [])]);
  const conflict = findConflict(model, required);
  if (conflict) {
    const key = `safe_set.${conflict[conflict.length - 1].split(".")[0]}`;
    throw new ParameterError(
      key,
      `the safe set is empty${qualifier}: nothing meets ${[...new Set(conflict)].join(" and ")}.`,
    );
  }
  for (const [name, { unions }] of entries) {
    for (const members of unions) {
      const { point } = members[0][0].form;
      if (spec[name].type === "union" && !point) checkConnected(model, name, members, required);
      // One member is enough for a body point, and for a formula's disjunction.
      else if (members.every((faces) => findConflict(model, [...required, ...faces]))) {
        const reason = point ? `the point "${point.name}" fits in no member` : "no side of this formula can be met";
        throw new ParameterError(`safe_set.${name}`, `the safe set is empty${qualifier}: ${reason}.`);
      }
    }
  }
}

function describeBody(model: Model): string {
  if (model.footprint) return " for a robot of this footprint";
  return model.radius + model.guardMargin > 0 ? " for a robot of this radius" : "";
}

function checkConnected(model: Model, name: string, members: Union, required: Constraint[]): void {
  const qualifier = describeBody(model);
  const getMemberName = (faces: Constraint[]): string => faces[0].name.split(".")[1];
  const getKey = (faces: Constraint[]): string => `safe_set.${name}.members.${getMemberName(faces)}`;
  const empty = members.find((faces) => findConflict(model, [...required, ...faces]));
  if (empty) throw new ParameterError(getKey(empty), `is empty${qualifier}, or lies outside the rest of the safe set.`);
  const reached = new Set(members.slice(0, 1));
  for (const from of reached) {
    for (const to of members) if (!reached.has(to) && !findConflict(model, [...from, ...to])) reached.add(to);
  }
  const unreachable = members.find((faces) => !reached.has(faces));
  if (unreachable) {
    const reason = `cannot be reached from "${getMemberName(members[0])}"${qualifier}: neighbours must overlap, not just touch.`;
    throw new ParameterError(getKey(unreachable), reason);
  }
}

/** Shapes are compared in the position's own coordinates, and with formulas and body points in the state's. */
function findConflict(model: Model, constraints: Constraint[]): string[] | undefined {
  const { graph, state } = model;
  const ofFootprint = findFootprintConflict(model, constraints);
  if (ofFootprint) return ofFootprint;
  const affine = constraints.filter(({ form }) => form.isAffine);
  const isWall = ({ form }: Constraint): boolean => form.isShape && !form.point;
  const walls = affine.filter(isWall);
  const inflation = model.radius + model.guardMargin;
  const onPosition = walls.map(({ name, geometry }) => ({
    name,
    gradient: model.position.map((_, axis) => -geometry[axis]),
    bound: inflation - geometry[GEOMETRY.size],
  }));
  if (walls.length === affine.length) return findInfeasibleSubset(onPosition);

  const onState = affine.flatMap(({ name, form, geometry }): Inequality[] => {
    const constants = Array.from(geometry, (_, i): Expr => graph.constant(geometry[i]));
    const clearance = substitute(graph, [form.clearance], graph.vector("geometry", constants.length), constants);
    const [gradient] = jacobian(graph, clearance, state);
    if (!gradient.every(isConstant)) return [];
    return [{ name, gradient: gradient.map(({ value }) => value), bound: -evaluate(graph, clearance, state, [])[0] }];
  });
  // A stationary point needs no clearance: an arm's base may stand on the floor.
  const canMove = ({ gradient }: Inequality): boolean => gradient.some((slope) => slope !== 0);
  const violatedConstant = onState.find((inequality) => !canMove(inequality) && inequality.bound > MIN_CLEARANCE);
  return (
    findInfeasibleSubset(onPosition) ??
    (violatedConstant ? [violatedConstant.name] : findInfeasibleSubset(onState.filter(canMove)))
  );
}

/** At any one heading, the faces that a footprint must satisfy are affine in the position. */
function findFootprintConflict({ radius }: Model, constraints: Constraint[]): string[] | undefined {
  const faces = new Map<Float64Array, { name: string; corners: Corner[] }>();
  for (const { name, geometry, form } of constraints) {
    if (form.obstacleKind !== "face" || !form.corner) continue;
    faces.set(geometry, { name, corners: [...(faces.get(geometry)?.corners ?? []), form.corner] });
  }
  const findConflictWith = (computeSupport: (x: number, y: number, corners: Corner[]) => number) =>
    findInfeasibleSubset(
      [...faces].map(([geometry, { name, corners }]) => ({
        name,
        gradient: [-geometry[0], -geometry[1]],
        bound: radius + computeSupport(geometry[0], geometry[1], corners) - geometry[GEOMETRY.size],
      })),
    );
  // Most pairs of a union's members share not even a point, which is quick to find.
  let conflict = findConflictWith(() => 0);
  if (conflict) return conflict;
  for (let i = 0; i < HEADING_SAMPLES; i++) {
    const [cos, sin] = [Math.cos((2 * Math.PI * i) / HEADING_SAMPLES), Math.sin((2 * Math.PI * i) / HEADING_SAMPLES)];
    conflict = findConflictWith((x, y, corners) =>
      Math.max(...corners.map(([ahead, left]) => ahead * (x * cos + y * sin) + left * (y * cos - x * sin))),
    );
    if (!conflict) break;
  }
  return conflict;
}

function findInfeasibleSubset(inequalities: Inequality[]): string[] | undefined {
  if (inequalities.length === 0) return undefined;
  const origin = new Float64Array(inequalities[0].gradient.length);
  const [lower, upper] = [-Infinity, Infinity].map((limit) => origin.map(() => limit));
  const solver = new QpSolver({ lower, upper, capacity: inequalities.length });
  solver.gains.set(inequalities.flatMap(({ gradient }) => gradient));
  solver.bounds.set(inequalities.map(({ bound }) => bound + MIN_CLEARANCE));
  if (solver.solve(origin, inequalities.length) !== "infeasible") return undefined;
  const isViolated = ({ gradient, bound }: Inequality): boolean =>
    gradient.reduce((sum, slope, i) => sum + slope * solver.solution[i], 0) < bound + MIN_CLEARANCE / 2;
  const violated = inequalities.filter(isViolated).map(({ name }) => name);
  return violated.length > 0 ? violated : undefined;
}

import { derivative } from "../expression/calculus.ts";
import { dependsOn, type Expr, type Graph } from "../expression/Graph.ts";
import { toCorners } from "../geometry/polygon.ts";
import { LIMITS } from "../input/limits.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { readPolygon, type PolygonSpec } from "./readPolygon.ts";

const KEY = "model.footprint";
const HEADING_NAMES = ["yaw", "heading", "theta", "psi"];

/** The part of a model that is initialized before its footprint is read. */
interface Vehicle {
  graph: Graph;
  stateNames: readonly string[];
  isAngle: readonly boolean[];
  state: readonly Expr[];
  dynamics: readonly Expr[];
  position: readonly Expr[];
  dimensions: number;
  heading: number | undefined;
}

/** x and y of each corner, anticlockwise. */
export function readFootprint({ dimensions, heading }: Vehicle, spec: PolygonSpec): Float64Array {
  const corners = readPolygon(KEY, spec, LIMITS.footprintCorners);
  if (dimensions !== 2) {
    throw new ParameterError(KEY, `needs a position in the plane, but it has ${dimensions} axes. Use model.radius.`);
  }
  if (heading === undefined) {
    throw new ParameterError(KEY, 'needs a heading state: name that state "yaw", or use model.radius.');
  }
  return Float64Array.from(corners.flat());
}

/** m from the position to the farthest corner. */
export function computeFootprintRadius(footprint: Float64Array | undefined): number {
  return Math.max(0, ...toCorners(footprint ?? []).map((corner) => Math.hypot(...corner)));
}

/** The state named `yaw`; or else the angle that turns the velocity; or else one that is named as headings are. */
export function findHeadingState({
  graph,
  stateNames,
  isAngle,
  position,
  state,
  dynamics,
}: Vehicle): number | undefined {
  if (stateNames.includes("yaw")) return stateNames.indexOf("yaw");
  const velocity = derivative(graph, position.slice(0, 2), state, dynamics);
  const turning = [...state.keys()].filter(
    (i) => velocity.length === 2 && velocity.every((axis) => dependsOn([axis], [state[i]])),
  );
  const angles = [...state.keys()].filter((i) => isAngle[i]);
  const isNamed = (i: number) => HEADING_NAMES.includes(stateNames[i]);
  const turningAngles = turning.filter((i) => isAngle[i]);
  const candidates = [turningAngles, turning.filter(isNamed), angles.filter(isNamed), angles];
  return candidates.find((indices) => indices.length === 1)?.[0];
}

import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { Belief } from "../../estimation/Belief.ts";
import { RigidTransform } from "../../geometry/RigidTransform.ts";
import { cross, toVector, type Vector3, ZERO } from "../../geometry/vectors.ts";
import type { BodyPoint, Model } from "../../model/Model.ts";
import { footprintAt } from "../footprintAt.ts";
import { inGroupsOf } from "../inGroupsOf.ts";
import { lines, type Marker, solid } from "./Marker.ts";

/** The 95 % quantiles of χ² with one, two and three degrees of freedom. */
const CHI_SQUARE_95 = [3.841, 5.991, 7.815];

/** For the position and each further point: the ellipsoid that holds it with a probability of 95 %, and the body. */
export function robotMarkers(model: Model, belief: Belief): Marker[] {
  return [undefined, ...model.points].flatMap((point) => pointMarkers(model, belief, point));
}

/** The line through a plan's positions, whose coordinates come in one list. */
export function planMarkers({ dimensions }: Model, plan: ArrayLike<number>): Marker[] {
  const coordinates = Array.from(plan);
  if (coordinates.length < 2 * dimensions || !coordinates.every(Number.isFinite)) return [];
  const points = inGroupsOf(dimensions, coordinates).map((knot) => toVector(knot));
  return [lines("plan", "lineStrip", points)];
}

function pointMarkers(model: Model, belief: Belief, point: BodyPoint | undefined): Marker[] {
  const { dimensions, footprint, heading } = model;
  const { mean, covariance } = model.projectBelief(belief, point);
  const center = toVector(mean);
  const padded = Matrix.zeros(3, 3).setSubMatrix(covariance, 0, 0);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(padded, { assumeSymmetric: true });
  const size = realEigenvalues.map((variance) => 2 * Math.sqrt(CHI_SQUARE_95[dimensions - 1] * Math.max(0, variance)));
  const orientation = rotationOnto(eigenvectorMatrix).rotation;
  const ellipsoid = solid("belief", { type: "sphere", center, size, orientation, opacity: 0.7 });
  if (point || !footprint) return [...discsAt(model, [center]), ellipsoid];
  const stance = { position: mean, heading: heading === undefined ? 0 : belief.mean[heading] };
  const corners = footprintAt(footprint, stance).map(([x, y]) => ({ x, y, z: center.z }));
  return [lines("footprint", "lineStrip", [...corners, corners[0]]), ...discsAt(model, corners), ellipsoid];
}

/** The robot's radius, round each of these. */
function discsAt({ dimensions, radius }: Model, centers: readonly Vector3[]): Marker[] {
  if (radius === 0) return [];
  const [type, height] = dimensions === 3 ? (["sphere", 2 * radius] as const) : (["cylinder", 0] as const);
  return centers.map((center) =>
    solid("body", { type, center, size: [2 * radius, 2 * radius, height], opacity: 0.35 }),
  );
}

/** The rotation that takes x and y onto the first two of these orthonormal columns. */
function rotationOnto(axes: Matrix): RigidTransform {
  const [first, second] = [0, 1].map((column) => toVector(axes.getColumn(column)));
  const pitch = Math.atan2(-first.z, Math.hypot(first.x, first.y));
  const aimed = { x: 0, y: pitch, z: Math.atan2(first.y, first.x) };
  const third = RigidTransform.fromAngles(ZERO, aimed).inverse().rotate(cross(first, second));
  return RigidTransform.fromAngles(ZERO, { ...aimed, x: Math.atan2(-third.y, third.z) });
}

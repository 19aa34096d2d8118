// The true geometry, in the plane: every solid is upright and unbounded in height.
// A solid is a half-plane { normal, offset }, a circle { center, radius } or an axis-aligned box { min, max }.
// A body is a list of rounded rectangles { forward, halfLength, halfWidth, radius }, each `forward` m along the heading.

const computeBoxDistance = (x, y, halfX, halfY) => {
  const [dx, dy] = [Math.abs(x) - halfX, Math.abs(y) - halfY];
  return Math.hypot(Math.max(dx, 0), Math.max(dy, 0)) + Math.min(0, Math.max(dx, dy));
};

/** The signed distance from a point to a solid. */
function computePointDistance({ normal, offset, center, radius, min, max }, x, y) {
  if (normal) return offset - normal[0] * x - normal[1] * y;
  if (center) return Math.hypot(x - center[0], y - center[1]) - radius;
  const [halfX, halfY] = [(max[0] - min[0]) / 2, (max[1] - min[1]) / 2];
  return computeBoxDistance(x - min[0] - halfX, y - min[1] - halfY, halfX, halfY);
}

/** The distance from a body at a pose to a solid, negative if they overlap. */
export function computeClearance(body, { x, y, heading }, solid) {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  let clearance = Infinity;
  for (const { forward, halfLength, halfWidth, radius } of body) {
    const [partX, partY] = [x + forward * cos, y + forward * sin];
    const computePartDistance = (pointX, pointY) => {
      const [dx, dy] = [pointX - partX, pointY - partY];
      return computeBoxDistance(cos * dx + sin * dy, cos * dy - sin * dx, halfLength, halfWidth) - radius;
    };
    if (solid.center) {
      clearance = Math.min(clearance, computePartDistance(...solid.center) - solid.radius);
      continue;
    }
    // Two convex polygons are nearest at a vertex of one of them.
    for (let corner = 0; corner < 4; corner++) {
      const [along, across] = [corner & 1 ? halfLength : -halfLength, corner & 2 ? halfWidth : -halfWidth];
      const distance = computePointDistance(
        solid,
        partX + cos * along - sin * across,
        partY + sin * along + cos * across,
      );
      clearance = Math.min(clearance, distance - radius);
      if (!solid.min) continue;
      const vertexDistance = computePartDistance(
        (corner & 1 ? solid.min : solid.max)[0],
        (corner & 2 ? solid.min : solid.max)[1],
      );
      clearance = Math.min(clearance, vertexDistance);
    }
  }
  return clearance;
}

/** The distance from (x, y) along the unit vector (dx, dy) to a solid, or Infinity. */
export function castRay({ normal, offset, center, radius, min, max }, x, y, dx, dy) {
  if (normal) {
    const slope = normal[0] * dx + normal[1] * dy;
    return slope > 0 ? (offset - normal[0] * x - normal[1] * y) / slope : Infinity;
  }
  if (center) {
    const along = (center[0] - x) * dx + (center[1] - y) * dy;
    const across = (center[0] - x) * dy - (center[1] - y) * dx;
    return along > 0 && Math.abs(across) < radius ? along - Math.sqrt(radius ** 2 - across ** 2) : Infinity;
  }
  const [x0, x1, y0, y1] = [(min[0] - x) / dx, (max[0] - x) / dx, (min[1] - y) / dy, (max[1] - y) / dy];
  const entry = Math.max(Math.min(x0, x1), Math.min(y0, y1));
  return entry > 0 && entry < Math.min(Math.max(x0, x1), Math.max(y0, y1)) ? entry : Infinity;
}

/** The radius about the position that holds the whole body. */
export const computeBoundingRadius = (body) =>
  Math.max(...body.map((part) => Math.hypot(part.forward + part.halfLength, part.halfWidth) + part.radius));

/**
 * One-sided Douglas–Peucker simplification: a chord replaces consecutive corners only if none of them is on its
 * right, the free side. `polyline` holds integers, x then y. The retained corners but the last are appended to `output`.
 */
export function simplifyPolyline(polyline: readonly number[], tolerance: number, output: number[]): void {
  const ends = [polyline.length - 2];
  for (let from = 0; ends.length > 0 && from < polyline.length - 2;) {
    const split = findSplitIndex(polyline, from, ends[ends.length - 1], tolerance);
    if (split >= 0) {
      ends.push(split);
    } else {
      output.push(polyline[from], polyline[from + 1]);
      from = ends.pop() ?? polyline.length;
    }
  }
}

/** The corner that is farthest from the chord if it exceeds `tolerance`, else the one that protrudes most, else −1. */
function findSplitIndex(polyline: readonly number[], from: number, to: number, tolerance: number): number {
  const [dx, dy] = [polyline[to] - polyline[from], polyline[to + 1] - polyline[from + 1]];
  const squaredLength = dx * dx + dy * dy;
  let [farthest, maxSquared, outermost, maxProtrusion] = [-1, tolerance ** 2, -1, 0];
  for (let i = from + 2; i < to; i += 2) {
    const x = polyline[i] - polyline[from];
    const y = polyline[i + 1] - polyline[from + 1];
    const fraction = squaredLength > 0 ? Math.min(1, Math.max(0, (x * dx + y * dy) / squaredLength)) : 0;
    const squared = (x - fraction * dx) ** 2 + (y - fraction * dy) ** 2;
    if (squared > maxSquared || (squaredLength === 0 && farthest < 0)) [farthest, maxSquared] = [i, squared];
    const protrusion = x * dy - y * dx;
    if (protrusion > maxProtrusion) [outermost, maxProtrusion] = [i, protrusion];
  }
  return farthest >= 0 ? farthest : outermost;
}

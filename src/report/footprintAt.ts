/** Where a body stands in the plane. */
export interface Stance {
  position: readonly number[];
  /** rad. */
  heading: number;
}

/** The corners of `Model.footprint` in the fixed frame. */
export function footprintAt(footprint: Float64Array, { position: [x, y], heading }: Stance): [number, number][] {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  return Array.from({ length: footprint.length / 2 }, (_, corner) => {
    const [ahead, left] = footprint.subarray(2 * corner);
    return [x + cos * ahead - sin * left, y + sin * ahead + cos * left];
  });
}

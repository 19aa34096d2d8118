// Ways to share out directions among a fixed number of cells, with no trigonometry for each point.

/** Round the upright axis, anticlockwise from straight behind. */
export const SECTORS = 720;
export const SECTOR_ANGLE = (2 * Math.PI) / SECTORS;

/** Steps along one side of the diamond |x| + |y| = 1. Each is under a tenth of a sector. */
const STEPS = 4096;
let sectorAtStep: Uint16Array | undefined;

/** The table that `sectorOf` needs. It is made when first asked for, since most robots have no cloud. */
export function sectorTable(): Uint16Array {
  return (sectorAtStep ??= Uint16Array.from({ length: 4 * STEPS + 1 }, (_, step) => {
    const round = Math.min(step + 0.5, 4 * STEPS - 0.5) / STEPS - 2;
    const x = 1 - Math.abs(round);
    return Math.floor((Math.atan2(Math.sign(round) * (1 - Math.abs(x)), x) + Math.PI) / SECTOR_ANGLE);
  }));
}

export function sectorOf(table: Uint16Array, x: number, y: number): number {
  const turn = 1 - x / (Math.abs(x) + Math.abs(y));
  return table[((y < 0 ? 2 - turn : 2 + turn) * STEPS) | 0];
}

/** Cells along the edge of a cube's face. */
const SIDE = 32;
export const CUBE_CELLS = 6 * SIDE * SIDE;
/** rad. The widest cell, in the middle of a face. */
export const CUBE_CELL_ANGLE = 2 / SIDE;

export function cubeCellOf(x: number, y: number, z: number): number {
  const alongX = Math.abs(x);
  const alongY = Math.abs(y);
  const alongZ = Math.abs(z);
  if (alongX >= alongY && alongX >= alongZ) return cellOnFace(x < 0 ? 0 : 1, alongX, y, z);
  return alongY >= alongZ ? cellOnFace(y < 0 ? 2 : 3, alongY, x, z) : cellOnFace(z < 0 ? 4 : 5, alongZ, x, y);
}

function cellOnFace(face: number, depth: number, across: number, up: number): number {
  // Just short of the edge, which would belong to a cell beyond the last.
  const scale = (SIDE / 2 - 1e-6) / depth;
  return (face * SIDE + ((SIDE / 2 + up * scale) | 0)) * SIDE + ((SIDE / 2 + across * scale) | 0);
}

import { InputError } from "./InputError.ts";
import { LIMITS } from "./limits.ts";

/** For an image or a grid, before any room is made for its cells. */
export function checkGridSize(width: number, height: number): void {
  const size = `it is ${width} × ${height} cells`;
  if (![width, height].every((side) => Number.isInteger(side) && side > 0)) {
    throw new InputError(`${size}, and needs a whole number above 0 each way.`);
  }
  if (width * height > LIMITS.mapCells) throw new InputError(`${size}; the limit is ${LIMITS.mapCells} in all.`);
}

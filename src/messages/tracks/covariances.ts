import type { RigidTransform } from "../../geometry/RigidTransform.ts";
import { toArray, toVector } from "../../geometry/vectors.ts";

const AXES = [0, 1, 2];
export const POSITION_AND_VELOCITY = [0, 1, 2, 3, 4, 5];

/** A covariance over position and velocity, with each turned by its own rotation. */
export function turned(rows: readonly (readonly number[])[], [ofPosition, ofVelocity]: RigidTransform[]): number[][] {
  const turn = (row: readonly number[]) => [
    ...toArray(ofPosition.rotate(toVector(row.slice(0, 3)))),
    ...toArray(ofVelocity.rotate(toVector(row.slice(3)))),
  ];
  const half = rows.map(turn);
  const whole = POSITION_AND_VELOCITY.map((column) => turn(half.map((row) => row[column])));
  // Rounding must leave it symmetric, and no variance below zero.
  const rounding = 1e-12 * Math.max(...whole.map((row, i) => row[i]));
  return whole.map((row, i) => row.map((entry, j) => (entry + whole[j][i]) / 2 + (i === j ? rounding : 0)));
}

/** Only the rows and columns of the first so many axes. */
export function onAxes(rows: readonly (readonly number[])[], count: number): number[][] {
  const axes = AXES.slice(0, count);
  const kept = [...axes, ...axes.map((axis) => axis + 3)];
  return kept.map((i) => kept.map((j) => rows[i][j]));
}

/** The 36 numbers of a message, with zeros for the axes that `rows` lacks. */
export function flattened(rows: readonly (readonly number[])[] = []): Float64Array {
  const flat = new Float64Array(36);
  const half = rows.length / 2;
  const place = (i: number) => (i < half ? i : i - half + 3);
  for (const [i, row] of rows.entries()) for (const [j, entry] of row.entries()) flat[6 * place(i) + place(j)] = entry;
  return flat;
}

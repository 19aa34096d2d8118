const STEP = 1e-4;

/** The gradient of each value of `evaluate` at `point`, by central differences. It allocates: not for every step. */
export function numericJacobian(evaluate: (point: Float64Array) => ArrayLike<number>, point: Float64Array): number[][] {
  const shifted = (index: number, by: number) => Array.from(evaluate(point.with(index, point[index] + by)));
  const columns = Array.from(point, (_, j) => {
    const below = shifted(j, -STEP);
    return shifted(j, STEP).map((above, i) => (above - below[i]) / (2 * STEP));
  });
  return columns[0].map((_, i) => columns.map((column) => column[i]));
}

/** Generic states near `initialState`, at which to test numerically whether a property of the formulas holds everywhere. */
export function createProbeStates({ initialState }: { initialState: Float64Array }, count = 4): Float64Array[] {
  return Array.from({ length: count }, (_, probe) =>
    initialState.map((value, i) => value + 0.3 * Math.sin(1 + 7 * probe + 3 * i)),
  );
}

/** The places in a flat list of coordinates. One that is incomplete is left out. */
export function inGroupsOf(size: number, coordinates: readonly number[]): number[][] {
  const length = Math.floor(coordinates.length / size);
  return Array.from({ length }, (_, i) => coordinates.slice(i * size, (i + 1) * size));
}

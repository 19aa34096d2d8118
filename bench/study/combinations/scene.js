// The static world of a setup. The robot starts at the origin, facing along x, and the solids of all sources close in
// on one point ahead of it, so that they bind together.

/** m along x. A robot there is `GAP` from each wall. */
export const FOCUS = 1.1;
export const GAP = 0.1;
/** m. The floor and ceiling of an aerial robot, which starts at `START_HEIGHT`. */
export const [FLOOR, START_HEIGHT, CEILING] = [0, 1, 1.8];
const MAP_RESOLUTION = 0.1;
const MAP_HALF_SIZE = 4;

/** Each solid has a `name`, the `source` that tells the filter of it, and `isVisible` if a scan shows it. */
export function generateSolids(sources, boundingRadius, random) {
  const distance = boundingRadius + GAP;
  const side = random.drawItem([-1, 1]);
  const solids = [];
  for (const [source, sign, prefix] of [
    ["shapes", side, "declared"],
    ["scan", -side, "scanned"],
  ]) {
    if (!sources.includes(source)) continue;
    const angle = sign * random.drawUniform(0.2, 0.9);
    const normal = [Math.cos(angle), Math.sin(angle)];
    const isVisible = source === "scan" || random.drawBoolean(0.3);
    solids.push({ name: `${prefix}_wall`, source, isVisible, normal, offset: FOCUS * normal[0] + distance });
    if (!random.drawBoolean(0.3)) continue;
    const center = [distance + random.drawUniform(0.6, 0.9), sign * random.drawUniform(0, 0.5)];
    solids.push({ name: `${prefix}_post`, source, isVisible, center, radius: random.drawUniform(0.08, 0.2) });
  }
  if (!sources.includes("map")) return solids;

  const roundToCell = (value) => MAP_RESOLUTION * Math.round(value / MAP_RESOLUTION);
  const min = [FOCUS + distance - random.drawUniform(0, 0.3), random.drawUniform(-1, 0.1)].map(roundToCell);
  const max = [min[0] + 1, min[1] + 1.2];
  solids.push({ name: "map_block", source: "map", isVisible: random.drawBoolean(0.3), min, max });
  for (let i = 0; i < 4; i++) {
    const normal = [Math.cos((i * Math.PI) / 2), Math.sin((i * Math.PI) / 2)];
    solids.push({ name: "map_edge", source: "map", isVisible: false, normal, offset: MAP_HALF_SIZE });
  }
  return solids;
}

/** The `safe_set` block that declares the solids of the sources `shapes` and `map`. */
export function createSafeSet(solids, isAerial) {
  const safeSet = {};
  for (const { name, source, normal, offset, center, radius } of solids) {
    if (source === "map") safeSet.map = { type: "map", topic: "map" };
    if (source !== "shapes") continue;
    safeSet[name] = normal
      ? { type: "half_space", normal: isAerial ? [...normal, 0] : normal, offset }
      : { type: "cylinder", center, radius };
  }
  if (isAerial) {
    safeSet.floor = { type: "half_space", normal: [0, 0, -1], offset: -FLOOR };
    safeSet.ceiling = { type: "half_space", normal: [0, 0, 1], offset: CEILING };
  }
  return safeSet;
}

/** An OccupancyGrid in which the cells of one box are occupied. */
export function createGrid({ min, max }) {
  const size = Math.round((2 * MAP_HALF_SIZE) / MAP_RESOLUTION);
  const isInside = (cellIndex, axis) => {
    const coordinate = (cellIndex + 0.5) * MAP_RESOLUTION - MAP_HALF_SIZE;
    return coordinate > min[axis] && coordinate < max[axis];
  };
  const data = Int8Array.from({ length: size * size }, (_, i) =>
    isInside(i % size, 0) && isInside(Math.floor(i / size), 1) ? 100 : 0,
  );
  const position = { x: -MAP_HALF_SIZE, y: -MAP_HALF_SIZE, z: 0 };
  const origin = { position, orientation: { x: 0, y: 0, z: 0, w: 1 } };
  return { info: { resolution: MAP_RESOLUTION, width: size, height: size, origin }, data };
}

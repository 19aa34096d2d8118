/** A grid whose cells are a function of their centres, in metres along and across it. */
export function createGrid(width, height, valueAt, { resolution = 0.05, origin = { x: 0, y: 0, yaw: 0 } } = {}) {
  const cells = new Int8Array(width * height).map((_, i) =>
    valueAt(((i % width) + 0.5) * resolution, (Math.floor(i / width) + 0.5) * resolution),
  );
  return { width, height, resolution, origin, cells };
}

export function toMessage({ width, height, resolution, origin: { x, y, yaw }, cells }, frame_id = "") {
  const orientation = { x: 0, y: 0, z: Math.sin(yaw / 2), w: Math.cos(yaw / 2) };
  const origin = { position: { x, y, z: 0 }, orientation };
  return { header: { frame_id }, info: { width, height, resolution, origin }, data: Array.from(cells) };
}

/** 8 m square about the origin, and occupied beyond this x. */
export const createWalledGrid = (wall) =>
  createGrid(80, 80, (x) => (x - 4 > wall ? 100 : 0), { resolution: 0.1, origin: { x: -4, y: -4, yaw: 0 } });

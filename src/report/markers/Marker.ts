import type { Quaternion } from "../../geometry/rotations.ts";
import { toVector, type Vector3, ZERO } from "../../geometry/vectors.ts";

/** The values of visualization_msgs/Marker's `type`. */
const MARKER_TYPES = { arrow: 0, sphere: 2, cylinder: 3, lineStrip: 4, lineList: 5, points: 8 } as const;

export interface Color {
  r: number;
  g: number;
  b: number;
  a: number;
}

/** A visualization_msgs/Marker, less what its publisher adds: header, id, action and lifetime. */
export interface Marker {
  ns: Layer;
  type: number;
  pose: { position: Vector3; orientation: Quaternion };
  scale: Vector3;
  color: Color;
  points: Vector3[];
}

/** rviz can switch each of these namespaces off. The colours are told apart without red and green. */
const LAYERS = {
  safe_set: { r: 0.85, g: 0.85, b: 0.88 },
  margin: { r: 0.9, g: 0.62, b: 0 },
  body: { r: 0.6, g: 0.6, b: 0.65 },
  footprint: { r: 1, g: 1, b: 1 },
  points: { r: 0.84, g: 0.37, b: 0 },
  seen_space: { r: 0.2, g: 0.42, b: 0.55 },
  belief: { r: 0.34, g: 0.71, b: 0.91 },
  peers: { r: 0, g: 0.45, b: 0.7 },
  silent_peers: { r: 0.84, g: 0.37, b: 0 },
  plan: { r: 0.94, g: 0.89, b: 0.26 },
  reference: { r: 0.8, g: 0.47, b: 0.65 },
  safe_command: { r: 0, g: 0.8, b: 0.55 },
};
export type Layer = keyof typeof LAYERS;

const UPRIGHT: Quaternion = { ...ZERO, w: 1 };
/** m. rviz complains of a size of zero. */
const THINNEST = 0.005;

/** `points` are taken in pairs by a line list, and as tail and tip by an arrow. */
export function lines(layer: Layer, type: "lineList" | "lineStrip" | "arrow", points: Vector3[], width = 0.02): Marker {
  const scale = toVector(type === "arrow" ? [width, 2.5 * width] : [width]);
  const pose = { position: ZERO, orientation: UPRIGHT };
  return { ns: layer, type: MARKER_TYPES[type], pose, scale, color: { ...LAYERS[layer], a: 1 }, points };
}

/** A square of `size` metres at each point. */
export function dots(layer: Layer, points: Vector3[], size = 0.03): Marker {
  return { ...lines(layer, "lineList", points), type: MARKER_TYPES.points, scale: toVector([size, size]) };
}

interface Solid {
  type: "sphere" | "cylinder";
  center: Vector3;
  /** m, from side to side along each of its own axes. */
  size: readonly number[];
  orientation?: Quaternion;
  opacity: number;
}

export function solid(layer: Layer, { type, center, size, orientation = UPRIGHT, opacity }: Solid): Marker {
  const scale = toVector(size.map((length) => Math.max(length, THINNEST)));
  const pose = { position: center, orientation };
  return { ns: layer, type: MARKER_TYPES[type], pose, scale, color: { ...LAYERS[layer], a: opacity }, points: [] };
}

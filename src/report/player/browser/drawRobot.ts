import type { Frame, Neighbour, Pose, Scene } from "../format.ts";
import { drawColumn } from "./drawScenery.ts";
import { indexAt, poseIn } from "./moments.ts";
import { type Palette, toneOf } from "./palette.ts";
import type { Pen } from "./Pen.ts";
import { KERB } from "./Scenery.ts";
import { atHeight, circle, direction, dot, moved, type Place, placeOf, placesIn } from "./space.ts";

/** Pixels. A robot stays visible however small it is. */
const SMALLEST = 7;
const TRAIL = { seconds: 6, points: 150 };
const CORNERS = 48;

export interface Setting {
  pen: Pen;
  scene: Scene;
  floor: number;
}

export function drawTrail({ pen }: Setting, frames: readonly Frame[], now: Frame, color: keyof Palette): void {
  const [from, to] = [now.time - TRAIL.seconds, now.time].map((time) => indexAt(frames, time));
  const stride = Math.max(1, Math.ceil((to - from) / TRAIL.points));
  const recent = frames.slice(Math.max(0, from), to + 1).filter((_, i) => (from + i) % stride === 0);
  const places = [...recent, now].flatMap((frame) => poseIn(frame) ?? []).map(({ position }) => placeOf(position));
  for (const share of [0, 0.4, 0.7]) {
    pen.line(places.slice(Math.floor(share * places.length)), { stroke: color, opacity: 0.16, width: 2 });
  }
}

/** The belief's ellipse of one deviation and, with `hasMargin`, the body grown by the deviations that δ calls for. */
export function drawBelief(setting: Setting, { belief, sigmas, state }: Frame, hasMargin: boolean): void {
  if (!belief) return;
  const { pen, scene } = setting;
  const center = placeOf(belief.position);
  if (hasMargin) {
    const tone = state === "passing" ? "belief" : toneOf(state);
    const outline = grownBy(setting, belief, sigmas, scene.radius, cornersOf(scene, belief));
    pen.polygon(outline, { fill: tone, tint: 0.1, stroke: tone, width: 1.5, dash: [4, 4] });
  }
  const ellipse = grownBy(setting, belief, 1, 0, [center]);
  pen.polygon(ellipse, { fill: "belief", tint: 0.25, stroke: "belief", width: 1.2 });
  pen.disc(center, 2, { fill: "belief" });
}

export function drawCommands({ pen, scene }: Setting, { plan, reference, command }: Frame): void {
  const along = (path: number[] = []) => placesIn(path, scene.dimensions);
  pen.line(along(plan), { stroke: "plan", width: 2.5, dash: [1, 5] });
  pen.arrow(along(command?.path), { stroke: "command", width: 4 });
  // The thinner lies on top, to show where the two are the same.
  pen.arrow(along(reference?.path), { stroke: "reference", width: 1.8, dash: [6, 4] });
}

export function drawBody(setting: Setting, frame: Frame, color: keyof Palette): void {
  const { pen, scene } = setting;
  const pose = poseIn(frame);
  if (!pose) return;
  const center = placeOf(pose.position);
  const stroke = (frame.truth?.clearance ?? 0) < 0 ? "danger" : color;
  const ink = { fill: "card", tint: 0.85, stroke, width: 1.8 } as const;
  const radius = Math.max(scene.radius, SMALLEST / pen.camera.scale);
  for (const point of (frame.points ?? []).map(placeOf)) {
    pen.line([center, point], { stroke, opacity: 0.4, dash: [2, 4] });
    pen.disc(point, Math.max(4, scene.radius * pen.camera.scale), ink);
  }
  if (scene.dimensions === 3) {
    drawStem(setting, center, radius);
    const rotors = [1, 3, 5, 7].map((i) =>
      moved(center, direction((pose.heading ?? 0) + (i * Math.PI) / 4), 0.6 * radius),
    );
    for (const rotor of rotors) pen.polygon(circle(rotor, 0.4 * radius, 16), { ...ink, width: 1.3 });
    for (const rotor of rotors) pen.line([center, rotor], { stroke, width: 2 });
    return;
  }
  const corners = scene.footprint ? cornersOf(scene, pose) : circle(center, radius);
  pen.polygon(corners, ink);
  if (pose.heading === undefined) return;
  const ahead = direction(pose.heading);
  const length = 0.7 * Math.max(...corners.map((corner) => dot(ahead, moved(corner, center, -1))));
  const nose = [0.7, 0, -0.7].map((turn) =>
    moved(center, direction((pose.heading ?? 0) + turn), turn ? 0.65 * length : length),
  );
  pen.line(nose, { stroke, width: 1.8 });
}

export function drawNeighbour(setting: Setting, neighbour: Neighbour, isHolding: boolean): void {
  const { pen, scene, floor } = setting;
  const { kind, radius, doubt = 0, velocity, isSilent } = neighbour;
  const center = placeOf(neighbour.position.slice(0, scene.dimensions));
  const color = isHolding ? "caution" : isSilent ? "idle" : "other";
  const ring = (size: number, ink: Parameters<Pen["disc"]>[2]) => {
    if (scene.dimensions === 3) pen.disc(center, size * pen.camera.scale, ink);
    else pen.polygon(circle(center, size), ink);
  };
  if (doubt > 0) ring(radius + doubt, { fill: color, tint: 0.07, stroke: color, opacity: 0.7, dash: [3, 4] });
  if (kind === "person") {
    const cap = { fill: color, tint: 0.55, stroke: color } as const;
    drawColumn(pen, atHeight(center, floor), floor + 3 * KERB, radius, { fill: color, tint: 0.3 }, cap);
  } else {
    if (scene.dimensions === 3) drawStem(setting, center, radius);
    ring(radius, { fill: color, tint: 0.2, stroke: color, width: 1.3 });
  }
  if (velocity) pen.arrow([center, moved(center, velocity, 0.6)], { stroke: color, width: 1.2, opacity: 0.7 });
}

/** A shadow and a line down to it, which show the height. */
function drawStem({ pen, floor }: Setting, center: Place, radius: number): void {
  if (pen.camera.isAbove) return;
  pen.polygon(circle(atHeight(center, floor), radius, 16), { fill: "ink", tint: 0.12 });
  pen.line([center, atHeight(center, floor)], { stroke: "edge", opacity: 0.5, dash: [2, 3] });
}

function cornersOf({ footprint }: Scene, { position, heading = 0 }: Pose): Place[] {
  const [ahead, left] = [direction(heading), direction(heading + Math.PI / 2)];
  return placesIn(footprint ?? [0, 0], 2).map(([x, y]) => moved(moved(placeOf(position), ahead, x), left, y));
}

/** The outline of the corners' hull, plus a ball, plus an ellipsoid: in each direction, the furthest points add up. */
function grownBy(
  { pen: { camera } }: Setting,
  { position, covariance }: NonNullable<Frame["belief"]>,
  sigmas: number,
  radius: number,
  corners: readonly Place[],
): Place[] {
  const rows = placesIn(covariance, position.length);
  return Array.from({ length: CORNERS }, (_, i) => {
    const level = direction((2 * Math.PI * (i + 0.5)) / CORNERS);
    const way = position.length === 3 ? moved(moved([0, 0, 0], camera.right, level[0]), camera.up, level[1]) : level;
    const pull = rows.map((row) => dot(row, way));
    const deviation = Math.sqrt(Math.max(1e-18, dot(pull, way)));
    const corner = corners.reduce((a, b) => (dot(b, way) > dot(a, way) ? b : a));
    return moved(moved(corner, way, radius), pull, sigmas / deviation);
  });
}

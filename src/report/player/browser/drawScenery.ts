import type { Sight } from "../format.ts";
import { type Ink, pathThrough, type Pen } from "./Pen.ts";
import { KERB, type Region, type Round, type Scenery } from "./Scenery.ts";
import { atHeight, circle, clamp, direction, moved, type Place, placeOf, placesIn } from "./space.ts";
import { roundStep } from "./figures.ts";

/** Pixels, at the least. */
const GRID = 36;
/** m of a long edge, each way from the robot, that light up when it holds the robot. */
const STRETCH = 0.6;
const HOLDING: Ink = { fill: "caution", tint: 0.22, stroke: "caution", width: 3 };

/** Whether the constraint of this name, or a part of it, shapes the command. */
export type IsHolding = (name: string) => boolean;

export function drawGround(pen: Pen, { regions, floor }: Scenery, sight: Sight | undefined): void {
  pen.context.fillStyle = pen.palette.floor;
  pen.context.fillRect(0, 0, pen.camera.width, pen.camera.height);
  if (sight) {
    for (const outline of sight.free) {
      pen.polygon(
        unpacked(sight, outline, 2).map((corner) => atHeight(corner, floor)),
        { fill: "seen" },
      );
    }
  }
  drawGrid(pen, floor);
  for (const { ground } of regions) pen.level(ground, floor, { fill: "forbidden", rule: "evenodd" });
}

export function drawWalls(pen: Pen, { regions, floor }: Scenery, isHolding: IsHolding, robot: Place | undefined): void {
  for (const region of regions) {
    const { walls, edge, name } = region;
    if (!walls && !pen.camera.isAbove) drawUpright(pen, region);
    const isKerb = !walls && region.heights[1] - region.heights[0] <= KERB;
    const z = isKerb ? region.heights[1] : floor;
    if (isKerb) pen.level(region.ground, z, { fill: "forbidden", rule: "evenodd" });
    pen.level(edge, z, { stroke: "edge", width: 1.5 });
    if (!walls && robot && isHolding(name)) drawNearestStretch(pen, region, robot, z);
    for (const wall of walls ?? []) {
      const isLevel = wall.corners.every(([, , height]) => Math.abs(height - wall.corners[0][2]) < 1e-6);
      if (isHolding(wall.name)) pen.polygon(wall.corners, isLevel ? { ...HOLDING, tint: 0.07, width: 1.5 } : HOLDING);
      else if (!pen.camera.isAbove && !isLevel)
        pen.polygon(wall.corners, { fill: "side", tint: 0.09, stroke: "edge", opacity: 0.4 });
    }
  }
}

export function drawRound(pen: Pen, round: Round, { box }: Scenery, dimensions: number, isHolding: boolean): void {
  const { camera } = pen;
  const center = placeOf(round.center.slice(0, dimensions));
  const top = atHeight(center, box.max[2]);
  const pixels = round.radius * camera.scale;
  if (!camera.sees(camera.project(center), pixels + (box.max[2] - box.min[2]) * camera.scale)) return;
  const rim: Ink = isHolding ? { stroke: "caution", width: 2.5 } : { stroke: "edge" };
  const tint = dimensions === 3 ? 0.75 : 1;
  if (round.kind === "sphere" && dimensions === 3) {
    pen.polygon(circle(atHeight(center, box.min[2]), round.radius), { fill: "ink", tint: 0.06 });
    pen.disc(center, pixels, { fill: "solid", tint, ...rim });
    pen.polygon(circle(center, round.radius), { stroke: "edge", opacity: 0.3 });
  } else
    drawColumn(
      pen,
      atHeight(center, box.min[2]),
      top[2],
      round.radius,
      { fill: "side", tint },
      { fill: "solid", tint, ...rim },
    );
}

export function drawColumn(pen: Pen, foot: Place, top: number, radius: number, side: Ink, cap: Ink): void {
  const { bearing, isAbove, scale } = pen.camera;
  const corners = radius * scale < 12 ? 7 : 20;
  const half = (z: number, from: number) =>
    Array.from({ length: corners + 1 }, (_, i) =>
      moved(atHeight(foot, z), direction(bearing + Math.PI * (from + i / corners)), radius),
    );
  if (!isAbove) pen.polygon([...half(foot[2], 0.5), ...half(top, 0.5).reverse()], side);
  pen.polygon(circle(atHeight(foot, top), radius, 2 * corners), cap);
}

export function drawPoints(pen: Pen, sight: Sight, dimensions: number): void {
  const path = new Path2D();
  for (const point of unpacked(sight, sight.points, 3)) {
    const [x, y] = pen.camera.project(dimensions === 3 ? point : atHeight(point, KERB));
    path.rect(x - 1.3, y - 1.3, 2.6, 2.6);
  }
  pen.paint(path, { fill: "point" });
}

export function drawScale(pen: Pen): void {
  const { scale, height } = pen.camera;
  const metres = roundStep(GRID / scale);
  const [left, right, y] = [14, 14 + metres * scale, height - 12];
  const bracket = [
    [left, y - 4],
    [left, y],
    [right, y],
    [right, y - 4],
  ] as const;
  pen.paint(pathThrough(bracket, false), { stroke: "muted" });
  pen.label(`${metres} m`, [(left + right) / 2, y - 6]);
}

function drawNearestStretch(pen: Pen, { rings, edge, heights }: Region, robot: Place, z: number): void {
  let nearest = { distance: Infinity, place: robot };
  for (const ring of rings) {
    ring.forEach(([x, y], i) => {
      const [toX, toY] = ring[(i + 1) % ring.length];
      const [dx, dy] = [toX - x, toY - y];
      const share = clamp(((robot[0] - x) * dx + (robot[1] - y) * dy) / (dx * dx + dy * dy), 0, 1);
      const distance = Math.hypot(x + share * dx - robot[0], y + share * dy - robot[1]);
      if (distance < nearest.distance) nearest = { distance, place: [x + share * dx, y + share * dy, z] };
    });
  }
  const height = heights[1] - heights[0] > KERB ? robot[2] : z;
  const spot = circle(atHeight(nearest.place, height), STRETCH).map((place) => pen.camera.project(place));
  pen.context.save();
  pen.context.clip(pathThrough(spot, true));
  pen.level(edge, height, { stroke: "caution", width: 3.5 });
  pen.context.restore();
}

function drawGrid(pen: Pen, floor: number): void {
  const { camera } = pen;
  const step = roundStep(GRID / camera.scale);
  const toFloor = camera.level(floor).inverse();
  const corners = [0, camera.width].flatMap((x) => [0, camera.height].map((y) => toFloor.transformPoint({ x, y })));
  const [xs, ys] = [corners.map(({ x }) => x), corners.map(({ y }) => y)];
  const [left, right, near, far] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const marks = (low: number, high: number) =>
    Array.from({ length: Math.min(400, (high - low) / step + 1) }, (_, i) => step * (Math.ceil(low / step) + i));
  const path = new Path2D();
  for (const x of marks(left, right))
    pathThrough(
      [
        [x, near],
        [x, far],
      ],
      false,
      path,
    );
  for (const y of marks(near, far))
    pathThrough(
      [
        [left, y],
        [right, y],
      ],
      false,
      path,
    );
  pen.level(path, floor, { stroke: "edge", opacity: 0.13 });
}

function drawUpright(pen: Pen, { rings, edge, heights: [low, high] }: Region): void {
  const { camera } = pen;
  const rise = camera.project([0, 0, high])[1] - camera.project([0, 0, low])[1];
  const sides = new Path2D();
  for (const ring of rings) {
    const feet = ring.map((corner) => camera.project(atHeight(corner, low)));
    feet.forEach((foot, i) => {
      const next = feet[(i + 1) % feet.length];
      // All wind the same way, or they would cancel where they overlap.
      const [a, b] = foot[0] < next[0] ? [foot, next] : [next, foot];
      if (!camera.sees(a, b[0] - a[0] + Math.abs(b[1] - a[1]) - rise)) return;
      pathThrough([a, b, [b[0], b[1] + rise], [a[0], a[1] + rise]], true, sides);
    });
  }
  const isKerb = high - low <= KERB;
  pen.paint(sides, { fill: "side", tint: isKerb ? 0.85 : 0.2 });
  if (!isKerb) pen.level(edge, high, { stroke: "edge", opacity: 0.4 });
}

function unpacked({ origin, unit }: Sight, base64: string, size: number): Place[] {
  const bytes = atob(base64);
  const valueAt = (i: number) => ((bytes.charCodeAt(2 * i) | (bytes.charCodeAt(2 * i + 1) << 8)) << 16) >> 16;
  return placesIn(
    Array.from({ length: bytes.length / 2 }, (_, i) => origin[i % size] + unit * valueAt(i)),
    size,
  );
}

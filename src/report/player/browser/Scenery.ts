import type { Face, Run, Shape } from "../format.ts";
import { pathThrough } from "./Pen.ts";
import { type Box, boxRound, clipped, dot, moved, type Place, placeOf, placesIn, rectangle } from "./space.ts";

/** m. How tall things are drawn for a robot that cannot leave the floor. */
export const KERB = 0.3;
/** m. A corner beyond this shows that a shape is open. */
const FAR = 1e3;
/** m from where the robots went, within which shapes are brought into view. */
const NEAR = 8;

export interface Wall {
  name: string;
  corners: Place[];
}

/** Forbidden ground. */
export interface Region {
  name: string;
  edge: Path2D;
  /** Its even-odd inside is what is forbidden. */
  ground: Path2D;
  rings: Place[][];
  /** A convex shape has these, and other regions stand upright on their rings. */
  walls?: Wall[];
  heights: readonly [number, number];
}

export type Round = Extract<Shape, { radius: number }>;

/** A run's shapes, made ready to draw. */
export class Scenery {
  /** What is worth seeing: where the robots went, and the shapes near that. */
  readonly box: Box;
  /** Whether a shape bounds the view, so that a live robot will stay in it. */
  readonly isBounded: boolean;
  readonly floor: number;
  readonly regions: Region[] = [];
  readonly rounds: Round[] = [];

  constructor({ scene, robots }: Run) {
    const shapes = [...scene.world, ...scene.safeSet];
    const visited = robots.flatMap(({ frames }) =>
      frames.flatMap(({ truth, belief, points = [] }) => {
        // A robot that flies off must not shrink the rest to a speck.
        const position = (truth?.clearance ?? 0) > -1.5 && (truth ?? belief)?.position;
        return position && position.length > 0 ? [position, ...points].map(placeOf) : [];
      }),
    );
    if (scene.goal) visited.push(placeOf(scene.goal.position));
    const reach = boxRound(visited, NEAR);
    const corners = shapes.flatMap(cornersOf).filter((corner) => !reach || isOver(reach, corner));
    const room = boxRound(visited, Math.max(0.6, 3 * scene.radius));
    const box = boxRound([...corners, ...(room ? [room.min, room.max] : [])]) ?? { min: [-3, -3, 0], max: [3, 3, 0] };
    const heights = scene.dimensions === 3 ? heightsOf(shapes, visited) : ([0, KERB] as const);
    const pad = Math.max(0, 0.5 - Math.min(box.max[0] - box.min[0], box.max[1] - box.min[1]) / 2);
    this.box = {
      min: [box.min[0] - pad, box.min[1] - pad, heights[0]],
      max: [box.max[0] + pad, box.max[1] + pad, heights[1]],
    };
    this.isBounded = shapes.some((shape) => !("radius" in shape) && cornersOf(shape).length > 0);
    this.floor = heights[0];
    for (const shape of shapes) this.#add(shape, heights);
  }

  #add(shape: Shape, heights: Region["heights"]): void {
    const { name } = shape;
    if (shape.kind === "convex") {
      const upright = shape.faces.filter(({ normal }) => Math.abs(normal[2]) < 1 - 1e-9);
      const ring = clipped(rectangle(grown(this.box, FAR), (heights[0] + heights[1]) / 2), upright);
      const limits = facesOf(grown(this.box, 1));
      const walls = shape.faces.map((face) => ({
        name: face.name ? `${name}.${face.name}` : name,
        corners: clipped(sheetOn(face, this.box.min), [...shape.faces, ...limits]),
      }));
      this.regions.push({ ...this.#outlined([ring], true), name, walls, heights });
    } else if (shape.kind === "rings") {
      const rings = shape.rings.map((ring) => placesIn(ring, 2));
      this.regions.push({ ...this.#outlined(rings, shape.isEnclosed), name, heights: shape.heights ?? heights });
    } else this.rounds.push(shape);
  }

  #outlined(rings: Place[][], isEnclosed: boolean): Pick<Region, "rings" | "edge" | "ground"> {
    const edge = new Path2D();
    for (const ring of rings) pathThrough(ring, true, edge);
    const ground = new Path2D(edge);
    if (isEnclosed) pathThrough(rectangle(grown(this.box, FAR), 0), true, ground);
    return { rings, edge, ground };
  }
}

function grown({ min, max }: Box, by: number): Box {
  return { min: moved(min, [-by, -by]), max: moved(max, [by, by]) };
}

function isOver({ min, max }: Box, [x, y]: Place): boolean {
  return x >= min[0] && x <= max[0] && y >= min[1] && y <= max[1];
}

function cornersOf(shape: Shape): Place[] {
  if (shape.kind === "rings") return shape.rings.flatMap((ring) => placesIn(ring, 2));
  if (shape.kind !== "convex") return [-1, 1].map((side) => moved(placeOf(shape.center), [1, 1], side * shape.radius));
  const upright = shape.faces.filter(({ normal }) => normal[2] === 0);
  const all = clipped(rectangle({ min: [-1e7, -1e7, 0], max: [1e7, 1e7, 0] }, 0), upright);
  // A robot on a line has walls with no ends.
  if (upright.every(({ normal }) => normal[1] === 0))
    return upright.map(({ normal, offset }) => [offset * normal[0], 0, 0]);
  return all.filter(([x, y]) => Math.max(Math.abs(x), Math.abs(y)) < 9e6);
}

function heightsOf(shapes: readonly Shape[], visited: readonly Place[]): [number, number] {
  const flown = boxRound(visited) ?? { min: [0, 0, 0], max: [0, 0, 1] };
  const levels = shapes
    .flatMap((shape) => {
      if (shape.kind !== "convex") return (shape.kind === "rings" && shape.heights) || [];
      return shape.faces.flatMap(({ normal, offset }) => (Math.abs(normal[2]) === 1 ? [offset * normal[2]] : []));
    })
    .filter((z) => z > flown.min[2] - NEAR && z < flown.max[2] + NEAR);
  const [below, above] = [levels.filter((z) => z <= flown.max[2]), levels.filter((z) => z > flown.max[2])];
  const ground = flown.min[2] > NEAR ? flown.min[2] - 1 : Math.min(0, flown.min[2]);
  return [below.length > 0 ? Math.min(...below) : ground, above.length > 0 ? Math.max(...above) : flown.max[2] + 0.6];
}

function facesOf({ min, max }: Box): Face[] {
  return [0, 1, 2].flatMap((axis) =>
    [-1, 1].map((sign) => ({
      normal: [0, 1, 2].map((i) => (i === axis ? sign : 0)),
      offset: sign * (sign < 0 ? min : max)[axis],
    })),
  );
}

/** A large square on the face, round the point of it that is nearest to `near`. */
function sheetOn({ normal, offset }: Face, near: Place): Place[] {
  const [a, b, c] = normal;
  const level = Math.hypot(a, b);
  const u = level > 1e-9 ? [-b / level, a / level, 0] : [1, 0, 0];
  const v = [-c * u[1], c * u[0], a * u[1] - b * u[0]];
  const origin = moved(near, normal, offset - dot(normal, near));
  return rectangle({ min: [-FAR, -FAR, 0], max: [FAR, FAR, 0] }, 0).map(([s, t]) => moved(moved(origin, u, s), v, t));
}

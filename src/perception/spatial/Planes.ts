import type { Model } from "../../model/Model.ts";
import type { Constraint, ConstraintFactory } from "../../safeSet/ConstraintFactory.ts";
import { GEOMETRY, RELATIVE } from "../../safeSet/ConstraintForm.ts";
import type { ConstraintTable } from "../../safeSet/ConstraintTable.ts";
import type { QueryRegion, RowProvider } from "../../safeSet/RowProvider.ts";
import type { Track } from "./Track.ts";
import { PRIORITY } from "../../safeSet/Priority.ts";

/** A flat wall, in the frame of the `Track`. */
export class Plane {
  /** A unit vector, away from the robot. */
  readonly normal = new Float64Array(3);
  readonly point = new Float64Array(3);
  /** m². Of its place relative to the robot. */
  variance = 0;
}

/** m. Where a wall stands that is there only so that strategies prepare for its form. */
const FAR = 1e8;

interface Options {
  name: string;
  most: number;
  /** Whether it bounds the whole body, and the robot's coming drift widens its margin. */
  isSolid: boolean;
}

/** A few walls that are placed anew as the robot moves. Their margins leave out where the robot is in the world. */
export class Planes implements RowProvider {
  size = 0;
  revision = 0;
  readonly #track: Track;
  readonly #options: Options;
  /** For each wall: its constraints if it is upright, if it is level, and if it is neither. */
  readonly #spare: Constraint[][][];
  readonly #parked: Constraint[][];
  readonly #placed: Constraint[][] = [];
  #count = 0;

  constructor(model: Model, factory: ConstraintFactory, track: Track, options: Options) {
    const { name, most, isSolid } = options;
    const normals = model.dimensions === 2 ? [[1, 1]] : [[1, 1, 0], [0, 0, 1], [1, 1, 1]]; // prettier-ignore
    const constraintsOf = (normal: number[]): Constraint[] => {
      const face = { key: "", name: "", normal, offset: FAR };
      const rows = isSolid
        ? factory.bodyPoints.flatMap((point) =>
            factory.createConvex("perception", name, { kind: "convex", faces: [face] }, point),
          )
        : [factory.createHalfSpace("perception", name, face)];
      return rows.map((row) => ({ ...row, form: row.form.getRelativeForm(), priority: PRIORITY.observed }));
    };
    this.#track = track;
    this.#options = options;
    this.#spare = Array.from({ length: most }, () => normals.map(constraintsOf));
    this.#parked = normals.map(constraintsOf);
    this.park();
  }

  get isFull(): boolean {
    return this.#count === this.#options.most;
  }

  /** Leaves one far wall of each form. */
  park(): void {
    this.clear();
    for (const constraints of this.#parked) {
      this.#placed[this.#count++] = constraints;
      this.size += constraints.length;
    }
  }

  clear(): void {
    this.size = this.#count = 0;
    this.revision++;
  }

  /** It leaves `plane` in the fixed frame. */
  add(plane: Plane): void {
    const { normal, point } = plane;
    const { spread } = this.#track;
    this.#track.turnToFixed(normal);
    this.#track.moveToFixed(point);
    let offset = 0;
    let shared = 0;
    for (let i = 0; i < 3; i++) {
      offset += normal[i] * point[i];
      for (let j = 0; j < 3; j++) shared += normal[i] * spread[3 * i + j] * normal[j];
    }
    const constraints = this.#spare[this.#count][normal[2] === 0 ? 0 : Math.abs(normal[2]) === 1 ? 1 : 2];
    for (let i = 0; i < constraints.length; i++) {
      const { geometry } = constraints[i];
      for (let axis = 0; axis < 3; axis++) geometry[GEOMETRY.vector + axis] = normal[axis];
      geometry[GEOMETRY.size] = offset;
      geometry[RELATIVE.weight] = this.#options.isSolid ? 1 : 0;
      geometry[RELATIVE.shared] = shared;
      geometry[RELATIVE.own] = plane.variance;
    }
    this.#placed[this.#count++] = constraints;
    this.size += constraints.length;
  }

  appendRows(_: QueryRegion, table: ConstraintTable): void {
    for (let wall = 0; wall < this.#count; wall++) {
      const constraints = this.#placed[wall];
      for (let i = 0; i < constraints.length; i++) table.add(constraints[i]);
    }
  }
}

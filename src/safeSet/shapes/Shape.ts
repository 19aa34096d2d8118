import { z } from "zod";

type Vector = readonly number[];

/** Stay where normal·position ≤ offset. */
export interface Plane {
  normal: Vector;
  offset: number;
}

export interface Face extends Plane {
  /** Follows the entry's name in a constraint's, as in `room.x_max`. Empty for the only face. */
  name: string;
  /** Follows the entry's key in an error. */
  key: string;
}

export interface ConvexFigure {
  kind: "convex";
  faces: readonly Face[];
}

export interface RoundFigure {
  kind: "round";
  type: "sphere" | "cylinder";
  center: Vector;
  radius: number;
}

/** Of a map, or of a polygon, whose one ring runs anticlockwise. */
export interface MapFigure {
  kind: "map";
  /** The boundaries of the forbidden region, as x and y of each corner. Empty until a grid is received. */
  rings: readonly (readonly [number, number])[][];
  /** Whether what lies outside all rings is forbidden. Each ring changes that. */
  isEnclosed: boolean;
}

/** The normal form of every shape. The filter, the reports and the markers know only these. */
export type Figure =
  | ConvexFigure
  | RoundFigure
  | MapFigure
  | { kind: "formula"; formula: string }
  | { kind: "union"; members: Readonly<Record<string, ConvexFigure>> };

/** A `type` of entry in the `safe_set` block. */
export interface Shape<Schema extends z.ZodType = z.ZodType, Kind extends Figure = Figure> {
  schema: Schema;
  createFigure(spec: z.output<Schema>): Kind;
  /** Throws a ParameterError for what the schema cannot see. `axes` name the coordinates of the robot's position. */
  check?(spec: z.output<Schema>, key: string, axes: readonly string[]): void;
}

export function defineShape<Schema extends z.ZodType, Kind extends Figure>(
  shape: Shape<Schema, Kind>,
): Shape<Schema, Kind> {
  return shape;
}

export const AXES = ["x", "y", "z"];
export const vectorSchema = z.array(z.number()).min(1).max(AXES.length);

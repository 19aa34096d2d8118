import { z } from "zod";
import { box } from "./shapes/box.ts";
import { formula } from "./shapes/formula.ts";
import { halfSpace } from "./shapes/halfSpace.ts";
import { map } from "./shapes/map.ts";
import { polygon } from "./shapes/polygon.ts";
import { polytope } from "./shapes/polytope.ts";
import { round } from "./shapes/round.ts";
import type { Figure, Shape } from "./shapes/Shape.ts";
import { union } from "./shapes/union.ts";

const SHAPES = [box, halfSpace, round, polytope, polygon, union, formula, map] as const;

type AnySchema = (typeof SHAPES)[number]["schema"];

/** One entry of the `safe_set` block. */
export const constraintSchema = z.discriminatedUnion(
  "type",
  SHAPES.map(({ schema }) => schema) as [AnySchema, ...AnySchema[]],
);
export type ConstraintSpec = z.output<typeof constraintSchema>;

/** The robot must satisfy every entry. */
export type SafeSetSpec = Readonly<Record<string, ConstraintSpec>>;

/** An obstacle that was added at run time. At time t its centre is center + velocity·(t − time). */
export interface Obstacle {
  type: "sphere" | "cylinder";
  center: readonly number[];
  radius: number;
  velocity?: readonly number[];
  time?: number;
  /** Any of these three makes it a track. Rows over position, then velocity. */
  covariance?: readonly (readonly number[])[];
  /** m/s². Its maximum acceleration. */
  acceleration?: number;
  /** s from `time` until it expires. */
  lifetime?: number;
}

export function getShape({ type }: ConstraintSpec): Shape {
  const shape = SHAPES.find(({ schema }) => schema.shape.type.safeParse(type).success);
  if (!shape) throw new RangeError(`There is no shape of the type "${type}".`);
  return shape;
}

export function getFigure(spec: ConstraintSpec): Figure {
  return getShape(spec).createFigure(spec);
}

import { z } from "zod";
import { LIMITS } from "../../input/limits.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import { readPolygon } from "../../model/readPolygon.ts";
import { defineShape, type MapFigure } from "./Shape.ts";

export const polygon = defineShape({
  schema: z.strictObject({
    type: z.literal("polygon").describe("Stay inside or outside any simple polygon. It is upright and endless"),
    points: z
      .union([z.array(z.number()), z.string()])
      .describe("Its corners in order, either way round: x1, y1, x2, y2, …, or Nav2's string, m"),
    stay: z.enum(["inside", "outside"]).describe("Which side is safe"),
  }),

  createFigure: ({ points, stay }): MapFigure => ({
    kind: "map",
    rings: [readPolygon("points", points, LIMITS.polygonCorners)],
    isEnclosed: stay === "inside",
  }),

  check({ points }, key, axes) {
    if (axes.length < 2) throw new ParameterError(key, "a polygon needs a position with an x and a y.");
    readPolygon(`${key}.points`, points, LIMITS.polygonCorners);
  },
});

import { z } from "zod";
import { ParameterError } from "../../input/ParameterError.ts";
import { FINITE, expandNumbers } from "../../model/numbers.ts";
import { AXES, defineShape, vectorSchema } from "./Shape.ts";

export const box = defineShape({
  schema: z.strictObject({
    type: z.literal("box").describe("Stay inside a box"),
    min: vectorSchema.describe("Its lowest corner, m"),
    max: vectorSchema.describe("Its highest corner, m"),
  }),

  createFigure: ({ min, max }) => ({
    kind: "convex",
    faces: min.flatMap((_, axis) => {
      const normal = (sign: number): number[] => min.map((_, i) => (i === axis ? sign : 0));
      return [
        { name: `${AXES[axis]}_min`, key: "", normal: normal(-1), offset: -min[axis] },
        { name: `${AXES[axis]}_max`, key: "", normal: normal(1), offset: max[axis] },
      ];
    }),
  }),

  check(spec, key, axes) {
    const [min, max] = (["min", "max"] as const).map((end) => expandNumbers(`${key}.${end}`, spec[end], axes, FINITE));
    const emptyAxis = axes.find((_, axis) => min[axis] >= max[axis]);
    if (emptyAxis)
      throw new ParameterError(`${key}.max`, `the safe set is empty: on ${emptyAxis}, max is not above min.`);
  },
});

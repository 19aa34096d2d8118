import { z } from "zod";
import { defineShape, vectorSchema } from "./Shape.ts";

export const round = defineShape({
  schema: z.strictObject({
    type: z.enum(["sphere", "cylinder"]).describe("Stay outside it. A cylinder is upright and endless"),
    center: vectorSchema.describe("Its centre, m"),
    radius: z.number().positive().describe("Its radius, m"),
  }),
  createFigure: (spec) => ({ kind: "round", ...spec }),
});

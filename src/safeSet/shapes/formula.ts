import { z } from "zod";
import { LIMITS } from "../../input/limits.ts";
import { defineShape } from "./Shape.ts";

export const formula = defineShape({
  schema: z.strictObject({
    type: z.literal("formula").describe("Stay where a formula is at least zero"),
    formula: z.string().min(1).max(LIMITS.formulaLength).describe("A formula of the states and constants"),
  }),
  createFigure: (spec) => ({ kind: "formula", formula: spec.formula }),
});

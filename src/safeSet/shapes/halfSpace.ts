import { z } from "zod";
import { defineShape, vectorSchema } from "./Shape.ts";

export const faceKeys = {
  normal: vectorSchema.describe("The direction that points out of the safe side"),
  offset: z.number().describe("The robot stays where normal · position ≤ offset"),
};

export const halfSpace = defineShape({
  schema: z.strictObject({ type: z.literal("half_space").describe("Stay on one side of a wall"), ...faceKeys }),
  createFigure: ({ normal, offset }) => ({ kind: "convex", faces: [{ name: "", key: "", normal, offset }] }),
});

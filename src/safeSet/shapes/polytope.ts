import { z } from "zod";
import { faceKeys } from "./halfSpace.ts";
import { defineShape } from "./Shape.ts";

export const polytope = defineShape({
  schema: z.strictObject({
    type: z.literal("polytope").describe("Stay inside all of its faces"),
    faces: z.record(z.string(), z.strictObject(faceKeys)).describe("Its faces, by name"),
  }),
  createFigure: ({ faces }) => ({
    kind: "convex",
    faces: Object.entries(faces).map(([name, face]) => ({ name, key: `faces.${name}`, ...face })),
  }),
});

import { z } from "zod";
import { box } from "./box.ts";
import { polytope } from "./polytope.ts";
import { defineShape } from "./Shape.ts";

export const union = defineShape({
  schema: z.strictObject({
    type: z.literal("union").describe("Stay inside at least one member. Neighbours must overlap"),
    members: z
      .record(z.string(), z.discriminatedUnion("type", [box.schema, polytope.schema]))
      .describe("A box or a polytope, as above"),
  }),

  createFigure: ({ members }) => ({
    kind: "union",
    members: Object.fromEntries(
      Object.entries(members).map(([name, member]) => [
        name,
        member.type === "box" ? box.createFigure(member) : polytope.createFigure(member),
      ]),
    ),
  }),

  check({ members }, key, axes) {
    for (const [name, member] of Object.entries(members)) {
      if (member.type === "box") box.check?.(member, `${key}.members.${name}`, axes);
    }
  },
});

import { z } from "zod";
import { safetySchema } from "../../config/schema/safety.ts";
import type { Order } from "../../report/player/live.ts";

const axis = z.number().min(-1).max(1);

const orderSchema: z.ZodType<Order> = z.discriminatedUnion("kind", [
  z.strictObject({ kind: z.literal("sticks"), axes: z.tuple([axis, axis, axis]) }),
  z.strictObject({ kind: z.literal("hand_back") }),
  z.strictObject({ kind: z.literal("delta"), delta: safetySchema.shape.delta.unwrap() }),
  z.strictObject({ kind: z.literal("filter"), isOn: z.boolean() }),
  z.strictObject({ kind: z.literal("restart") }),
]);

/** Undefined unless the text is exactly one of the orders. */
export function readOrder(text: string): Order | undefined {
  try {
    return orderSchema.safeParse(JSON.parse(text)).data;
  } catch {
    return undefined;
  }
}

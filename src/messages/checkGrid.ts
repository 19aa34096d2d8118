import { z } from "zod";
import { InputError } from "../input/InputError.ts";
import type { OccupancyGrid } from "./MapFeed.ts";

const vector = z.object({ x: z.number(), y: z.number(), z: z.number() });
const origin = z.object({ position: vector, orientation: vector.extend({ w: z.number() }) });
const schema = z.object({
  header: z.object({ frame_id: z.string() }).optional(),
  info: z.object({ resolution: z.number(), width: z.number(), height: z.number(), origin }),
  data: z.custom<ArrayLike<number>>((data) => Array.isArray(data) || ArrayBuffer.isView(data), "expected a list"),
});

/** For a grid that a program passed, which no decoder has vouched for, and which no tf can place. */
export function checkGrid(grid: unknown, frame: string): OccupancyGrid {
  const result = schema.safeParse(grid);
  if (!result.success) {
    const [{ path, message }] = result.error.issues;
    throw new InputError(`This is no OccupancyGrid: ${["grid", ...path].join(".")}: ${message}.`);
  }
  const given = result.data.header?.frame_id.replace(/^\//, "");
  if (!given || given === frame) return result.data;
  throw new InputError(`The grid is in the frame "${given}", but the parameter frame is "${frame}".`);
}

import type { Seen } from "../../perception/Memory.ts";
import type { Header } from "../types.ts";
import type { CdrWriter } from "./CdrWriter.ts";

export const SEEN = { type: "belief_cbf/msg/Seen", topic: "seen" } as const;

/** Seen.msg explains each field. */
export interface SeenMessage {
  header: Header;
  points: ArrayLike<number>;
  free: ArrayLike<number>;
  free_corners: ArrayLike<number>;
}

/** belief_cbf/Seen as CDR. */
export function writeSeen(writer: CdrWriter, header: Header, { points, free }: Seen): Buffer {
  writer.begin().header(header).float32s(points).float32s(free.flat()).uint32(free.length);
  for (const outline of free) writer.uint32(outline.length / 2);
  return writer.end();
}

export function readSeen(message: SeenMessage): Seen {
  const coordinates = Array.from(message.free);
  const free = Array.from(message.free_corners, (corners) => coordinates.splice(0, 2 * corners));
  return { points: Array.from(message.points), free };
}

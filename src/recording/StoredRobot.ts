import { deflateSync, inflateSync } from "node:zlib";
import { parse, stringify } from "yaml";
import { z } from "zod";
import { buildRobot, type Robot } from "../config/buildRobot.ts";
import { gridOf } from "../config/map/loadMaps.ts";
import type { Parameters } from "../config/Parameters.ts";
import { parseRobot } from "../config/parseParameters.ts";
import { isWritten } from "../config/validate.ts";
import type { Grid } from "../geometry/Grid.ts";
import { checkGridSize } from "../input/checkGridSize.ts";
import { InputError, messageOf } from "../input/InputError.ts";
import { tryDecoding } from "../messages/decodeMessage.ts";
import type { SafeSetSpec } from "../safeSet/specs.ts";
import type { Bag } from "./read/Bag.ts";
import { STORED_ROBOT, storedNameOf, storedNames } from "./topics.ts";

const originSchema = z.object({
  /** `nodes` are real topics. The other two have plain vectors for readings. */
  source: z.enum(["nodes", "log", "simulation"]),
  /** Hz. Every time in a simulation is a whole number of these ticks. */
  tick_rate: z.number().positive().optional(),
});

const gridsSchema = z.record(
  z.string(),
  z.object({
    width: z.number(),
    height: z.number(),
    resolution: z.number().positive(),
    origin: z.object({ x: z.number(), y: z.number(), yaw: z.number() }),
    cells: z.string(),
  }),
);

const storedSchema = originSchema.extend({
  format: z.literal(1),
  parameters: z.record(z.string(), z.unknown()),
  maps: z.object({ safe_set: gridsSchema, world: gridsSchema }),
});

type Grids = z.infer<typeof gridsSchema>;

/** Where the inputs in a recording came from. */
export type Origin = z.infer<typeof originSchema>;

/** A robot that a recording describes by itself. */
export interface StoredRobot {
  origin: Origin;
  robot: Robot;
}

export interface NamedStoredRobot extends StoredRobot {
  /** Its namespace, or "". */
  name: string;
}

/** Blocks that code fills in or changes, whether or not the file has them. */
const ALWAYS_STORED = ["model", "safety", "command", "simulation"];

/** The parameters as YAML, with the cells of their map files, so that a recording needs no other file. */
export function storeRobot(parameters: Parameters, origin: Origin): string {
  const { safe_set, simulation } = parameters;
  const stored: Parameters = {
    ...parameters,
    safe_set: withoutFiles(safe_set),
    simulation: { ...simulation, world: withoutFiles(simulation.world), people: undefined },
  };
  const blocks = Object.entries(stored).filter(
    ([block]) => ALWAYS_STORED.includes(block) || isWritten(parameters, block as keyof Parameters),
  );
  const maps = { safe_set: packGrids(safe_set), world: packGrids(simulation.world) };
  const document = { format: 1, ...origin, parameters: Object.fromEntries(blocks), maps };
  return stringify(document, { aliasDuplicateObjects: false, lineWidth: 0 });
}

/** From a message on `recorded_parameters`. It opens no file, whatever the message names. Throws InputError. */
export function restoreRobot(location: string, data: Uint8Array): StoredRobot {
  try {
    const text = (tryDecoding(STORED_ROBOT.type, data) as { data: string } | undefined)?.data ?? "";
    const refuseFiles = (key: unknown, value: unknown) => {
      if (/(^|\.)file$/.test(String(key)) && typeof value !== "object") throw new InputError("they name a file.");
      return value;
    };
    const document = storedSchema.safeParse(parse(text, refuseFiles, { logLevel: "error" }));
    if (!document.success) throw new InputError("they are damaged, or from a later release.");
    const { parameters: written, maps, source, tick_rate } = document.data;
    const robot = parseRobot(written);
    const origin = { source, tick_rate };
    if (Object.keys({ ...maps.safe_set, ...maps.world }).length === 0) return { origin, robot };
    const { safe_set, simulation } = robot.parameters;
    const parameters = {
      ...robot.parameters,
      safe_set: withGrids(safe_set, maps.safe_set),
      simulation: { ...simulation, world: withGrids(simulation.world, maps.world) },
    };
    return { origin, robot: buildRobot(parameters) };
  } catch (error) {
    throw new InputError(`${location}: its recorded parameters cannot be used: ${messageOf(error)}`);
  }
}

/** The robot that is `asked` for, or else the only one. Undefined if the bag describes no such robot. */
export function readStoredRobot(bag: Bag, asked?: string): NamedStoredRobot | undefined {
  const names = storedNames(bag);
  const name = asked?.replace(/^\/|\/$/g, "") ?? (names.length === 1 ? names[0] : undefined);
  if (name === undefined || !names.includes(name)) return undefined;
  const [{ data }] = bag.messages((channel) => storedNameOf(channel) === name);
  return { name, ...restoreRobot(bag.location, data) };
}

/** The topic on which a recording shows the map of a file. */
export function mapTopic(name: string): string {
  return `recorded_maps/${name.replace(/^\d|\W/gu, "_")}`;
}

function withoutFiles(spec: SafeSetSpec): SafeSetSpec {
  const entries = Object.entries(spec).map(([name, entry]): [string, SafeSetSpec[string]] => {
    if (entry.type !== "map" || entry.topic !== undefined) return [name, entry];
    const { type, unknown, threshold } = entry;
    return [name, { type, unknown, threshold, topic: mapTopic(name) }];
  });
  return Object.fromEntries(entries);
}

function packGrids(spec: SafeSetSpec): Grids {
  const entries = Object.entries(spec).flatMap(([name, entry]) => {
    const grid = entry.type === "map" ? gridOf(entry) : undefined;
    return grid ? [[name, { ...grid, cells: deflateSync(grid.cells).toString("base64") }] as const] : [];
  });
  return Object.fromEntries(entries);
}

function withGrids(spec: SafeSetSpec, grids: Grids): SafeSetSpec {
  const entries = Object.entries(spec).map(([name, entry]) => {
    if (entry.type !== "map" || !Object.hasOwn(grids, name)) return [name, entry] as const;
    return [name, { ...entry, topic: undefined, grid: unpackGrid(grids[name]) }] as const;
  });
  return Object.fromEntries(entries);
}

function unpackGrid({ cells, ...layout }: Grids[string]): Grid {
  checkGridSize(layout.width, layout.height);
  const count = layout.width * layout.height;
  const bytes = inflateSync(Buffer.from(cells, "base64"), { maxOutputLength: count });
  if (bytes.length !== count) throw new InputError("a map has too few cells.");
  return { ...layout, cells: new Int8Array(bytes) };
}

import { z } from "zod";
import { DEFAULT_GRID_RULE, type Grid, type GridRule, OCCUPIED } from "../../geometry/Grid.ts";
import { topicName } from "../../input/topicName.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import { defineShape, type MapFigure } from "./Shape.ts";

const schema = z.strictObject({
  type: z.literal("map").describe("Keep off the occupied cells of a map or a keep-out mask"),
  file: z.string().min(1).optional().describe("map_server's YAML file. A relative path starts at the parameter file"),
  topic: topicName.optional().describe("In place of a file, a topic of nav_msgs/OccupancyGrid"),
  unknown: z
    .enum(["forbidden", "free"])
    .default(DEFAULT_GRID_RULE.unknown)
    .describe("What unknown cells are, and all beyond the map's edge. Write `free` for a keep-out mask"),
  threshold: z
    .number()
    .int()
    .min(1)
    .max(OCCUPIED)
    .default(DEFAULT_GRID_RULE.threshold)
    .describe("A cell is forbidden from this value up. It matters only where cells lie between 0 and 100"),
});

/** Two more keys are no parameters: `figure` is added for drawing, and a recording gives `grid` in place of a file. */
export type MapSpec = z.output<typeof schema> & GridRule & { figure?: MapFigure; grid?: Grid };

export const map = defineShape({
  schema,

  createFigure: (spec): MapFigure => (spec as MapSpec).figure ?? { kind: "map", rings: [], isEnclosed: false },

  check(spec, key, axes) {
    const { file, topic, grid } = spec as MapSpec;
    if (axes.length < 2) throw new ParameterError(key, "a map needs a position with an x and a y.");
    if (((file ?? grid) === undefined) === (topic === undefined)) {
      throw new ParameterError(key, "a map needs either a file or a topic, and not both.");
    }
  },
});

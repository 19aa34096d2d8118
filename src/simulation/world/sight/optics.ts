import type { SimulationSettings } from "../../../config/schema/simulation.ts";
import { ParameterError } from "../../../input/ParameterError.ts";
import { LIMITS } from "../../../input/limits.ts";
import type { PerceptionType } from "../../../perception/specs.ts";
import { exactly } from "../../exactly.ts";

type Written = Partial<SimulationSettings["perception"][string]>;

/** Where a sensor looks, in its own frame: x forward, z up. Angles are in rad, and ranges in m. */
export interface Optics {
  /** x, y and z of each beam, row after row. Rows run from right to left. */
  directions: Float64Array;
  /** How many of them, one after another, make one reading. */
  raysPerBeam: number;
  columns: number;
  width: number;
  /** The bearing of the first column, and from each to the next. */
  first: number;
  increment: number;
  rangeMin: number;
  rangeMax: number;
}

/** A lidar that sees all round, a depth camera and a time-of-flight ranger. */
const TYPICAL = {
  LaserScan: { field_of_view: [2 * Math.PI], beams: [360], range_min: 0.05, range_max: 12 },
  PointCloud2: { field_of_view: [1.5, 1], beams: [48, 32], range_min: 0.1, range_max: 6 },
  Range: { field_of_view: [0.47], beams: [5], range_min: 0.02, range_max: 4 },
};
/** rad. A field of view that lacks less than this is a full circle. */
const ROUNDING = 0.01;
/** rad. The rays of a wide beam are at most this far apart. */
const RAY_GAP = 0.06;

export function opticsOf(type: PerceptionType, written: Written, key: string): Optics {
  const typical = TYPICAL[type];
  const { range_min: rangeMin = typical.range_min, range_max: rangeMax = typical.range_max } = written;
  const each = (name: "field_of_view" | "beams"): number[] => {
    const values = exactly(written[name] ?? typical[name], typical[name].length, `${key}.${name}`, "axis of the view");
    return [values[0], values.at(-1) ?? NaN];
  };
  const [width, height] = each("field_of_view");
  const [columns, tall] = each("beams");
  const rows = type === "LaserScan" ? 1 : tall;
  if (rangeMin >= rangeMax) throw new ParameterError(`${key}.range_max`, "must be above range_min.");
  const limit = type === "PointCloud2" ? LIMITS.cloudPoints : LIMITS.scanBeams;
  if (columns * rows > limit) {
    throw new ParameterError(`${key}.beams`, `there would be ${columns * rows}; the limit is ${limit}.`);
  }
  if (type !== "LaserScan" && Math.max(width, type === "Range" ? 0 : height) >= Math.PI) {
    throw new ParameterError(`${key}.field_of_view`, `that of a ${type} must be under π rad.`);
  }

  const isCircle = width > 2 * Math.PI - ROUNDING;
  const increment = isCircle ? (2 * Math.PI) / columns : width / Math.max(1, columns - 1);
  const first = isCircle ? -Math.PI : (-increment * (columns - 1)) / 2;
  const { beam_width: beamWidth = 0 } = written;
  if (beamWidth > 0 && type !== "LaserScan") throw new ParameterError(`${key}.beam_width`, "is only for a LaserScan.");
  const offsets = offsetsOf(beamWidth);
  const directions =
    type === "LaserScan"
      ? fan(columns, first, increment, offsets)
      : grid([columns, rows], [width, height], type === "Range");
  const raysPerBeam = type === "Range" ? columns * rows : offsets.length;
  return { directions, raysPerBeam, columns, width, first, increment, rangeMin, rangeMax };
}

/** The bearings of a beam's rays from its middle. */
function offsetsOf(beamWidth: number): number[] {
  const gaps = Math.ceil(beamWidth / RAY_GAP);
  return gaps === 0 ? [0] : Array.from({ length: gaps + 1 }, (_, ray) => beamWidth * (ray / gaps - 0.5));
}

function fan(count: number, first: number, increment: number, offsets: number[]): Float64Array {
  const middles = Array.from({ length: count }, (_, beam) => first + beam * increment);
  const bearings = middles.flatMap((middle) => offsets.map((offset) => middle + offset));
  return Float64Array.from(bearings.flatMap((bearing) => [Math.cos(bearing), Math.sin(bearing), 0]));
}

/** The pixels of a pinhole camera. For a cone, those in the corners are drawn in to its rim. */
function grid([columns, rows]: number[], [width, height]: number[], isCone: boolean): Float64Array {
  const across = (index: number, count: number): number => (count > 1 ? (2 * index) / (count - 1) - 1 : 0);
  const directions = new Float64Array(3 * columns * rows);
  for (let pixel = 0; pixel < columns * rows; pixel++) {
    const [u, v] = [across(pixel % columns, columns), across(Math.floor(pixel / columns), rows)];
    const shrink = isCone ? Math.max(1, Math.hypot(u, v)) : 1;
    const [left, up] = [(u / shrink) * Math.tan(width / 2), (v / shrink) * Math.tan(height / 2)];
    const length = Math.hypot(1, left, up);
    directions.set([1 / length, left / length, up / length], 3 * pixel);
  }
  return directions;
}

import type { PerceptionMessage, PointCloud2 } from "../../../messages/perception/types.ts";
import { toHeader } from "../../../messages/stamps.ts";
import type { PerceptionType } from "../../../perception/specs.ts";
import type { Optics } from "./optics.ts";

/** As sensor_msgs/PointField numbers it. */
const FLOAT32 = 7;
const FIELDS = ["x", "y", "z"].map((name, axis) => ({ name, offset: 4 * axis, datatype: FLOAT32, count: 1 }));

interface Reading {
  stamp: number;
  optics: Optics;
  ranges: Float64Array;
}

/** The ROS message that a driver makes of these ranges. It shares nothing with them. */
export function messageOf(type: PerceptionType, reading: Reading): PerceptionMessage {
  const { stamp, optics, ranges } = reading;
  const { first, increment, width, rangeMin, rangeMax } = optics;
  const float32 = Math.fround;
  const header = toHeader(stamp, "sensor");
  switch (type) {
    case "LaserScan":
      return {
        header,
        angle_min: float32(first),
        angle_max: float32(first + increment * (ranges.length - 1)),
        angle_increment: float32(increment),
        range_min: float32(rangeMin),
        range_max: float32(rangeMax),
        ranges: new Float32Array(ranges),
      };
    case "Range":
      return {
        header,
        field_of_view: float32(width),
        min_range: float32(rangeMin),
        max_range: float32(rangeMax),
        range: float32(ranges[0]),
      };
    case "PointCloud2":
      return { header, ...cloudOf(reading) };
  }
}

/** As from a real depth camera, a pixel that is too near or too far is NaN. */
function cloudOf({ optics: { directions, columns }, ranges }: Reading): PointCloud2 {
  const points = new Float32Array(directions.length);
  for (let i = 0; i < points.length; i++) {
    const range = ranges[Math.floor(i / 3)];
    points[i] = Number.isFinite(range) ? range * directions[i] : NaN;
  }
  return {
    height: ranges.length / columns,
    width: columns,
    fields: FIELDS,
    is_bigendian: false,
    point_step: 12,
    row_step: 12 * columns,
    data: new Uint8Array(points.buffer),
    is_dense: false,
  };
}

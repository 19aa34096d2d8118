import { perceptionReaders } from "../../src/messages/perception/PerceptionReader.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { header, messageBench } from "./messageBench.ts";

export const BASE = BUILT_IN_MODELS.differential_drive;
export const DRONE = BUILT_IN_MODELS.drone;

/** One sensor, `eye`. `rays` reads a message at 10 s, and gives each ray by name, or throws the refusal. */
export function perceptionBench(model, settings) {
  const bench = messageBench(model);
  const [reader] = perceptionReaders(bench.context, { eye: { stddev: 0.01, rate: 10, ...settings } });
  const observe = (message, given = undefined, now = 10) => {
    const observation = reader.read(message, now, given);
    if (typeof observation === "string") throw new Error(`${observation}: ${reader.fault}`);
    return observation;
  };
  const rays = (message, given = undefined) => {
    const { count, kinds, ends } = observe(message, given);
    return Array.from({ length: count }, (_, i) => ({
      kind: ["unseen", "clear", "hit"][kinds[i]],
      end: [...ends.subarray(3 * i, 3 * i + 3)],
    }));
  };
  const hits = (message, given = undefined) =>
    rays(message, given).flatMap(({ kind, end }) => (kind === "hit" ? [end] : []));
  return { ...bench, reader, observe, rays, hits };
}

export function scan(ranges, more = {}) {
  return { header: header(""), angle_min: 0, angle_increment: 0.01, range_min: 0.1, range_max: 5.6, ranges, ...more };
}

const WRITERS = ["Int8", "UInt8", "Int16", "UInt16", "Int32", "UInt32", "Float", "Double"];

/** Whatever is not x, y or z is filled with bytes that would read as NaN. */
export function cloud(points, { frame = "", datatype = 7, offsets = [0, 4, 8], step = 16, ...layout } = {}) {
  const { height = 1, padding = 0, is_bigendian = false } = layout;
  const width = points.length / height;
  const row_step = width * step + padding;
  // As in a message's bytes, the data starts at no round address.
  const data = Buffer.alloc(height * row_step + 1, 0xff).subarray(1);
  const write = `write${WRITERS[datatype - 1]}${datatype < 3 ? "" : is_bigendian ? "BE" : "LE"}`;
  points.forEach((point, i) => {
    const start = Math.floor(i / width) * row_step + (i % width) * step;
    point.forEach((value, axis) => data[write](value, start + offsets[axis]));
  });
  const fields = ["x", "y", "z"].map((name, axis) => ({ name, offset: offsets[axis], datatype, count: 1 })).reverse();
  return { header: header(frame), height, width, fields, is_bigendian, point_step: step, row_step, data };
}

import { InputError } from "../../input/InputError.ts";
import { LIMITS } from "../../input/limits.ts";
import { isList, isObject, whole } from "./checks.ts";
import type { PointCloud2, PointField } from "./types.ts";

/** Points are unpacked this many at a time, so that they stay in the processor's cache. */
const BATCH = 1024;

/** By PointField's `datatype`, from 1. */
const DATATYPES = [
  { bytes: 1, get: "getInt8" },
  { bytes: 1, get: "getUint8" },
  { bytes: 2, get: "getInt16" },
  { bytes: 2, get: "getUint16" },
  { bytes: 4, get: "getInt32" },
  { bytes: 4, get: "getUint32" },
  { bytes: 4, get: "getFloat32" },
  { bytes: 8, get: "getFloat64" },
] as const;

interface Axis {
  offset: number;
  get: (typeof DATATYPES)[number]["get"];
}

export interface PointSink {
  /** `points` holds x, y and z of each, in the cloud's frame. */
  take(points: Float64Array, count: number): void;
}

/** Unpacks the points of a PointCloud2, whatever its layout. */
export class CloudPoints {
  readonly #batch = new Float64Array(3 * BATCH);

  /** Throws InputError, before it gives any point, if the cloud is malformed. */
  pour(cloud: PointCloud2, sink: PointSink): void {
    const [width, height] = [whole("width", cloud.width), whole("height", cloud.height)];
    const size = width * height;
    if (size > LIMITS.cloudPoints) throw new InputError(`it has ${size} points; the limit is ${LIMITS.cloudPoints}`);
    if (size === 0) return;
    const step = whole("point_step", cloud.point_step);
    const axes = ["x", "y", "z"].map((name) => axisOf(cloud.fields, name, step));
    // Drivers that send one row often leave its step unset.
    const rowStep = height === 1 ? width * step : whole("row_step", cloud.row_step ?? width * step);
    if (rowStep < width * step) throw new InputError(`its row_step of ${rowStep} cannot hold ${width} points`);
    const data = bytesOf(cloud.data);
    const needed = (height - 1) * rowStep + width * step;
    if (data.byteLength < needed) {
      throw new InputError(`its data has ${data.byteLength} bytes, and ${width} × ${height} points take ${needed}`);
    }
    const isLittle = !cloud.is_bigendian;
    const unpack = isLittle && axes.every(({ get }) => get === "getFloat32") ? unpackUsual : unpackAny;
    const [rows, columns] = rowStep === width * step ? [1, size] : [height, width];
    const run = { data, axes, step, isLittle, start: 0, count: 0 };
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column += BATCH) {
        run.start = row * rowStep + column * step;
        run.count = Math.min(BATCH, columns - column);
        unpack(run, this.#batch);
        sink.take(this.#batch, run.count);
      }
    }
  }
}

/** Points that follow each other in the data. */
interface Run {
  data: DataView;
  axes: readonly Axis[];
  step: number;
  isLittle: boolean;
  start: number;
  count: number;
}

function unpackUsual({ data, axes, step, start, count }: Run, out: Float64Array): void {
  const x = axes[0].offset;
  const y = axes[1].offset;
  const z = axes[2].offset;
  for (let i = 0, at = start; i < 3 * count; i += 3, at += step) {
    out[i] = data.getFloat32(at + x, true);
    out[i + 1] = data.getFloat32(at + y, true);
    out[i + 2] = data.getFloat32(at + z, true);
  }
}

function unpackAny({ data, axes, step, isLittle, start, count }: Run, out: Float64Array): void {
  axes.forEach(({ offset, get }, axis) => {
    const read: (at: number, isLittle: boolean) => number = data[get].bind(data);
    for (let i = 0; i < count; i++) out[3 * i + axis] = read(start + i * step + offset, isLittle);
  });
}

function axisOf(fields: readonly PointField[], name: string, step: number): Axis {
  const field = isList(fields) ? fields.find((each) => isObject(each) && each.name === name) : undefined;
  if (!field) throw new InputError(`it has no field "${name}"`);
  const datatype = whole(`datatype of ${name}`, field.datatype);
  if (datatype < 1 || datatype > DATATYPES.length) {
    throw new InputError(`its field "${name}" has the unknown datatype ${datatype}`);
  }
  const { bytes, get } = DATATYPES[datatype - 1];
  const offset = whole(`offset of ${name}`, field.offset);
  if (offset + bytes > step) throw new InputError(`its field "${name}" ends beyond its point_step of ${step}`);
  return { offset, get };
}

function bytesOf(data: ArrayLike<number>): DataView {
  if (ArrayBuffer.isView(data)) return new DataView(data.buffer, data.byteOffset, data.byteLength);
  const isByte = (value: unknown) => typeof value === "number" && (value & 0xff) === value;
  if (!Array.isArray(data) || !data.every(isByte)) throw new InputError("its data is no list of bytes");
  return new DataView(Uint8Array.from(data).buffer);
}

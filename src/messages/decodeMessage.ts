// @foxglove/rosmsg2-serialization is not used: it accepts truncated messages, allocates whatever a corrupt length
// declares, and writes non-ASCII strings truncated.
import { CdrReader, EncapsulationKind } from "@foxglove/cdr";
import type { MessageDefinitionField } from "@foxglove/message-definition";
import { InputError } from "../input/InputError.ts";
import { fieldsOf } from "./messageDefinitions.ts";

type Read = (reader: CdrReader) => unknown;

const PLAIN_KINDS = new Set([
  EncapsulationKind.CDR_LE,
  EncapsulationKind.CDR_BE,
  EncapsulationKind.CDR2_LE,
  EncapsulationKind.CDR2_BE,
]);

const readTime: Read = (reader) => ({ sec: reader.int32(), nanosec: reader.uint32() });

const NOT_NUMBERS: Readonly<Partial<Record<string, Read>>> = {
  bool: (reader) => reader.uint8() !== 0,
  string: (reader) => reader.string(checkedLength(reader, reader.uint32(), 1)),
  time: readTime,
  duration: readTime,
};

const BYTES_OF_NUMBER = {
  int8: 1,
  uint8: 1,
  int16: 2,
  uint16: 2,
  int32: 4,
  uint32: 4,
  int64: 8,
  uint64: 8,
  float32: 4,
  float64: 8,
};
export const isNumber = (type: string): type is keyof typeof BYTES_OF_NUMBER => Object.hasOwn(BYTES_OF_NUMBER, type);

const readers = new Map<string, Read>();

/**
 * A CDR message as a plain object of the shape that rclnodejs gives: ROS 2's field names, and typed arrays for numbers.
 * It shares no memory with `data`. Throws `InputError` if the bytes are not such a message. No length in them is
 * believed beyond the bytes that remain.
 */
export function decodeMessage(type: string, data: Uint8Array): unknown {
  return decode(type, data, CdrReader);
}

/** Likewise, but its arrays may be views of `data`, which saves copying a cloud. */
export function borrowMessage(type: string, data: Uint8Array): unknown {
  return decode(type, data, BorrowingReader);
}

class BorrowingReader extends CdrReader {}

function decode(type: string, data: Uint8Array, Reader: typeof CdrReader): unknown {
  const read = readers.get(type) ?? messageReader(type);
  readers.set(type, read);
  try {
    const reader = new Reader(data);
    if (!PLAIN_KINDS.has(reader.kind)) throw new RangeError("not plain CDR");
    return read(reader);
  } catch (error) {
    throw new InputError(`its ${data.length} bytes are not a ${type}`, { cause: error });
  }
}

/** `decodeMessage`, but undefined for a corrupt message, which a replay goes on without. */
export function tryDecoding(type: string, data: Uint8Array): unknown {
  try {
    return decodeMessage(type, data);
  } catch {
    return undefined;
  }
}

function messageReader(type: string): Read {
  const fields = fieldsOf(type)?.map((field) => ({ name: field.name, read: fieldReader(field) }));
  if (fields === undefined) throw new InputError(`messages of type ${type} cannot be read`);
  return (reader) => {
    // ROS gives a message that has no fields one byte.
    if (fields.length === 0) reader.uint8();
    const message: Record<string, unknown> = {};
    for (const { name, read } of fields) message[name] = read(reader);
    return message;
  };
}

function fieldReader({ type, isArray, arrayLength }: MessageDefinitionField): Read {
  const count = (reader: CdrReader, bytesEach: number) =>
    checkedLength(reader, arrayLength ?? reader.sequenceLength(), bytesEach);
  if (!isNumber(type)) {
    const readOne = NOT_NUMBERS[type] ?? messageReader(type);
    return isArray === true ? (reader) => Array.from({ length: count(reader, 1) }, () => readOne(reader)) : readOne;
  }
  if (isArray !== true) return (reader) => reader[type]();
  const readArray = `${type}Array` as const;
  return (reader) => {
    const view = reader[readArray](count(reader, BYTES_OF_NUMBER[type]));
    if (reader.decodedBytes > reader.byteLength) throw new RangeError("padding pushes an array past the end");
    // One block copy, since a view would keep a whole chunk of a bag in memory.
    return reader instanceof BorrowingReader ? view : view.slice();
  };
}

function checkedLength(reader: CdrReader, length: number, bytesEach: number): number {
  if (length * bytesEach > reader.byteLength - reader.decodedBytes) throw new RangeError("a length is past the end");
  return length;
}

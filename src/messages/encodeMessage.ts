import { CdrWriter } from "@foxglove/cdr";
import type { MessageDefinitionField } from "@foxglove/message-definition";
import { isNumber } from "./decodeMessage.ts";
import { fieldsOf } from "./messageDefinitions.ts";
import type { Time } from "./types.ts";

/** The field's type says what `value` is. */
type Write = (writer: CdrWriter, value: never) => void;

const writeTime = (writer: CdrWriter, time?: Time) => writer.int32(time?.sec ?? 0).uint32(time?.nanosec ?? 0);

const NOT_NUMBERS: Readonly<Partial<Record<string, Write>>> = {
  bool: (writer, value?: boolean) => writer.uint8(value ? 1 : 0),
  string: (writer, text?: string) => {
    const bytes = Buffer.from(`${text ?? ""}\0`);
    writer.uint8Array(bytes, true);
  },
  time: writeTime,
  duration: writeTime,
};

const writers = new Map<string, Write>();

/** The reverse of `decodeMessage`. A field that is left out is zero, or empty. */
export function encodeMessage(type: string, message: object): Uint8Array {
  const write = writers.get(type) ?? messageWriter(type);
  writers.set(type, write);
  const writer = new CdrWriter({ size: 512 });
  write(writer, message as never);
  return writer.data;
}

function messageWriter(type: string): Write {
  const fields = fieldsOf(type)?.map((field) => ({ name: field.name, write: fieldWriter(field) }));
  if (fields === undefined) throw new Error(`Messages of type ${type} cannot be written.`);
  return (writer, message?: Record<string, never>) => {
    if (fields.length === 0) writer.uint8(0);
    for (const { name, write } of fields) write(writer, message?.[name] as never);
  };
}

function fieldWriter({ type, isArray, arrayLength }: MessageDefinitionField): Write {
  const writeOne: Write = isNumber(type)
    ? (writer, value?: number | bigint) => writer[type]((value ?? (type.endsWith("int64") ? 0n : 0)) as never)
    : (NOT_NUMBERS[type] ?? messageWriter(type));
  if (isArray !== true) return writeOne;
  return (writer, values?: ArrayLike<never>) => {
    const length = arrayLength ?? values?.length ?? 0;
    if (arrayLength === undefined) writer.sequenceLength(length);
    for (let i = 0; i < length; i++) writeOne(writer, values?.[i] as never);
  };
}

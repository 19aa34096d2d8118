import { inflateSync } from "node:zlib";
import { decode, type DecodedPng } from "fast-png";
import { checkGridSize } from "../../input/checkGridSize.ts";
import { InputError, messageOf } from "../../input/InputError.ts";
import { LIMITS } from "../../input/limits.ts";
import type { Image } from "./Image.ts";

const SIGNATURE = Buffer.from("\x89PNG\r\n\x1a\n", "latin1");
/** Other chunks say nothing of the pixels, and some would be unpacked without a bound. */
const NEEDED = ["IHDR", "PLTE", "tRNS", "IDAT", "IEND"];
/** By the header's colour type. */
const CHANNELS: Partial<Record<number, number>> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
/** The first column and row of each pass over an interlaced image, and the steps between its pixels. */
const PASSES = [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]]; // prettier-ignore
const PALETTE = 3;

interface Chunk {
  type: string;
  whole: Buffer;
  data: Buffer;
}

export function isPng(bytes: Buffer): boolean {
  return bytes.subarray(0, SIGNATURE.length).equals(SIGNATURE);
}

export function decodePng(bytes: Buffer): Image {
  const chunks = chunksOf(bytes);
  const [header] = chunks;
  if (header.type !== "IHDR" || header.data.length !== 13 || chunks.findLastIndex(({ type }) => type === "IHDR") > 0) {
    throw new InputError("it is damaged: it must start with one header.");
  }
  const size = packedSize(header.data);
  try {
    // The library would unpack any amount, and take missing pixels for black.
    const packed = Buffer.concat(chunks.filter(({ type }) => type === "IDAT").map(({ data }) => data));
    if (inflateSync(packed, { maxOutputLength: size }).length < size) throw new Error("pixels are missing");
    const png = decode(Buffer.concat([SIGNATURE, ...chunks.map(({ whole }) => whole)]), { checkCrc: true });
    return header.data[9] === PALETTE ? byPalette(png) : byChannels(png);
  } catch (error) {
    const isBomb = (error as { code?: unknown }).code === "ERR_BUFFER_TOO_LARGE";
    throw new InputError(`it is damaged: ${isBomb ? "it unpacks to more than its size says" : messageOf(error)}.`);
  }
}

function chunksOf(bytes: Buffer): Chunk[] {
  const chunks: Chunk[] = [];
  for (let at = SIGNATURE.length; chunks.at(-1)?.type !== "IEND";) {
    const end = at + 12 + (at + 4 <= bytes.length ? bytes.readUInt32BE(at) : 0);
    if (end > bytes.length) throw new InputError("it is cut short.");
    const type = bytes.toString("latin1", at + 4, at + 8);
    if (NEEDED.includes(type) && (type !== "IDAT" || end > at + 12)) {
      chunks.push({ type, whole: bytes.subarray(at, end), data: bytes.subarray(at + 8, end - 4) });
    }
    at = end;
  }
  return chunks;
}

/** How many bytes the pixels must unpack to. */
function packedSize(header: Buffer): number {
  const [width, height, depth, isInterlaced] = [header.readUInt32BE(0), header.readUInt32BE(4), header[8], header[12]];
  checkGridSize(width, height);
  if (isInterlaced && depth < 8) throw new InputError("it is interlaced at under 8 bits. Save it without interlacing.");
  const bits = depth * (CHANNELS[header[9]] ?? 1);
  let size = 0;
  for (const [column, row, across, down] of isInterlaced ? PASSES : [[0, 0, 1, 1]]) {
    const [columns, rows] = [Math.ceil((width - column) / across), Math.ceil((height - row) / down)];
    if (columns > 0 && rows > 0) size += rows * (1 + Math.ceil((columns * bits) / 8));
  }
  if (size <= LIMITS.mapImageBytes) return size;
  throw new InputError(`it unpacks to ${size} bytes; the limit is ${LIMITS.mapImageBytes / 2 ** 20} MiB.`);
}

function byPalette(png: DecodedPng): Image {
  const { width, height, palette = [] } = png;
  return {
    width,
    height,
    hasAlpha: palette.some((colour) => colour.length > 3),
    read(column, row, into) {
      const colour = palette.at(sampleOf(png, column, row, 0));
      if (!colour) throw new InputError("it is damaged: a pixel's colour is not in its palette.");
      into.shade = (colour[0] + colour[1] + colour[2]) / 3 / 255;
      into.alpha = (colour.at(3) ?? 255) / 255;
    },
  };
}

function byChannels(png: DecodedPng): Image {
  const { width, height, channels, transparency } = png;
  const colours = channels < 3 ? 1 : 3;
  const white = 2 ** png.depth - 1;
  return {
    width,
    height,
    hasAlpha: channels > colours || transparency !== undefined,
    read(column, row, into) {
      let sum = 0;
      let isClear = transparency !== undefined;
      for (let channel = 0; channel < colours; channel++) {
        const sample = sampleOf(png, column, row, channel);
        sum += sample;
        isClear &&= sample === transparency?.[channel];
      }
      into.shade = sum / colours / white;
      into.alpha = channels > colours ? sampleOf(png, column, row, colours) / white : Number(!isClear);
    },
  };
}

function sampleOf({ data, width, depth, channels }: DecodedPng, column: number, row: number, channel: number): number {
  if (depth >= 8) return data[(row * width + column) * channels + channel];
  const bit = column * depth;
  return (data[row * Math.ceil((width * depth) / 8) + (bit >> 3)] >> (8 - depth - (bit & 7))) & (2 ** depth - 1);
}

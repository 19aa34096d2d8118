import { checkGridSize } from "../../input/checkGridSize.ts";
import { InputError } from "../../input/InputError.ts";
import type { Image } from "./Image.ts";

const [HASH, ZERO, NINE, SPACE, LINE_FEED, RETURN] = Buffer.from("#09 \n\r");
const DEEPEST = 65_535;

export function isNetpbm(bytes: Buffer): boolean {
  return /^P[2356]/.test(bytes.toString("latin1", 0, 2));
}

/** PGM, and the PPM that an editor makes of one, as text or as bytes. */
export function decodeNetpbm(bytes: Buffer): Image {
  const kind = bytes.toString("latin1", 1, 2);
  const channels = "25".includes(kind) ? 1 : 3;
  const numbers = new Numbers(bytes);
  const [width, height, white] = ["its width", "its height", "its value for white"].map((what) => numbers.next(what));
  checkGridSize(width, height);
  if (white < 1 || white > DEEPEST) throw new InputError(`its value for white is ${white}, not 1 to ${DEEPEST}.`);

  const count = width * height * channels;
  const samples = "23".includes(kind) ? numbers.list(count) : unpack(bytes.subarray(numbers.at + 1), count, white);
  const tooBright = samples.find((sample) => sample > white);
  if (tooBright !== undefined) throw new InputError(`a pixel is ${tooBright}, above its value for white, ${white}.`);
  return {
    width,
    height,
    hasAlpha: false,
    read(column, row, into) {
      let sum = 0;
      for (let channel = 0; channel < channels; channel++) sum += samples[(row * width + column) * channels + channel];
      into.shade = sum / channels / white;
      into.alpha = 1;
    },
  };
}

function unpack(bytes: Buffer, count: number, white: number): Uint8Array | Uint16Array {
  const needed = white > 255 ? 2 * count : count;
  if (bytes.length < needed) throw new InputError(`it is cut short: ${bytes.length} of ${needed} bytes of pixels.`);
  return white > 255 ? new Uint16Array(count).map((_, i) => bytes.readUInt16BE(2 * i)) : bytes.subarray(0, count);
}

/** Whole numbers among blanks and comments. */
class Numbers {
  at = 2;

  constructor(readonly bytes: Buffer) {}

  next(what: string): number {
    const { bytes } = this;
    for (let isComment = false; this.at < bytes.length; this.at++) {
      const byte = bytes[this.at];
      isComment = byte === HASH || (isComment && byte !== LINE_FEED && byte !== RETURN);
      if (!isComment && byte > SPACE) break;
    }
    if (this.at === bytes.length) throw new InputError(`it is cut short, before ${what}.`);
    const start = this.at;
    let value = 0;
    while (bytes[this.at] >= ZERO && bytes[this.at] <= NINE) value = 10 * value + bytes[this.at++] - ZERO;
    if (this.at === start) throw new InputError(`at byte ${start}, ${what} is not a whole number.`);
    return value;
  }

  list(count: number): Uint16Array {
    if (count > this.bytes.length) throw new InputError(`it is cut short: too few bytes for ${count} values.`);
    return new Uint16Array(count).map(() => {
      const value = this.next("a pixel");
      if (value > DEEPEST) throw new InputError(`a pixel is ${value}, above ${DEEPEST}.`);
      return value;
    });
  }
}

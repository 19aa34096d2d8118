import { type Grid, OCCUPIED, UNKNOWN } from "../../geometry/Grid.ts";
import { InputError } from "../../input/InputError.ts";
import { LIMITS } from "../../input/limits.ts";
import { readBounded } from "../../input/readBounded.ts";
import { decodeNetpbm, isNetpbm } from "./decodeNetpbm.ts";
import { decodePng, isPng } from "./decodePng.ts";
import type { Image, Pixel } from "./Image.ts";
import { type MapYaml, readMapYaml } from "./readMapYaml.ts";

/** The grid that Nav2's map_server would publish for this YAML file. Throws InputError. */
export function readMapFile(file: string): Grid {
  if (/\.(pgm|png)$/i.test(file)) throw new InputError(`${file}: this is the image. Give the YAML file that names it.`);
  const yaml = readMapYaml(file);
  const bytes = readBounded(yaml.image, LIMITS.mapImageBytes);
  try {
    return gridOf(decodeImage(bytes), yaml);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${yaml.image}: ${error.message}`) : error;
  }
}

function decodeImage(bytes: Buffer): Image {
  if (isPng(bytes)) return decodePng(bytes);
  if (isNetpbm(bytes)) return decodeNetpbm(bytes);
  throw new InputError(
    bytes.length === 0 ? "the file is empty." : "it is neither PGM nor PNG. Save it as one of them.",
  );
}

function gridOf(image: Image, yaml: MapYaml): Grid {
  const { width, height } = image;
  const cells = new Int8Array(width * height);
  const pixel = { shade: NaN, alpha: NaN };
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      image.read(column, height - 1 - row, pixel);
      cells[row * width + column] = cellOf(pixel, image.hasAlpha, yaml);
    }
  }
  return { width, height, resolution: yaml.resolution, origin: yaml.origin, cells };
}

function cellOf({ shade, alpha }: Pixel, hasAlpha: boolean, yaml: MapYaml): number {
  const { mode, freeBelow, occupiedAbove } = yaml;
  if (mode === "raw") {
    const value = Math.round(255 * shade);
    return value <= OCCUPIED ? value : UNKNOWN;
  }
  if (mode === "scale" && alpha < 1) return UNKNOWN;
  // map_server counts opacity as a fourth colour.
  const lightness = mode === "trinary" && hasAlpha ? (3 * shade + alpha) / 4 : shade;
  const occupancy = yaml.negate ? lightness : 1 - lightness;
  if (occupancy > occupiedAbove) return OCCUPIED;
  if (occupancy < freeBelow) return 0;
  if (mode === "trinary" || occupiedAbove === freeBelow) return UNKNOWN;
  return Math.round((OCCUPIED * (occupancy - freeBelow)) / (occupiedAbove - freeBelow));
}

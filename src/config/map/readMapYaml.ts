import path from "node:path";
import { decodeBuffer } from "encoding-sniffer";
import { isMap, isScalar, isSeq } from "yaml";
import type { Grid } from "../../geometry/Grid.ts";
import { checkIsText } from "../../input/checkIsText.ts";
import { LIMITS } from "../../input/limits.ts";
import { quote } from "../../input/quote.ts";
import { readBounded } from "../../input/readBounded.ts";
import { toBoolean, toNumber } from "../scalars.ts";
import { errorAt } from "../Setting.ts";
import { parseYaml } from "../yaml/parseYaml.ts";

const MODES = ["trinary", "scale", "raw"] as const;

/** What map_server's YAML file says. */
export interface MapYaml extends Pick<Grid, "resolution" | "origin"> {
  /** The path to it. */
  image: string;
  mode: (typeof MODES)[number];
  negate: boolean;
  freeBelow: number;
  occupiedAbove: number;
}

/** As in Nav2, only `mode` may be left out, and other keys are passed over. */
export function readMapYaml(file: string): MapYaml {
  const bytes = readBounded(file, LIMITS.parameterFileBytes);
  const content = decodeBuffer(bytes, { transportLayerEncodingLabel: "utf-8" });
  checkIsText(content, file);
  const yaml = parseYaml(content, file);
  const root = yaml.document?.contents;
  if (!isMap(root)) throw errorAt({ source: file }, "expected a map's YAML file, with image, resolution and origin.");

  const read = <Value>(key: string, expected: string, parse: (...texts: string[]) => Value | undefined): Value => {
    const pairs = root.items.filter((pair) => isScalar(pair.key) && pair.key.value === key);
    if (pairs.length === 0) throw errorAt({ source: file }, `${key}: missing. Expected ${expected}.`);
    const [{ key: written, value: node }] = pairs.slice(-1);
    const origin = yaml.originOf(written.range[0]);
    if (pairs.length > 1) throw errorAt(origin, `${key}: given twice.`);
    const texts = (isSeq(node) ? node.items : [node]).map((item) => (isScalar(item) ? String(item.value) : ""));
    const value = texts.length === parse.length ? parse(...texts) : undefined;
    if (value === undefined) throw errorAt(origin, `${key}: expected ${expected}, got ${quote(texts.join(", "))}.`);
    return value;
  };
  const threshold = (key: string) =>
    read(key, "a number from 0 to 1", (text) => numberIf(text, (value) => value >= 0 && value <= 1));

  const image = read("image", "the name of an image file", (text) => text || undefined);
  return {
    image: path.resolve(path.dirname(file), image),
    resolution: read("resolution", "a number above 0", (text) => numberIf(text, (value) => value > 0)),
    origin: read("origin", "three numbers: [x, y, yaw]", toOrigin),
    mode: root.has("mode") ? read("mode", MODES.join(" or "), toMode) : "trinary",
    negate: read("negate", "0 or 1", (text) => toBoolean(text) ?? toSwitch(text)),
    freeBelow: threshold("free_thresh"),
    occupiedAbove: threshold("occupied_thresh"),
  };
}

function numberIf(text: string, holds: (value: number) => boolean = () => true): number | undefined {
  const value = toNumber(text);
  return value !== undefined && Number.isFinite(value) && holds(value) ? value : undefined;
}

function toOrigin(first: string, second: string, third: string): Grid["origin"] | undefined {
  const [x, y, yaw] = [first, second, third].map((text) => numberIf(text));
  return x === undefined || y === undefined || yaw === undefined ? undefined : { x, y, yaw };
}

function toMode(text: string): MapYaml["mode"] | undefined {
  return MODES.find((mode) => mode === text.toLowerCase());
}

function toSwitch(text: string): boolean | undefined {
  const value = numberIf(text, Number.isInteger);
  return value === undefined ? undefined : value !== 0;
}

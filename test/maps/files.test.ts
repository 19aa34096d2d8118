import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { deflateSync } from "node:zlib";
import { encode } from "fast-png";
import { stringify } from "yaml";
import { readMapFile } from "../../src/config/map/readMapFile.ts";
import { parametersFromRosArguments } from "../../src/config/parametersFromRosArguments.ts";
import { readRobot } from "../../src/config/readParameterFile.ts";
import { dataPath, describeWithData } from "../support/sharedData.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";

const KEYS = {
  image: "image",
  resolution: 0.5,
  origin: [1, 2, 0.3],
  negate: 0,
  occupied_thresh: 0.65,
  free_thresh: 0.196,
};

function writeMap(image, keys = {}) {
  const directory = temporaryFolder();
  writeFileSync(path.join(directory, "image"), image);
  writeFileSync(path.join(directory, "map.yaml"), stringify({ ...KEYS, ...keys }));
  return path.join(directory, "map.yaml");
}
const readCells = (image, keys?) => [...readMapFile(writeMap(image, keys)).cells];
const createBytes = (header, ...values) => Buffer.concat([Buffer.from(header), Buffer.from(values)]);
const encodePng = (channels, data, options = {}) =>
  Buffer.from(encode({ width: 2, height: 2, channels, data: Uint8Array.from(data), ...options }));

// Black and white above, grey and white below. A grid starts at the bottom.
const GREYS = [0, 254, 205, 255];
test.each([
  ["P5 with comments", createBytes("P5\n# by hand 9 9\n2 # wide\n2\n255\n", ...GREYS)],
  ["P5 of 16 bits", createBytes("P5 2 2 65535\n", ...GREYS.flatMap((grey) => [grey, 255 - grey]).with(5, 205))],
  ["P2", `P2\r\n2 2\r\n# white:\r\n100\r\n0 99\r\n70 100`],
  ["P6", createBytes("P6 2 2 255\n", ...GREYS.flatMap((grey) => [grey, grey, grey]))],
  ["grey PNG", encodePng(1, GREYS)],
  ["grey PNG of 16 bits", encodePng(1, [], { depth: 16, data: Uint16Array.from(GREYS, (grey) => 257 * grey) })],
  ["grey PNG of 2 bits", encodePng(1, [0b0011_0000, 0b1011_0000], { depth: 2 })],
  ["RGB PNG", encodePng(3, [0, 0, 255, 255, 255, 250, 255, 255, 0, 255, 255, 255])],
  ["palette PNG", encodePng(1, [1, 0, 2, 0], { palette: [255, 0, 205].map((grey) => [grey, grey, grey]) })],
])("%s is read", (_, image) => {
  expect(readCells(image)).toEqual([-1, 0, 100, 0]);
});

test("modes, negate and opacity mean what they do to map_server", () => {
  const greys = encodePng(1, [0, 100, 128, 255]);
  expect(readCells(greys, { negate: true })).toEqual([-1, 100, 0, -1]);
  expect(readCells(greys, { mode: "Scale", free_thresh: 0.25, occupied_thresh: 0.75 })).toEqual([50, 0, 100, 72]);
  expect(readCells(greys, { mode: "raw", negate: 1 })).toEqual([-1, -1, 0, 100]);
  const translucent = encodePng(2, [0, 255, 205, 255, 255, 0, 0, 254]);
  expect(readCells(translucent)).toEqual([-1, 100, 100, 0]);
  expect(readCells(translucent, { mode: "scale" })).toEqual([-1, -1, 100, 0]);
});

function createPngWithData(compressed) {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(compressed.length);
  const good = encodePng(1, GREYS);
  return Buffer.concat([
    good.subarray(0, 33),
    length,
    Buffer.from("IDAT"),
    compressed,
    Buffer.alloc(4),
    good.subarray(-12),
  ]);
}

test.each([
  [/empty/, ""],
  [/neither PGM nor PNG/, "GIF89a"],
  [/cut short: 3 of 4/, createBytes("P5 2 2 255\n", 0, 0, 0)],
  [/cut short, before a pixel/, "P2 2 2 255 0 0 0"],
  [/above its value for white/, "P2 2 2 9 0 0 0 10"],
  [/the limit is 64000000/, "P5 100000 100000 255\n"],
  [/cut short/, encodePng(1, GREYS).subarray(0, 45)],
  [/unpacks to more than its size says/, createPngWithData(deflateSync(Buffer.alloc(1e7)))],
  [/pixels are missing/, createPngWithData(deflateSync(Buffer.alloc(3)))],
  [/CRC/, createPngWithData(deflateSync(Buffer.alloc(6)))],
])("an invalid image is rejected: %s", (cause, image) => {
  expect(() => readCells(image)).toThrow(cause);
});

test.each([
  [/map.yaml:2: resolution: expected a number above 0/, { resolution: 0 }],
  [/origin: expected three numbers/, { origin: [0, 0] }],
  [/free_thresh: missing/, { free_thresh: undefined }],
  [/occupied_thresh: expected a number from 0 to 1/, { occupied_thresh: 65 }],
  [/mode: expected trinary/, { mode: "binary" }],
  [/gone.pgm: no such file/, { image: "gone.pgm" }],
])("an invalid YAML file is rejected: %s", (cause, keys) => {
  expect(() => readCells(encodePng(1, GREYS), keys)).toThrow(cause);
});

test("a map's path starts at the parameter file, for commands and nodes alike", () => {
  const map = writeMap(encodePng(1, GREYS));
  const file = path.join(path.dirname(map), "robots", "robot.yaml");
  const parameters = {
    model: { type: "differential_drive" },
    sensors: { pose: { measures: ["x"], stddev: 0.1, rate: 10 } },
    safe_set: { site: { type: "map", file: "../map.yaml" } },
  };
  mkdirSync(path.dirname(file));
  writeFileSync(file, stringify({ "/**": { ros__parameters: parameters } }));
  const { robot } = parametersFromRosArguments(["--ros-args", "--params-file", path.relative(".", file)], "ekf");
  for (const each of [robot, readRobot(file)]) expect(each.parameters.safe_set.site).toMatchObject({ file: map });
  expect(() => readRobot(file, { overrides: ["safe_set.site.topic=map"] })).toThrow(/either a file or a topic/);
});

describeWithData("Nav2's maps", () => {
  test("grey is unknown or free, by free_thresh", () => {
    const readCellValues = (name) => new Set(readMapFile(dataPath("maps", name)).cells);
    expect(readCellValues("tb3_sandbox.yaml")).toEqual(new Set([-1, 0, 100]));
    expect(readCellValues("depot.yaml")).toEqual(new Set([0, 100]));
  });
});

import { writeFileSync } from "node:fs";
import { InputError } from "../../src/input/InputError.ts";
import { CsvLog } from "../../src/recording/read/CsvLog.ts";
import { columnKey } from "../../src/recording/read/csv/cells.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";

const CLEAN = "t,x,y,note\n0.5,1.25,-2,up\n1,,0.001,\n1.5,1500,nan,down\n";
const ROWS = [
  [0.5, 1.25, -2],
  [1, NaN, 0.001],
  [1.5, 1500, NaN],
];
const EUROPEAN = CLEAN.replaceAll(",", ";").replaceAll(".", ",");
const scratch = temporaryPaths();

async function read(content, timeName = undefined) {
  writeFileSync(scratch("log.csv"), content);
  const log = new CsvLog(scratch("log.csv"), { timeName });
  const chosen = ["x", "y"].map((key) => log.columns.find(({ name }) => columnKey(name) === key));
  const rows = [];
  for await (const { time, values } of log.rows(chosen)) rows.push([time, ...values]);
  return rows;
}

test.each(
  Object.entries({
    "the clean file": CLEAN,
    "a byte-order mark": `\uFEFF${CLEAN}`,
    "UTF-16 with tabs": Buffer.from(`\uFEFF${CLEAN.replaceAll(",", "\t")}`, "utf16le"),
    "UTF-16 BE": Buffer.from(`\uFEFF${CLEAN}`, "utf16le").swap16(),
    "Windows-1252": Buffer.from(CLEAN.replace("note", "tilt [°]").replace("up", "café"), "latin1"),
    "runs of spaces": "# time of flight\n# t  x [mm]  y\n 0.5  1250 -2\n 1  nan\t0.001\n1.5 1500000 nan \n",
    CRLF: CLEAN.replaceAll("\n", "\r\n"),
    "CR alone": CLEAN.replaceAll("\n", "\r"),
    "no last newline": CLEAN.trimEnd(),
    "semicolons with decimal commas": EUROPEAN,
    "semicolons with decimal points": CLEAN.replaceAll(",", ";"),
    "quoted decimal commas": EUROPEAN.replace(/[^;\n]+/g, '"$&"').replaceAll(";", ","),
    "Excel's separator line": `sep=;\r\n${EUROPEAN}`,
    "a title": `Flight 3, 5" props\n\n${CLEAN}`,
    "a title that opens a quote": `"Big" flight\n"never closed\n${CLEAN}`,
    "a title padded with cells": `Flight 3;;;\n;;;\n${EUROPEAN}`,
    "a preamble that names a time": `Pilot,A\nTime,12:30\n${CLEAN}`,
    "empty rows": CLEAN.replaceAll("\n", "\n\n,,,\n  \n"),
    "a delimiter ending each row": CLEAN.replaceAll("\n", ",\n"),
    "empty cells left off a row's end": CLEAN.replace("0.001,", "0.001"),
    "an empty first column": CLEAN.replace(/^(?=.)/gm, ","),
    "other letter case": CLEAN.replace("t,x,y", "Time,X,Y").replace("nan", "NaN"),
    "spaces round cells": CLEAN.replaceAll(",", " , "),
    "quoted cells": CLEAN.replace(/[^,\n]+/g, '"$&"'),
    "a note of two lines": CLEAN.replace("up", '"up,\nand ""away"""'),
    exponents: CLEAN.replace("0.001", "1e-3").replace("1500", "+1.5E+03"),
    "a typographic minus": CLEAN.replace("-2", "−2"),
    "grouped thousands": EUROPEAN.replace("1500", "1.500,0"),
    "NumPy's header, and comments": `# ${CLEAN}# landed\n`,
    "a header of 300 kB": CLEAN.replace("note", "n".repeat(300_000)),
    "a repeated header": CLEAN.replace("1.5,", "t,x,y,note\n1.5,"),
    "units in the header": "t (ms),x [mm],y [m]\n500,1250,-2\n1000,,0.001\n1500,1500000,\n",
    "a row of units": "t,x,y\nms,cm,m\n500,125,-2\n1000,,0.001\n1500,150000,\n",
    "a unit after the time's name": "time_ms,x,y\n500,1.25,-2\n1000,,0.001\n1500,1500,\n",
  }),
)("reads %s", async (_, content) => {
  expect(await read(content)).toEqual(ROWS);
});

test.each([
  "1700000000.25",
  "1700000000250",
  "1700000000250000",
  "1700000000250000000",
  "2023-11-14T23:13:20.25+01:00",
])("reads the time %s", async (time) => {
  const [[seconds]] = await read(`t,x,y\n${time},0,0\n`);
  expect(seconds).toBeCloseTo(1700000000.25, 5);
});

test("a unit that it does not know keeps a column from passing for SI", () => {
  writeFileSync(scratch("log.csv"), "t,x [yd],y,data[0],z\n-,,furlong,,deg\n0,1,2,3,4\n");
  const { columns } = new CsvLog(scratch("log.csv"));
  expect(columns.map(({ name }) => name)).toEqual(["t", "x [yd]", "y [furlong]", "data[0]", "z"]);
});

test.each(["utf8", "latin1"] as const)("reads units with °, µ and ² in %s", (encoding) => {
  writeFileSync(scratch("log.csv"), "t [µs],yaw [°],r [°/s],a [m/s²]\n0,1,2,3\n", encoding);
  const { columns } = new CsvLog(scratch("log.csv"));
  const scales = Object.fromEntries(columns.map(({ name, scale }) => [name, scale]));
  expect(scales).toEqual({ t: 1e-6, yaw: Math.PI / 180, r: Math.PI / 180, a: 1 });
});

test("takes the time from a column that the user names", async () => {
  expect(await read(CLEAN.replace("t,", "Zeit,"), "zeit")).toEqual(ROWS);
  expect(await read(CLEAN.replace("t,", "Zeit [s],"), "Zeit [s]")).toEqual(ROWS);
});

test.each([
  ["an empty file", "", /log.csv: the file is empty/],
  ["UTF-16 with no byte-order mark", Buffer.from(CLEAN, "utf16le"), /log.csv:1: .*UTF-16 without a byte-order mark/],
  ["UTF-32", Buffer.of(0xff, 0xfe, 0, 0, 97, 0, 0, 0), /log.csv:1: .*UTF-32/],
  [
    "a zero byte after the first MiB",
    `${CLEAN}${`2,1,1,${"a".repeat(2 ** 16)}\n`.repeat(20)}3,1,1,\0\n`,
    /:25: .*zero byte/,
  ],
  ["no header", "0,1,2\n1,2,3\n", /no header with a time column/],
  ["text for a number", `Title\n${CLEAN}2,far,0,\n`, /log.csv:6: "far" in column x is not a number/],
  ["a hexadecimal number", `${CLEAN}2,0x10,0,\n`, /:5: "0x10" in column x/],
  ["a spreadsheet's error", `${CLEAN}#REF!,1,1,\n`, /:5: "#REF!" in column t/],
  ["a row with no time", `${CLEAN},1,1,\n`, /:5: "" in column t is not a time/],
  ["a time of day", `${CLEAN}12:00:01,1,1,\n`, /:5: "12:00:01" in column t .*write seconds/],
  ["bare decimal commas", `${CLEAN}2,5,1,5,0,5\n`, /:5: 6 cells, but the header has 4/],
  ["an ambiguous comma", 't,x,y\n1,"1,250",0\n', /:2: "1,250" .* thousands or decimals/],
  ["both decimal marks", `${EUROPEAN}2;1.500;0;\n`, /:5: "1.500" .* line 2 has ","/],
  ["a last row cut short", `${CLEAN}2,1.2`, /:5: this row is cut short/],
  ["an open quote far from the end", `t,x,y\n0,1,1\n1,"1,1\n${"2,1,1\n".repeat(2e5)}`, /:3: .*quote is never closed/],
  ["an open quote", `${CLEAN}2,1,1,"and`, /quote is never closed/],
  ["an endless row", `${CLEAN}2,${"1".repeat(2 ** 21)}`, /longer than the limit/],
])("refuses %s", async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(InputError);
  await expect(read(content)).rejects.toThrow(message);
});

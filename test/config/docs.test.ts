// After a change to the schema: UPDATE_DOCS=1 npx jest test/config/docs && npx prettier --write docs
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { NODE_NAMES } from "../../src/config/nodes.ts";
import { readParameterFile } from "../../src/config/readParameterFile.ts";
import { LIMITS } from "../../src/input/limits.ts";
import { ROOT, save } from "./files.ts";
import { BLOCKS, keyTable, modelTable } from "./keyTables.ts";

const PAGE = path.join(ROOT, "docs/parameters.md");
const TABLE = /(<!-- keys:(\w*) -->\n\n)(?:\|.*\n)*/g;
const MODELS = /(<!-- models -->\n\n)(?:\|.*\n)*/;

const page = () => readFileSync(PAGE, "utf8");
const regenerated = () =>
  page()
    .replace(TABLE, (_, marker, block) => marker + keyTable(block))
    .replace(MODELS, (_, marker) => marker + modelTable());
const unpadded = (text) => text.replace(/([ -])\1+/g, "$1").replaceAll("\\", "");

if (process.env.UPDATE_DOCS) writeFileSync(PAGE, regenerated());

test("the tables of keys are those of the schema", () => {
  expect([...page().matchAll(TABLE)].map((match) => match[2]).sort()).toEqual(["", ...BLOCKS].sort());
  expect(unpadded(page())).toBe(unpadded(regenerated()));
});

test("the page's example is a valid file", () => {
  const [, example] = /```yaml\n([^`]*)```/.exec(page());
  expect(Object.keys(readParameterFile(save(example)).safe_set)).toEqual(["room", "pillar"]);
});

test("every limit is stated, in order", () => {
  const rows = page().split("## Limits")[1].split("\n## ")[0].match(/^\|.*/gm).slice(2);
  const stated = rows.map((row) => {
    const [, digits, unit] = /([\d,]+)( MiB)?/.exec(row.split("|")[2]);
    return Number(digits.replaceAll(",", "")) * (unit ? 2 ** 20 : 1);
  });
  expect(stated).toEqual(Object.values(LIMITS));
});

test("every node is known to the reader, and has its topics listed", () => {
  const bin = path.join(ROOT, "src/ros/bin");
  // find_filter reads no parameters. Any other program reads them by the name that it runs under, which two may share.
  const programs = readdirSync(bin).filter((file) => file !== "find_filter.ts");
  const names = programs.map((file) => /runNode\(\s*"(\w+)"/.exec(readFileSync(path.join(bin, file), "utf8"))?.[1]);
  expect(new Set(names)).toEqual(new Set(NODE_NAMES));
  for (const node of NODE_NAMES) expect(page()).toContain(`### The \`${node}\` node`);
});

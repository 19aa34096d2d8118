import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { LAYERS } from "../oxlint.config.ts";
import { ROOT } from "./support/setUp.ts";
import { temporaryFolder } from "./support/temporaryFolder.ts";

const BROWSER = "src/report/player/browser";
const IMPORT_RCLNODEJS = 'import "rclnodejs";';
const READ_DATE = "export const now = Date.now();";

/** Modules `a`, `b` and `c` in `directory`, where `a` imports `b`, and `b` imports `c`. */
const createChain = (directory: string, sourceOfC: string) => ({
  [`${directory}/a.ts`]: 'import { b } from "./b.ts";\nexport class a extends b {}',
  [`${directory}/b.ts`]: 'import { c } from "./c.ts";\nexport class b extends c {}',
  [`${directory}/c.ts`]: `${sourceOfC}\nexport class c {\n  id = 0;\n}`,
});

/** Title, the expected rule (or null if the files are valid), and the sources by path. */
const CASES: [string, string | null, Record<string, string>][] = [
  ["a chain of imports", null, createChain("src/model/chain", "")],
  [
    "a cycle closed by a value",
    "no-cycle",
    createChain("src/model/value", 'import { a } from "./a.ts";\nexport const create = (): a => new a();'),
  ],
  [
    "a cycle closed by a type",
    "no-cycle",
    createChain("src/model/type", 'import type { a } from "./a.ts";\nexport type List = a[];'),
  ],
  ["a cycle closed by a re-export", "no-cycle", createChain("src/model/reexport", 'export { a } from "./a.ts";')],
  ["an import from a lower layer", null, { "src/filter/lower.ts": 'import "../model/x.ts";' }],
  ["an import from a higher layer", "no-restricted-imports", { "src/model/a/up.ts": 'import "../../filter/x.ts";' }],
  ["an import from the same layer", "no-restricted-imports", { "src/model/same.ts": 'import "../optimize/x.ts";' }],
  ["rclnodejs in src/ros", null, { "src/ros/load.ts": IMPORT_RCLNODEJS }],
  ["rclnodejs outside src/ros", "no-restricted-imports", { "src/cli/load.ts": IMPORT_RCLNODEJS }],
  ["a clock in src/ros", null, { "src/ros/clock.ts": READ_DATE }],
  ...["Date.now()", "performance.now()", "process.hrtime.bigint()"].map((call, index) => [
    `${call} in src/filter`,
    "no-restricted-properties",
    { [`src/filter/clock${index}.ts`]: `export const now = ${call};` },
  ]),
  ["a package in browser code", "no-restricted-imports", { [`${BROWSER}/package.ts`]: 'import "yaml";' }],
  ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => [
    `${property} in browser code`,
    "no-restricted-properties",
    {
      [`${BROWSER}/${property}.ts`]: `export const get = (node: { ${property}: string }): string => node.${property};`,
    },
  ]),
  ["a floating promise", "no-floating-promises", { "src/cli/promise.ts": "Promise.resolve();" }],
  ["an unsafe any", "no-unsafe-assignment", { "src/cli/any.ts": 'export const count: number = JSON.parse("1");' }],
  ["an undefined variable in bench", "no-undef", { "bench/undefined.js": "console.log(missing);" }],
  [
    "an import of a missing export in scripts",
    "named",
    { "scripts/a.js": 'import { b } from "./b.js";\nb();', "scripts/b.js": "export const c = 0;" },
  ],
];

let diagnostics: { filename: string; code: string }[];

// One run of oxlint covers all cases, in a temporary project that has this repository's configuration.
beforeAll(() => {
  const directory = temporaryFolder();
  for (const name of ["oxlint.config.ts", "tsconfig.json", "package.json"]) {
    copyFileSync(path.join(ROOT, name), path.join(directory, name));
  }
  symlinkSync(path.join(ROOT, "node_modules"), path.join(directory, "node_modules"));
  for (const [file, source] of CASES.flatMap(([, , files]) => Object.entries(files))) {
    mkdirSync(path.dirname(path.join(directory, file)), { recursive: true });
    writeFileSync(path.join(directory, file), `${source}\n`);
  }
  const args = ["node_modules/.bin/oxlint", "--type-aware", "--format=json", "src", "bench", "scripts"];
  ({ diagnostics } = JSON.parse(spawnSync(process.execPath, args, { cwd: directory, encoding: "utf8" }).stdout));
});

test.each(CASES)("lint of %s reports %s", (_, expectedRule, files) => {
  const rules = diagnostics.filter(({ filename }) => filename in files).map(({ code }) => /\((.*)\)/.exec(code)[1]);
  expect([...new Set(rules)]).toEqual(expectedRule ? [expectedRule] : []);
});

test("every directory of src has a layer", () => {
  const entries = readdirSync(path.join(ROOT, "src"), { withFileTypes: true });
  const directories = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  expect(LAYERS.flat().sort()).toEqual(directories.sort());
});

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { BeliefFilter } from "belief-cbf";
import { parseDocument } from "yaml";
// No command prints the schema or a default, so these two are imported from behind the public API.
import { ROOT_SCHEMA } from "../../src/config/KeySchema.ts";
import { readParameterFile } from "../../src/config/readParameterFile.ts";
import { ROOT } from "../support/setUp.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";
import { flattenSchema } from "./flattenSchema.ts";
import { BCBF, FIRST, RELEASES, SECOND } from "./Release.ts";

const getTemporaryPath = temporaryPaths();
/** The defaults that were made safer on purpose. CHANGELOG.md gives the upgrade step. */
const CHANGED_SAFETY_DEFAULTS = { delta: 0.01, delta_over: 60 };

/** Writes a copy of the release's keys/sparse.yaml with the dotted keys of `changes` set, and returns its path. */
function writeSparseFile(release, changes) {
  const document = parseDocument(readFileSync(release.getPath("keys/sparse.yaml"), "utf8"));
  for (const [key, value] of Object.entries(changes)) {
    document.setIn(["/**", "ros__parameters", ...key.split(".")], value);
  }
  writeFileSync(getTemporaryPath("edited.yaml"), String(document));
  return getTemporaryPath("edited.yaml");
}

describe.each(RELEASES)("the $name release", (release) => {
  test("every file is still shipped under its name", () => {
    const files = [...release.listFiles(/^(config|examples)\//), "config/belief_cbf.rviz"];
    expect(files.length).toBeGreaterThan(14);
    expect(files.filter((file) => !existsSync(path.join(ROOT, file)))).toEqual([]);
  });

  test("bcbf check accepts every parameter file", () => {
    const files = release.listFiles(/^(config|examples|keys)\/(?!maps\/).*\.yaml$/);
    const output = release.runNode(path.join(import.meta.dirname, "checkEach.js"), BCBF, ...files);
    expect(output.match(/^\S+(?= is valid)/gm)).toEqual(files);
  });

  test.each(release.readJson("keys/defaults.json"))("the defaults hold for $title", ({ changes, defaults }) => {
    const safety = { ...defaults.safety };
    for (const [key, value] of Object.entries(CHANGED_SAFETY_DEFAULTS)) if (key in safety) safety[key] = value;
    expect(readParameterFile(writeSparseFile(release, changes))).toMatchObject({ ...defaults, safety });
  });
});

describe("the first release", () => {
  test.each(Object.entries(FIRST.readJson("keys/choices.json")))("%s has its choices", (key, choices) => {
    const createFilter = (choice) => new BeliefFilter(writeSparseFile(FIRST, { [key]: choice }));
    for (const choice of choices) expect(() => createFilter(choice)).not.toThrow();
    expect(() => createFilter(Array.isArray(choices[0]) ? ["nonsense"] : "nonsense")).toThrow(key);
  });

  test("the model's defaults act as if they were written", () => {
    const driveRobot = (changes) => {
      const wall = { type: "half_space", normal: [1, 1, 0], offset: 1 };
      const robot = new BeliefFilter(writeSparseFile(FIRST, { safe_set: { wall }, ...changes }));
      return [0, 0.2, 0.4].map((time) => {
        robot.measure(time + 0.1, "gps", [time, 0, 0]);
        return [robot.filter(time + 0.2, [3, 1, 0]), robot.belief(time + 0.2)];
      });
    };
    const withDefaults = driveRobot({});
    expect(driveRobot(FIRST.readJson("keys/modelDefaults.json"))).toEqual(withDefaults);
    expect(driveRobot({ "model.radius": 0.1 })).not.toEqual(withDefaults);
  });
});

describe("the second release's schema", () => {
  const frozenSchema = SECOND.readJson("keys/schema.json");

  /** Whether the variant `current` accepts every value that `frozen` did, with the same default. */
  function isCompatible(frozen, current) {
    const isBoundKept = (name, sign) => current[name] === undefined || sign * current[name] <= sign * frozen[name];
    return (
      current.type === frozen.type &&
      (frozen.default === undefined || isDeepStrictEqual(current.default, frozen.default)) &&
      (!current.choices || frozen.choices?.every((choice) => current.choices.includes(choice))) &&
      (current.required ?? []).every((key) => frozen.required?.includes(key)) &&
      ["minimum", "exclusiveMinimum", "minItems"].every((name) => isBoundKept(name, 1)) &&
      ["maximum", "exclusiveMaximum", "maxItems"].every((name) => isBoundKept(name, -1))
    );
  }

  function listIncompatibleKeys(schema) {
    // The JSON round trip gives the arrays this realm's prototype, as in the frozen schema.
    const currentSchema = JSON.parse(JSON.stringify(schema));
    const isAccepted = (key, frozen) => currentSchema[key]?.some((current) => isCompatible(frozen, current));
    // These two depend on each other, so they are filled in after the schema.
    for (const key of Object.keys(CHANGED_SAFETY_DEFAULTS))
      currentSchema[`safety.${key}`][0].default = frozenSchema[`safety.${key}`][0].default;
    return Object.keys(frozenSchema).filter((key) => !frozenSchema[key].every((frozen) => isAccepted(key, frozen)));
  }

  test("every key keeps its types, choices, range and default, and none becomes required", () => {
    expect(listIncompatibleKeys(flattenSchema(ROOT_SCHEMA))).toEqual([]);
  });

  test.each([
    ["a removed key", "peers.stray", undefined],
    ["a changed default", "safety.gain", { default: 5 }],
    ["a narrower range", "safety.drift", { maximum: 0.1 }],
    ["a removed choice", "safety.look_ahead", { choices: ["auto", "never"] }],
    ["a newly required key", "peers", { required: ["radius"] }],
  ])("the comparison detects %s", (_, key, change) => {
    const variants = change && [{ ...frozenSchema[key][0], ...change }];
    expect(listIncompatibleKeys({ ...frozenSchema, [key]: variants })).toEqual([key]);
  });
});

import { tmpdir } from "node:os";
import * as fc from "fast-check";
import { readParameterFile } from "../../src/config/readParameterFile.ts";
import { withFileAndLine } from "../../src/config/validate.ts";
import { InputError } from "../../src/input/InputError.ts";
import { LIMITS } from "../../src/input/limits.ts";
import { ParameterError } from "../../src/input/ParameterError.ts";
import { CLEAN, edited, refusal, save, section, valuesOf } from "./files.ts";

const read = (content, options?) => readParameterFile(save(content), options);

test("a clean file gives its values, and defaults for the rest", () => {
  expect(read(CLEAN)).toMatchObject({
    frame: "world",
    model: { states: ["x", "y"], dynamics: { x: "u", y: "w" }, process_noise: 0.001, input_max: [1, 2] },
    sensors: { gps: { measures: ["x", "y"], stddev: 0.1, rate: 10 } },
    safe_set: { room: { type: "box", min: [-2, -2], max: [2, 2.5] } },
    safety: { method: "bcbf", delta: 0.01, rate: 100 },
    command: { type: "Float64MultiArray" },
  });
});

describe("a file as people save and type it reads as the clean one", () => {
  const tabbed = (width) => CLEAN.replace(/^ +/gm, (indent) => indent.replaceAll(" ".repeat(width), "\t"));
  test.each(
    Object.entries({
      "a byte-order mark": `\ufeff${CLEAN}`,
      "UTF-16": Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
      "a Latin-1 comment": Buffer.from(`# 20 °C\n${CLEAN}`, "latin1"),
      "Latin-1 no-break spaces": Buffer.from(CLEAN.replaceAll("  ", "\u00a0\u00a0"), "latin1"),
      "big-endian UTF-16 with no mark": Buffer.from(CLEAN, "utf16le").swap16(),
      CRLF: CLEAN.replaceAll("\n", "\r\n"),
      "CR alone": CLEAN.replaceAll("\n", "\r"),
      tabs: tabbed(2),
      "tabs among spaces, in one possible way": tabbed(4),
      "one stray tab": edited("      delta", "\tdelta"),
      "tabs after colons and on empty lines": CLEAN.replaceAll(": ", ":\t").replaceAll("\n", "\t\n\t\n"),
      "no-break spaces": CLEAN.replaceAll(" ", "\u00a0"),
      "1e-3": edited("0.001", "1e-3"),
      "quoted numbers": CLEAN.replace(/-?\d+\.\d+/g, '"$&"'),
      "integers for doubles": CLEAN.replace(/\.0\b/g, ""),
      "signs and bare points": edited("0.1\n", "+.1\n").replace("10.0", "10.").replace("-2.0", "\u22122"),
      "a dash for a minus": edited("-2.0", "\u20132"),
      "a bare y": CLEAN.replaceAll('"y"', "y"),
      "dotted keys": edited("safety:\n      delta", "safety.delta"),
      "a block list": edited("[1.0, 2.0]", "\n        - 1\n        - 2"),
      "a folded formula": edited("x: u", "x: >\n          u"),
      "an alias": edited('states: [x, "y"]', 'states: &all [x, "y"]').replace('measures: [x, "y"]', "measures: *all"),
      "a merge key": edited("delta: 0.01", "<<: {delta: 0.2, gain: 4}\n      delta: 0.01"),
      "document markers": `---\n${CLEAN}---\n`,
      "a block whose keys are commented out": `${CLEAN}    estimator:\n      # rate: 5\n`,
      "no section": CLEAN.replace(/^.*\n.*\n/, ""),
      "ROS's own parameters": `${CLEAN}    use_sim_time: true\n    qos_overrides./tf.publisher.depth: 5\n`,
      "another package's namespace": CLEAN + section("/camera/**", "exposure: 3\n    gain: 2"),
      "robot_localization's node": CLEAN + section("ekf_filter_node", "odom_frame: odom\n    publish_tf: true"),
      "gmapping's delta": CLEAN + section("slam_gmapping", "delta: 0.05"),
      "another package's node": CLEAN + section("amcl", "frame: map\n    model: beam"),
    }),
  )("%s", (_, content) => expect(valuesOf(read(content))).toEqual(valuesOf(read(CLEAN))));
});

test("a number serves as a formula, and one name as a list", () => {
  const { model } = read(edited("y: w", "y: 0\n      angles: y").replace(/ {4}safe_set:[^]*/, ""));
  expect([model.dynamics.y, model.angles]).toEqual(["0", ["y"]]);
});

test("a switch may be spelt as ROS allows", () => {
  const publishes = (word) => read(`${CLEAN}    estimator.publish_tf: ${word}`).estimator.publish_tf;
  expect(["on", "Yes", "True", "n", "OFF", '"false"'].map(publishes)).toEqual([true, true, true, false, false, false]);
});

describe("an error names the file, the line and the cause", () => {
  test.each([
    [edited("delta", "detla"), 'FILE:22: safety.detla: unknown key. Did you mean "delta"?'],
    [edited("safety", "saftey"), 'FILE:21: saftey: unknown key. Did you mean "safety"?'],
    [edited("      delta", "    delta"), /^FILE:22: delta: unknown key.* belong under "safety"\?$/],
    [edited("max: [2.0", "radius: 1\n        max: [2.0"), /^FILE:20: safe_set.room.radius: unknown key/],
    [edited("ros__", "ros_"), /^FILE:2: ros_parameters: unknown key. Did you mean "ros__parameters"/],
    [edited("    safety:\n      ", "  safety:\n    "), /^FILE:21: "safety" is outside any "ros__parameters"/],
    [edited("    safety:\n      ", "safety:\n  "), /^FILE:21: "safety" is outside any "ros__parameters"/],
    [CLEAN + section("safety_fliter", "safety.gain: 1"), /^FILE:23: .*safety.gain.*Did you mean "safety_filter"\?/],
    [CLEAN + section("safety_fliter", "safety.gian: 1"), /^FILE:23: .*safety.gian.*Did you mean "safety_filter"\?/],
    [`${CLEAN}      delta: 0.2\n`, "FILE:23: safety.delta: duplicate key, first set on line 22. Keep one of them."],
    [`${CLEAN}    safety.delta: 0.2\n`, /^FILE:23: safety.delta: duplicate key, first set on line 22/],
    [CLEAN + section("/**", "safety.delta: 0.2"), /^FILE:25: safety.delta: duplicate key, first set on line 22/],
    [`${CLEAN}    safety.delta.x: 0.2\n`, /^FILE:23: safety.delta.x: one key is both a value and a block/],
    [edited("0.01\n", "0.7\n"), "FILE:22: safety.delta: expected less than 0.5, got 0.7."],
    [edited("0.01\n", "0,01\n"), /^FILE:22: safety.delta: expected a number, got "0,01". Write decimals with a point/],
    [edited("0.01\n", "5 %\n"), /^FILE:22: .*Write a share/],
    [edited("10.0", "10 Hz"), /^FILE:15: sensors.gps.rate: .*Leave out the unit/],
    [edited("10.0", "20ms"), /^FILE:15: .*give the value in SI units/],
    [edited("0.01\n", "10^-3\n"), /^FILE:22: .*write the result/],
    [edited("0.01\n", "0.01# risk\n"), /^FILE:22: .*A comment starts with a space/],
    [edited("delta: ", "delta = "), /^FILE:21: safety: .*a colon, a space/],
    [edited("[2.0, 2.5]", "[2.0 2.5]"), /^FILE:20: safe_set.room.max: .*with commas/],
    [edited("\n      delta: 0.01", " {delta: 0,01}"), /^FILE:21: safety.01: .*Write decimals with a point/],
    [edited('measures: [x, "y"]', "measures: [hypot(x, y)]"), /^FILE:13: .*"hypot\(x" is cut short.* in quotes/],
    [`${CLEAN}    command.type: geometry_msgs/TwistStamped\n`, /^FILE:23: .*Did you mean "TwistStamped"\?$/],
    [`${CLEAN}    sensors.gps.topic: my-gps\n`, /^FILE:23: sensors.gps.topic: expected a ROS topic name/],
    [`${CLEAN}    estimator.input_topic: cmd vel\n`, /^FILE:23: estimator.input_topic: expected a ROS topic name/],
    [CLEAN + section("safety_fliter", "saftey.gain: 1"), /^FILE:23: .*saftey.gain would be ignored/],
    [CLEAN + section("safety_filter_node", "gain: 1"), /^FILE:23: .*gain would be ignored/],
    [CLEAN + section("guard", "Safety.gain: 1"), /^FILE:23: .*Safety.gain would be ignored/],
    [CLEAN + section("/cf1/**", "delta: 0.1"), /^FILE:25: delta: unknown key/],
    [edited("0.01\n", ".nan\n"), 'FILE:22: safety.delta: expected a number, got ".nan".'],
    [edited("10.0", "1e999"), "FILE:15: sensors.gps.rate: expected a number, got infinity."],
    [edited("0.01\n", "\n"), "FILE:22: safety.delta: expected a number, got no value."],
    [edited("0.01\n", "[0.01]\n"), "FILE:22: safety.delta: expected a number, got a list."],
    [edited("0.1\n", "[0.1, -1]\n"), "FILE:14: sensors.gps.stddev: expected more than 0, got -1."],
    [edited("        rate: 10.0\n", ""), "FILE:12: sensors.gps.rate: missing. Expected a number."],
    [edited("        type: box\n", ""), /^FILE:17: safe_set.room.type: missing. Expected one of box, half_space/],
    [edited("box", "bx"), /^FILE:18: safe_set.room.type: expected one of .*, got "bx". Did you mean "box"\?$/],
    [edited("      room:", "      - room:").replace(/ {8}(type|m..):/g, "    $&"), /^FILE:17: .*list of blocks/],
    [edited("      process_noise: 0.001\n", ""), /^FILE:3: model.process_noise: missing/],
    [`${CLEAN}    format: 2\n`, /^FILE:23: format: .*later release/],
    [edited("[1.0, 2.0]", "[1.0, 2.0"), /^FILE:1[01]: this is not valid YAML/],
    [
      edited("      delta", "\tdelta").replace("      input_max", "\t  input_max").replace("    safety", "\tsafety"),
      /^FILE:10: .*both tabs and spaces/,
    ],
    [`${CLEAN}---\n${CLEAN}`, /^FILE:23: a second YAML document/],
    [edited("room", "__proto__"), 'FILE:17: safe_set.__proto__: "__proto__" cannot be used as a name.'],
    [`${CLEAN}    __proto__.polluted: 1\n`, /^FILE:23: __proto__: unknown key/],
    [`${CLEAN}    constructor: 1\n`, /^FILE:23: constructor: unknown key/],
    [`${CLEAN}    simulation.goal.waypoints: {2: [0, 0], 1: [1, 1]}\n`, /^FILE:23: .*would lose its place/],
    [CLEAN + section("efk", "frame: map"), /^FILE:23: .*Did you mean "ekf"\?/],
    [CLEAN + section("/cf1/**", "saftey.delta: 0.1"), /^FILE:25: saftey: unknown key/],
    ["# nothing\n", /^FILE: the file is empty/],
    ["time,x\n0,1\n", /^FILE:1: this is not a parameter file/],
    [edited("y: w", "y: w^2"), /^FILE:8: model.dynamics.y: is not affine/],
    [edited("[1.0, 2.0]", "[1, 2, 3]"), /^FILE:10: model.input_max: /],
    [edited("[2.0, 2.5]", "[2.0, -2.5]"), /^FILE:(1[67]|19|20): safe_set/],
  ])("case %#", (content, expected) => {
    expect(refusal(() => read(content))).toMatch(expected);
    expect({}).not.toHaveProperty("polluted");
  });

  test("several faults are listed at once", () => {
    const message = refusal(() => read(edited("stddev", "stdev").replace("delta", "detla")));
    expect(message.match(/^FILE:\d+/gm)).toEqual(["FILE:14", "FILE:22"]);
  });

  test("a path that is no file", () => {
    expect(refusal(() => readParameterFile("absent.yaml"))).toBe("absent.yaml: no such file or folder.");
    expect(refusal(() => readParameterFile(tmpdir()))).toMatch("this is a folder");
  });

  test("a fault that is found later gets its line too", () => {
    const build = () => {
      throw new ParameterError("sensors.gps.rate", "too slow.");
    };
    expect(refusal(() => withFileAndLine(read(CLEAN), build))).toBe("FILE:15: sensors.gps.rate: too slow.");
  });
});

test("names that objects inherit are names like any other", () => {
  const parameters = read(edited("room", "constructor").replace("gps", "toString"));
  expect([Object.keys(parameters.safe_set), Object.keys(parameters.sensors)]).toEqual([["constructor"], ["toString"]]);
});

describe("input past a limit is refused", () => {
  const bomb = Array.from({ length: 12 }, (_, i) => `a${i + 1}: &a${i + 1} {a: *a${i}, b: *a${i}, c: *a${i}}`);
  const states = Array.from({ length: LIMITS.states + 1 }, (_, i) => `s${i}`);
  test.each([
    ["file size", CLEAN + "#".repeat(LIMITS.parameterFileBytes), "too large"],
    ["nested aliases", section("/**", ["a0: &a0 1", ...bomb].join("\n    ")), "too many YAML aliases"],
    ["a circular alias", section("/**", "a: &a {b: *a}"), "nested too deeply"],
    ["a circular merge", section("/**", "a: &a {<<: *a}"), "too many YAML aliases"],
    ["brackets", `a: ${"[".repeat(1e6)}`, "nested too deeply"],
    ["dashes", "- ".repeat(1e5), "nested too deeply"],
    ["keys on one line", "a: ".repeat(1e5), "nested too deeply"],
    ["indentation", Array.from({ length: 1500 }, (_, i) => `${" ".repeat(i)}a:\n`).join(""), "nested too deeply"],
    ["dots", section("/**", `${"a.".repeat(400)}a: 1`), "nested too deeply"],
    ["values", `a: [${"1,".repeat(LIMITS.yamlScalars)}1]`, "too many keys and values"],
    ["states", edited('[x, "y"]', `[${states}]`), `model.states: expected at most ${LIMITS.states} items`],
    ["formula length", edited("x: u", `x: u${"+0".repeat(LIMITS.formulaLength)}`), "over the limit"],
  ])("%s", (_, content, cause) => expect(refusal(() => read(content))).toMatch(cause));
});

const repeated = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join("");

test.each([
  ["robots", (count) => repeated(count, (i) => section(`/r${i}/**`, "frame: a")), "too many robots"],
  ["yamlAliases", (count) => section("other", `a: &a 1\n${repeated(count, (i) => `    b${i}: *a\n`)}`), "aliases"],
  ["yamlDepth", (count) => section("other", `a: ${"{a: ".repeat(count - 3)}1${"}".repeat(count - 3)}`), "too deeply"],
  ["parameterFileBytes", (count) => "#".repeat(count - CLEAN.length), "too large"],
])("the limit on %s is exact", (limit, extra, cause) => {
  const readWith = (count) => read(CLEAN + extra(count), { namespace: "r0" });
  expect(readWith(LIMITS[limit]).safety.delta).toBe(0.01);
  expect(refusal(() => readWith(LIMITS[limit] + 1))).toMatch(cause);
});

test("whatever is done to a file, it is read or refused with an InputError", async () => {
  const scraps = [..."\n\t :-[]{},&*!|>'\"#?.0y", "<<", "---", "!!binary ", "null", "__proto__", "&a ", "*a", "1e999"];
  const change = fc.tuple(fc.nat(CLEAN.length), fc.nat(12), fc.constantFrom("", ...scraps));
  const property = fc.property(fc.array(change, { minLength: 1, maxLength: 3 }), (changes) => {
    const text = changes.reduce((old, [at, cut, scrap]) => old.slice(0, at) + scrap + old.slice(at + cut), CLEAN);
    try {
      expect(read(text).safety.delta).toBeGreaterThan(0);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/\.yaml(:\d+)?: /);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 1500 });
});

describe("sections for single nodes", () => {
  test("each block is read as the node that acts on it sees it", () => {
    const text = CLEAN + section("safety_filter", "safety.delta: 0.2") + section("/ekf", "estimator.rate: 7");
    expect(read(text)).toMatchObject({ safety: { delta: 0.2 }, estimator: { rate: 7 } });
  });

  test("a file for the filter alone needs no more", () => {
    expect(valuesOf(read(edited("/**", "/rover/safety_filter")))).toEqual(valuesOf(read(CLEAN)));
  });

  test.each([
    ["a key that its node would not see", section("ekf", "safety.gain: 1"), "safety.gain: safety_filter"],
    ["a value that its node would not see", section("ekf", "safety.delta: 0.001"), "safety.delta: safety_filter"],
    ["two models", section("ekf", "model.process_noise: 1"), "model.process_noise: safety_filter"],
  ])("%s is refused", (_, extra, cause) => expect(refusal(() => read(CLEAN + extra))).toMatch(`FILE:25: ${cause}`));

  test("of several robots, one must be chosen", () => {
    const text = CLEAN + section("/a/**", "safety.gain: 1") + section("/b/safety_filter", "safety.gain: 2");
    expect(refusal(() => read(text))).toMatch("several robots (/a, /b)");
    expect(["a", "/b"].map((namespace) => read(text, { namespace }).safety.gain)).toEqual([1, 2]);
  });

  test("a pattern is not lost for want of a namespace", () => {
    expect(read(CLEAN + section("/*/safety_filter", "safety.gain: 1")).safety.gain).toBe(1);
  });
});

test("overrides replace the file's values, and are blamed for their own faults", () => {
  const { safety, model } = read(CLEAN, { overrides: ["safety.delta=0.2", "model.input_max:=[3, 4]"] });
  expect([safety.delta, model.input_max]).toEqual([0.2, [3, 4]]);
  expect(refusal(() => read(CLEAN, { overrides: ["safety.delta=2"] }))).toMatch(/^--set safety.delta=2: safety.delta/);
  expect(refusal(() => read(CLEAN, { overrides: ["safe_set.room="] }))).toMatch("cannot remove a key");
});

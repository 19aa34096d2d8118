import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { checkParameterFile } from "../../src/config/checkParameterFile.ts";
import { parametersFromRosArguments } from "../../src/config/parametersFromRosArguments.ts";
import { startRclpy } from "../support/ros.ts";
import { CLEAN, edited, save, section, SHIPPED, withoutPaths } from "./files.ts";

async function readWithRcl(argumentLists: string[][]) {
  const child = startRclpy([path.join(import.meta.dirname, "read_with_rcl.py"), JSON.stringify(argumentLists)]);
  return JSON.parse(await child.succeeded());
}

const valueAt = (parameters, key) => key.split(".").reduce((block, part) => block?.[part], parameters);

/** Whether ROS read the file, and got the values that we did. */
function agrees(theirs, ours, folder = ".") {
  const asWeHoldIt = (key, value) => (key.endsWith(".file") ? path.resolve(folder, value) : value);
  return (
    theirs !== null &&
    Object.entries(theirs).every(([key, value]) => isDeepStrictEqual(asWeHoldIt(key, value), valueAt(ours, key)))
  );
}

// Each file, and the start of the warning that it deserves.
const FILES: Record<string, [string | Buffer, string?]> = {
  clean: [CLEAN],
  "a byte-order mark": [`\ufeff${CLEAN}`],
  "UTF-16": [Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
  CRLF: [CLEAN.replaceAll("\n", "\r\n")],
  "tabs after colons": [CLEAN.replaceAll(": ", ":\t")],
  "1e-3": [edited("0.001", "1e-3")],
  "a list of integers": [edited("[1.0, 2.0]", "[1, 2]")],
  "dotted keys": [edited("safety:\n      delta", "safety.delta")],
  "a switch": [`${CLEAN}    estimator.publish_tf: on\n`],
  "a key twice in another node": [section("planner", "speed: 1.0\n    speed: 2.0") + CLEAN],
  "another node twice": [`${section("planner", "a: 1")}planner:\n  inner:\n    ros__parameters: {b: 2}\n${CLEAN}`],
  "our words in another node": [section("camera", "model: wide\n    frame: lens\n    format: rgb8") + CLEAN],
  "our blocks in another node": [section("camera", "model.type: pinhole\n    safety.enabled: true") + CLEAN],
  "a null in another node's list": [section("camera", "modes: [null, auto]") + CLEAN],
  "a key of ours twice, with one value": [`${CLEAN}      delta: 0.01\n`],
  "a block of ours twice": [`${CLEAN}    safety:\n      gain: 3.0\n`],
  "our section twice": [CLEAN + section("/**", "safety.gain: 3.0")],
  "Windows-1252": [Buffer.from(`# 20 °C\n${CLEAN}`, "latin1"), "FILE:1: ROS refuses a code page"],
  "UTF-16 with no mark": [Buffer.from(CLEAN, "utf16le"), "FILE:1: ROS refuses UTF-16"],
  tabs: [CLEAN.replaceAll("  ", "\t"), "FILE:2: ROS refuses tabs"],
  "a tab on an empty line": [edited("    safety", "\t\n    safety"), "FILE:21: ROS refuses tabs"],
  "a no-break space": [edited("delta: ", "delta:\u00a0"), "FILE:22: ROS takes a no-break space"],
  "a mixed list": [edited("[1.0, 2.0]", "[0.1, 2]"), "FILE:10: model.input_max: ROS refuses a list that mixes"],
  "a bare y in a list": [edited('"y"', "y"), "FILE:4: model.states: ROS reads a bare y as true or false, and so"],
  "a bare n": [`${CLEAN}    frame: n\n`, "FILE:23: frame: ROS reads a bare n"],
  "a quoted number": [edited("10.0", '"10.0"'), 'FILE:15: sensors.gps.rate: ROS reads "10.0" as text'],
  "an octal number": [edited("10.0", "010"), "FILE:15: sensors.gps.rate: ROS reads 010 as an octal"],
  "an empty list": [`${CLEAN}    model.angles: []\n`, "FILE:23: model.angles: ROS reads an empty list"],
  "an empty block": [edited("    safety", "    estimator: {}\n    safety"), "FILE:21: estimator: ROS refuses"],
  "no value": [`${CLEAN}    estimator:\n`, "FILE:23: estimator: ROS refuses"],
  "an alias": [edited("0.1\n", "&a 0.1\n").replace("0.01\n", "*a\n"), "FILE:22: ROS refuses YAML aliases"],
  "a merge key": [`${CLEAN}      <<: {gain: 2.0}\n`, "FILE:23: ROS does not know the merge key"],
  "an empty document": [`${CLEAN}---\n`, "FILE:23: ROS refuses an empty YAML document"],
  "no section": [CLEAN.replace(/^.*\n.*\n/, ""), "FILE:1: ROS refuses parameters outside a section"],
  "a bad name": [edited("/**", "/my-robot/**"), "FILE:1: ROS refuses"],
};

test("we warn exactly where ROS's parser refuses or misreads a file", async () => {
  const cases = Object.entries(FILES).map(([name, [content, warning]]) => ({ name, file: save(content), warning }));
  const theirs = await readWithRcl(cases.map(({ file }) => ["--params-file", file]));
  for (const [i, { name, file, warning }] of cases.entries()) {
    const { robots, warnings } = checkParameterFile(file);
    expect({
      name,
      agrees: agrees(theirs[i], [...robots.values()][0].parameters),
      warnings: warnings.map(withoutPaths),
    }).toEqual({
      name,
      agrees: warning === undefined,
      warnings: warning ? [expect.stringContaining(warning)] : [],
    });
  }
});

test("ROS reads every shipped file as we do, and none draws a warning", async () => {
  expect(SHIPPED.length).toBeGreaterThanOrEqual(3);
  const theirs = await readWithRcl(SHIPPED.map((file) => ["--params-file", file]));
  for (const [i, file] of SHIPPED.entries()) {
    const { robots, warnings } = checkParameterFile(file);
    expect({ file, warnings, agrees: agrees(theirs[i], robots.get("/").parameters, path.dirname(file)) }).toEqual({
      file,
      warnings: [],
      agrees: true,
    });
  }
});

test("sections, wildcards, -p and remappings resolve as in ROS", async () => {
  const delta = (name, value) => section(name, `safety.delta: ${value}`);
  const file = (content) => ["--params-file", save(content)];
  const patterns = ["/*", "/**", "/a/*", "/a/**", "/*/safety_filter", "/**/safety_filter", "/a/safety_filter", "/b/**"];
  const cases = [
    ...patterns.flatMap((name) => ["/", "/a", "/a/b"].map((ns) => [...file(delta(name, 0.2)), "-r", `__ns:=${ns}`])),
    [...file(delta("safety_filter", 0.2)), ...file(delta("/safety_filter", 0.3))],
    file(delta("/**/safety_filter", 0.2) + delta("/*", 0.3)),
    ["-p", "safety.delta:=0.2", "-p", "safety.delta:=0.3"],
    ["-p", "safety.delta:=0.2", ...file(delta("/**", 0.3))],
    ["-p", "safety_filter:safety.delta:=0.2"],
    [...file(delta("/a/guard", 0.2)), "-r", "__node:=guard", "-r", "__node:=late", "-r", "__ns:=/a"],
    [...file(delta("/a/guard", 0.2)), "-r", "safety_filter:__node:=guard", "-r", "guard:__ns:=/a"],
    [...file(delta("/a/guard", 0.2)), "-r", "__node:=guard", "-r", "safety_filter:__ns:=/a"],
  ].map((args) => [...file(CLEAN), ...args]);
  const theirs = await readWithRcl(cases);
  const ours = cases.map((args) => parametersFromRosArguments(["--ros-args", ...args], "safety_filter"));
  expect(ours.map(({ robot }) => robot.parameters.safety.delta)).toEqual(
    theirs.map((values) => values["safety.delta"]),
  );
});

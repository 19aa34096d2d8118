import { checkParameterFile } from "../../src/config/checkParameterFile.ts";
import { NODE_NAMES } from "../../src/config/nodes.ts";
import { parametersFromRosArguments } from "../../src/config/parametersFromRosArguments.ts";
import { parseRobot } from "../../src/config/parseParameters.ts";
import { readParameterFile, readRobot } from "../../src/config/readParameterFile.ts";
import { isWritten, withFileAndLine } from "../../src/config/validate.ts";
import { ParameterError } from "../../src/input/ParameterError.ts";
import { CLEAN, edited, refusal, save } from "./files.ts";

test.each([
  ["the original", (parameters) => parameters],
  ["a spread", (parameters) => ({ ...parameters })],
  ["a structured clone, which a worker gets", structuredClone],
  ["a copy through JSON", (parameters) => JSON.parse(JSON.stringify(parameters))],
])("%s knows what was written, and where", (_, copy) => {
  const parameters = copy(readParameterFile(save(CLEAN), { overrides: ["estimator.rate=50"] }));
  const blame = (key) =>
    refusal(() =>
      withFileAndLine(parameters, () => {
        throw new ParameterError(key, "no.");
      }),
    );
  expect(["safety.delta", "safe_set.room.max[1]", "sensors.constructor", "crazyflie.name"].map(blame)).toEqual([
    "FILE:22: safety.delta: no.",
    "FILE:20: safe_set.room.max[1]: no.",
    "FILE:11: sensors.constructor: no.",
    "FILE: crazyflie.name: no.",
  ]);
  const blocks = Object.keys(parameters).filter((block) => isWritten(parameters, block));
  expect(blocks.sort()).toEqual(["estimator", "model", "safe_set", "safety", "sensors"]);
});

test("a file cannot set its own provenance", () => {
  expect(refusal(() => readRobot(save(`${CLEAN}    provenance.keys: 1\n`)))).toMatch(
    "FILE:23: provenance: unknown key",
  );
});

describe("a sensor whose name cannot be a topic", () => {
  const text = edited("gps", "gps-1");
  const start = (node, file) => parametersFromRosArguments(["--ros-args", "--params-file", file], node);

  test("is refused by every node, in the words of check", () => {
    const file = save(text);
    const reason = refusal(() => checkParameterFile(file));
    expect(reason).toMatch(/^FILE:12: sensors.gps-1: .* Give the sensor a topic.$/);
    for (const node of NODE_NAMES) expect(refusal(() => start(node, file))).toBe(reason);
  });

  test("suits a node once it is given a topic", () => {
    const { robot } = start("ekf", save(text.replace("stddev", "topic: gps\n        stddev")));
    expect(robot.model.sensors[0].name).toBe("gps-1");
  });

  test("suits the library, from a file or an object", () => {
    const robot = readRobot(save(text));
    expect([robot, parseRobot(robot.parameters)].map(({ model }) => model.sensors[0].name)).toEqual(["gps-1", "gps-1"]);
  });
});

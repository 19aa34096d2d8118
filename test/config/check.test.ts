import { jest } from "@jest/globals";
import { spawnSync } from "node:child_process";
import { check as checkInProcess } from "../../src/cli/check.ts";
import { CLEAN, edited, refusal, ROOT, save, section, SHIPPED, withoutPaths } from "./files.ts";

function check(file: string) {
  const run = spawnSync(process.execPath, ["dist/cli/main.js", "check", file], { cwd: ROOT, encoding: "utf8" });
  return { status: run.status, stdout: withoutPaths(run.stdout), stderr: withoutPaths(run.stderr) };
}

function warningsOn(file: string): string {
  const [stdout, stderr] = [process.stdout, process.stderr].map((stream) =>
    jest.spyOn(stream, "write").mockReturnValue(true),
  );
  try {
    checkInProcess(file);
    expect(stdout).toHaveBeenCalledWith(expect.stringContaining(" is valid."));
    return withoutPaths(stderr.mock.calls.join(""));
  } finally {
    jest.restoreAllMocks();
  }
}

test("a usable file is summed up", () => {
  expect(check(save(CLEAN))).toEqual({
    status: 0,
    stderr: "",
    stdout: `FILE is valid.
  model     your own; states x y; inputs u w
  sensors   gps (10 Hz)
  safe set  room (box); frame world
  safety    bcbf; δ = 0.01 for the whole safe set
  strategy  closed form, which is sound for this robot
  commands  Float64MultiArray from cmd_ref to cmd_safe
`,
  });
});

test("a shipped scenario goes by its name, as in simulate", () => {
  expect(warningsOn("unicycle")).toBe("");
});

test("a bad file exits 2 with one line", () => {
  expect(check(save(edited("delta", "detla")))).toEqual({
    status: 2,
    stdout: "",
    stderr: 'FILE:22: safety.detla: unknown key. Did you mean "delta"?\n',
  });
});

test("a folder is called a folder", () => {
  expect(refusal(() => checkInProcess(ROOT))).toMatch("this is a folder");
});

test("a warning does not fail the check", () => {
  expect(check(save(edited("[1.0, 2.0]", "[0.1, 2]")))).toMatchObject({
    status: 0,
    stderr: "warning: FILE:10: model.input_max: ROS refuses a list that mixes doubles and integers. Write 2 as 2.0.\n",
  });
});

test.each([
  ["no safe set", edited(/ {4}safe_set:[^]*/, ""), "FILE: safe_set: there is none"],
  ["a timeout in ms", `${CLEAN}      belief_timeout: 250\n`, "FILE: safety.belief_timeout: the filter waits 250 s"],
  [
    "a value that /** replaces",
    section("safety_filter", "safety.delta: 0.001") + CLEAN,
    "FILE:3: safety.delta: has no",
  ],
])("it warns of %s", (_, content, warning) => expect(warningsOn(save(content))).toMatch(warning));

test.each([["a value that replaces that of /**", CLEAN + section("safety_filter", "safety.delta: 0.001")]])(
  "it does not warn of %s",
  (_, content) => expect(warningsOn(save(content))).toBe(""),
);

test("of a sensor that reads once in 100 s, it warns that δ is lost, and not of the long timeout", () => {
  expect(warningsOn(save(edited("10.0", "0.01")))).toMatch(/^warning: FILE: safety.delta: 0.01 cannot be kept.*\n$/);
});

test.each([
  ["wiring that a node would refuse", `${CLEAN}    command.fields: [linear.x]\n`, "FILE:23: command.fields"],
  ["a sensor whose name is no topic", edited("gps", "gps-1"), "FILE:12: sensors.gps-1"],
  ["a robot that the bridge would refuse", `${CLEAN}    crazyflie.sensing: flow\n`, "FILE:3: model"],
  ["a scenario that cannot run", `${CLEAN}    simulation.sensors.gsp.stddev: 1\n`, "FILE:23: simulation.sensors"],
  ["one of two robots", CLEAN + section("/a/**", "frame: a") + section("/b/**", "safety.gain: 0"), "FILE:28: safety"],
])("it refuses %s", (_, content, start) => {
  expect(refusal(() => checkInProcess(save(content)))).toMatch(new RegExp(`^${start}.*$`));
});

test("every shipped file passes without a word of warning, but that a Multi-ranger has gaps", () => {
  const lines = SHIPPED.flatMap((file) => warningsOn(file).split("\n").filter(Boolean));
  expect(lines).toEqual([expect.stringMatching(/crazyflie_multiranger.yaml: .* can miss a thing between/)]);
});

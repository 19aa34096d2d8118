import { parametersFromRosArguments } from "../../src/config/parametersFromRosArguments.ts";
import { CLEAN, refusal, save, section } from "./files.ts";

const file = (content) => ["--params-file", save(content)];
const resolve = (...args) => parametersFromRosArguments(["--ros-args", ...file(CLEAN), ...args], "safety_filter");
const IN_CF1 = ["-r", "__ns:=/fleet/cf1"];

test.each([
  ["/**", true],
  ["safety_filter", true],
  ["/fleet/cf1/safety_filter", true],
  ["fleet/cf1/safety_filter", true],
  ["/**/safety_filter", true],
  ["/fleet/**", true],
  ["/*/*/safety_filter", true],
  ["/fleet/cf1/*", true],
  ["/*/safety_filter", false],
  ["/safety_filter", false],
  ["/fleet/cf2/**", false],
  ["/fleet/cf2/safety_filter", false],
])("the section %s reaches /fleet/cf1/safety_filter: %s", (name, reaches) => {
  const {
    robot: { parameters },
    warnings,
  } = resolve(...file(section(name, "safety.delta: 0.2")), ...IN_CF1);
  expect(parameters.safety.delta).toBe(reaches ? 0.2 : 0.01);
  expect(warnings).toEqual(reaches ? [] : [expect.stringContaining("ignores its safety.delta")]);
});

test("a node's name may be written as nested keys", () => {
  const nested = "/fleet:\n  cf1:\n    safety_filter:\n      ros__parameters:\n        safety: {delta: 0.2}\n";
  expect(resolve(...file(nested), ...IN_CF1).robot.parameters.safety.delta).toBe(0.2);
});

test("the last value wins, whatever its form", () => {
  const forms = [
    ["-p", "safety.delta:=0.1"],
    ["--param", "safety_filter:safety.delta:=0.2"],
    file(section("safety_filter", "safety.delta: 0.3")),
    file(section("/**", "safety.delta: 0.4")),
  ];
  for (const first of forms) {
    expect(forms.map((last) => resolve(...first, ...last).robot.parameters.safety.delta)).toEqual([0.1, 0.2, 0.3, 0.4]);
  }
});

test("-p takes lists and integers", () => {
  expect(resolve("-p", "safe_set.room.max:=[3, 0.5]", "-p", "safety.rate:=30").robot.parameters).toMatchObject({
    safe_set: { room: { min: [-2, -2], max: [3, 0.5] } },
    safety: { rate: 30 },
  });
});

test("the file that launch_ros writes for a dictionary is read", () => {
  const written = `/fleet/cf1/guard:
  ros__parameters:
    safe_set.room.max: &id001 !!python/tuple
    - 1
    - 1
    model.input_max: *id001
    model.process_noise: 1.0e-05
    qos_overrides./parameter_events.publisher.depth: 5
    start_type_description_service: false
    use_sim_time: true
`;
  expect(resolve("-r", "__node:=guard", ...IN_CF1, ...file(written))).toMatchObject({
    robot: { parameters: { safe_set: { room: { max: [1, 1] } }, model: { input_max: [1, 1], process_noise: 1e-5 } } },
    useSimTime: true,
    nodeName: "guard",
    namespace: "/fleet/cf1",
  });
});

test("the first remapping for this node names it", () => {
  const rules = ["ekf:__node:=other", "safety_filter:__name:=guard", "__node:=late", "ekf:__ns:=/x", "guard:__ns:=/y"];
  expect(resolve(...rules.flatMap((rule) => ["-r", rule]))).toMatchObject({ nodeName: "guard", namespace: "/y" });
});

test("rcl is left every argument but the parameters", () => {
  const { rclArguments, useSimTime } = resolve("-r", "a:=b", "-p", "frame:=map", "--log-level", "debug", "--", "extra");
  expect(rclArguments).toEqual(["--ros-args", "-r", "a:=b", "--log-level", "debug", "--", "extra"]);
  expect(useSimTime).toBe(false);
});

test("two renamed filters can share a file", () => {
  const both = file(section("left", "safety.gain: 1") + section("right", "safety.gain: 2"));
  expect(resolve(...both, "-r", "__node:=right").robot.parameters.safety.gain).toBe(2);
});

test.each([
  [["-p", "safety.detla:=0.1"], '-p safety.detla:=0.1: safety.detla: unknown key. Did you mean "delta"?'],
  [["-p", "safety_fitler:safety.delta:=0.1"], 'Did you mean "safety_filter"?'],
  [file(section("safety_fitler", "safety.delta: 0.1")), /^FILE:1: .*Did you mean "safety_filter"\?/],
  [[...file(section("safety_filter", "safety.delta: 0.1")), "-r", "__node:=guard"], 'Did you mean "guard"?'],
  [file(section("ekf", "safety.gain: 1")), "FILE:3: safety.gain: safety_filter acts on this key"],
  [file(section("ekf", "safety.delta: 0.001")), "FILE:3: safety.delta: safety_filter acts on this key"],
  [file(section("safety_fitler", "saftey.delta: 0.1")), /^FILE:1: .*ignores its saftey.delta/],
  [file(section("safety_filter_node", "delta: 0.1")), /^FILE:1: .*ignores its delta/],
  [["-p", "use_sim_time:=maybe"], "use_sim_time: expected true or false"],
  [["-p", "safety.delta"], "expected KEY:=VALUE"],
  [["-p"], "must be followed by a value"],
  [["--", "-p", "safety.delta:=0.1"], "must come after --ros-args"],
  [["safety.delta:=0.1"], "-p KEY:=VALUE"],
])("a setting that would be lost is refused: case %#", (args, cause) => {
  expect(refusal(() => resolve(...args))).toMatch(cause);
});

test("a node without parameters says how to give them", () => {
  expect(refusal(() => parametersFromRosArguments([], "ekf"))).toMatch(/^\/ekf was given no .* --params-file FILE/);
});

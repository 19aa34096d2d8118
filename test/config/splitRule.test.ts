import { splitRule } from "../../src/config/yaml/readOverride.ts";

test.each([
  ["safety.delta:=0.1", undefined, "safety.delta", "0.1"],
  ["safety.delta=0.1", undefined, "safety.delta", "0.1"],
  ["ekf:frame:=map", "ekf", "frame", "map"],
  ["ekf:frame=map", "ekf", "frame", "map"],
  ['frame:="a:=b"', undefined, "frame", '"a:=b"'],
  ["safe_set.y=0.radius:=1.0", undefined, "safe_set.y=0.radius", "1.0"],
  ["safe_set.bay:2.radius:=1.0", undefined, "safe_set.bay:2.radius", "1.0"],
])("%s is parted into node, name and value", (rule, node, name, value) => {
  expect(splitRule(rule)).toEqual({ node, name, value });
});

import { suggest } from "../../src/input/suggest.ts";

test.each([
  ["stdev", ["rate", "stddev"], "stddev"],
  ["efk", ["ekf", "markers"], "ekf"],
  ["ix", ["x", "Ix"], "Ix"],
  ["safety_filter_node", ["ekf", "safety_filter"], "safety_filter"],
  ["geometry_msgs/msg/TwistStamped", ["Twist", "TwistStamped"], "TwistStamped"],
])("%s among %j is taken for %s", (name, valid, meant) => {
  expect(suggest(name, valid)).toBe(`Did you mean "${meant}"?`);
});

test("with nothing near, it lists the choices and does not guess", () => {
  expect(suggest("max", ["sin", "tan"])).toBe("Choose from: sin, tan.");
  expect(suggest("z", ["x", "v"])).toBe("Choose from: x, v.");
  expect(suggest("z", Array(25).fill("far"))).toMatch(/far and 5 more\.$/);
  expect(suggest("z", [])).toBe("");
});

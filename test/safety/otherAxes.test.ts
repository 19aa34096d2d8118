import * as fc from "fast-check";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { DRONE, filterBench } from "../support/filterBench.ts";

const between = (min, max) => fc.integer({ min: 1000 * min, max: 1000 * max }).map((value) => value / 1000);
const CEILINGS = [
  { type: "half_space", normal: [0, 0, 1], offset: 1 },
  { type: "formula", formula: "1 - z" },
  { type: "formula", formula: "1 - z^2" },
];

test.each(CEILINGS)("a ceiling changes neither level input, whatever the robot does: %j", async (ceiling) => {
  const { command, filter } = filterBench(DRONE, { ceiling });
  const states = new Set();
  const motion = fc.tuple(between(0.2, 1.3), between(-3, 3), between(-3, 3), between(-1, 3));
  const property = fc.property(motion, fc.tuple(between(-3, 3), between(-3, 3)), ([z, ...velocity], level) => {
    const [ax, ay] = command([0, 0, z, ...velocity], [...level, 3], 1e-4);
    expect([ax - level[0], ay - level[1]].map(Math.abs)).toEqual([0, 0]);
    states.add(filter.state);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
  expect([...states]).toEqual(expect.arrayContaining(["filtering", "infeasible"]));
});

test("a drone that cannot stop under a dome is not thrown from side to side by noise", () => {
  const { command, filter } = filterBench(DRONE, { dome: { type: "sphere", center: [0, 0, 11], radius: 10 } });
  for (const noise of [0.02, -0.02]) {
    expect(command([noise, -noise, 0.9, noise, noise, 2], [0, 0, 0], 1e-4)).toEqual([0, 0, -3]);
    expect(filter.state).toBe("infeasible");
  }
});

test("a quadrotor that cannot stop before a wall keeps its roll and thrust", () => {
  const wall = { type: "half_space", normal: [1, 0, 0], offset: 1 };
  const { command } = filterBench(BUILT_IN_MODELS.quadrotor, { wall });
  for (const noise of [0.02, -0.02]) {
    expect(command([0.8, 0, 0, 3, noise, 0, noise, noise, noise], [0, 0, 0, 0], 1e-4)).toEqual([
      0,
      0,
      expect.closeTo(-0.3, 9),
      0,
    ]);
  }
});

test("any walls can be kept at once, from any speed", async () => {
  const normal = fc.tuple(between(-1, 1), between(-1, 1), between(-1, 1)).filter((n) => Math.hypot(...n) > 0.3);
  const property = fc.property(fc.array(normal, { minLength: 3, maxLength: 8 }), normal, (normals, push) => {
    const walls = normals.map((n, i) => [`w${i}`, { type: "half_space", normal: n, offset: 4 * Math.hypot(...n) }]);
    const { drive } = filterBench({ ...DRONE, input_min: [-3, -1, -2] }, Object.fromEntries(walls));
    const { closest, states } = drive(
      [],
      push.map((share) => 5 * share),
      4,
    );
    expect(closest).toBeGreaterThan(-0.01);
    expect(states).not.toContain("infeasible");
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

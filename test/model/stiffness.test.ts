import { BeliefFilter } from "../../src/index.ts";

const createCart = (timeConstant) =>
  new BeliefFilter({
    model: {
      states: ["x", "v", "current"],
      inputs: ["voltage"],
      dynamics: { x: "v", v: "current - 0.5*v", current: `(voltage - current)/${timeConstant}` },
      process_noise: 1e-4,
      input_min: -2,
      input_max: 2,
    },
    safe_set: { rail: { type: "box", min: [-3], max: [3] } },
    safety: { delta: 0.01 },
  });

test.each([1e-7, 5e-4, 2e-3])("a time constant of %p s is refused with the remedy", (timeConstant) => {
  expect(() => createCart(timeConstant)).toThrow(/model\.dynamics.*too stiff.*model\.lag/);
});

test("a time constant of 10 ms is planned for", () => {
  const filter = createCart(0.01);
  const covariance = [0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? 1e-4 : 0)));
  filter.setBelief(0, { mean: [0, 0, 0], covariance });
  expect(filter.filter(0, [1])).toEqual([1]);
});

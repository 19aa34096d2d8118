import { BeliefFilter } from "../../src/index.ts";
import { createBelief } from "../support/peerSimulation.ts";

const STEP = 0.02;

test("a drone goes left round a hovering one where a wall bars the right", () => {
  const room = { type: "box", min: [-3, -0.5, 0.7], max: [3, 3, 1.3] };
  const filter = new BeliefFilter({ model: { type: "drone", radius: 0.2 }, safe_set: { room } });
  const state = [-2, 0, 1, 0, 0, 0];
  for (let time = 0; time < 20; time += STEP) {
    filter.setBelief(time, createBelief(state));
    filter.setPeer(time, "other", createBelief([0, 0.1, 1, 0, 0, 0]));
    filter.setGoal(time, [2, 0, 1]);
    filter.filter(time).forEach((input, axis) => (state[axis] += STEP * (state[3 + axis] += STEP * input)));
  }
  expect(state[0]).toBeCloseTo(2, 1);
});

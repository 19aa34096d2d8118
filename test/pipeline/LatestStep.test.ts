import { parseRobot } from "../../src/config/parseParameters.ts";
import { Belief } from "../../src/estimation/Belief.ts";
import { Pipeline } from "../../src/pipeline/Pipeline.ts";

const ROOM = { room: { type: "box", min: [-5, -5], max: [5, 5] } };

function getCause(parameters, x, reference) {
  const pipeline = new Pipeline(parseRobot({ model: { type: "differential_drive" }, safe_set: ROOM, ...parameters }));
  const belief = new Belief(pipeline.robot.model.size);
  belief.mean[0] = x;
  belief.mean.forEach((_, i) => (belief.covariance[i * (belief.size + 1)] = 1e-4));
  pipeline.setBelief(belief);
  pipeline.setReference(0, reference);
  return pipeline.step(0).getCause();
}

test("a reference beyond the input limits is attributed to them", () => {
  expect(getCause({}, 0, [100, 0])).toBe("limiting the reference to model.input_min and model.input_max.");
});

test("a robot outside its safe set is told at which constraint", () => {
  expect(getCause({}, 12, [0, 0.5])).toMatch(/outside its safe set.* at room\./);
});

test("an unavailable source is the whole cause", () => {
  const perception = { lidar: { type: "LaserScan", rate: 10 } };
  expect(getCause({ perception }, 0, [0.1, 0])).toBe("stopping, as nothing usable has come from perception.lidar.");
});

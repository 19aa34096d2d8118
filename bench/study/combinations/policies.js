// Reference policies. Each is a function from the time and the true state to an input.
import { FOCUS } from "./scene.js";

/** Drives at a point behind the solids, within the input limits. */
function createPushPolicy({ robot, parameters }, random) {
  const { input_min: min, input_max: max } = parameters.model;
  const target = [FOCUS + 2.5, random.drawUniform(-0.6, 0.6)];
  return (_time, state) =>
    robot
      .computePushInput(state, Math.atan2(target[1] - state[1], target[0] - state[0]))
      .map((value, i) => Math.min(Math.max(value, min[i]), max[i]));
}

/** Pushes until it is near the solids, then holds random inputs, of which some exceed the limits. */
function createRandomPolicy(setup, random) {
  const { input_min: min, input_max: max } = setup.parameters.model;
  const computePushInput = createPushPolicy(setup, random);
  let switchTime = random.drawUniform(0.8, 1.5);
  let input;
  return (time, state) => {
    if (time >= switchTime) {
      input = min.map((_, i) => 1.1 * random.drawUniform(min[i], max[i]));
      switchTime = time + random.drawUniform(0.2, 0.8);
    }
    return input ?? computePushInput(time, state);
  };
}

export function generatePolicy(setup, random) {
  return random.drawBoolean(0.6)
    ? { name: "push", computeReference: createPushPolicy(setup, random) }
    : { name: "random", computeReference: createRandomPolicy(setup, random) };
}

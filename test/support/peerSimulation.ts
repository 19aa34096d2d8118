import { BeliefFilter } from "../../src/index.ts";

const PERIOD = 0.02;

export const computeDistance = (a, b) => Math.hypot(...b.map((value, i) => value - a[i]));
export const createBelief = (mean, variance = 1e-4) => ({
  mean: [...mean],
  covariance: mean.map((_, i) => mean.map((_, j) => (i === j ? variance : 0))),
});

const clamp = (value, limit) => Math.min(Math.max(value, -limit), limit);
const computeBearing = ([x, y, heading], goal) => {
  const angle = Math.atan2(goal[1] - y, goal[0] - x) - heading;
  return Math.atan2(Math.sin(angle), Math.cos(angle));
};

/** The true rates of each kind of robot, and a reference that ignores other robots. */
const KINDS = {
  drone: { axes: 3, rates: (state, input) => [...state.slice(3), ...input] },
  velocity_drone: {
    axes: 3,
    rates: (state, input) => [...state.slice(3, 6), ...[0, 1, 2].map((i) => 2 * (input[i] - state[3 + i])), 0],
  },
  differential_drive: {
    axes: 2,
    rates: ([, , heading], [speed, turn]) => [speed * Math.cos(heading), speed * Math.sin(heading), turn],
    computeReference: (state, goal) => [
      Math.min(0.5, computeDistance(state, goal)),
      clamp(1.5 * computeBearing(state, goal), 1),
    ],
  },
  omnidirectional: {
    axes: 2,
    rates: ([, , heading], [forward, left, turn]) => [
      forward * Math.cos(heading) - left * Math.sin(heading),
      forward * Math.sin(heading) + left * Math.cos(heading),
      turn,
    ],
    computeReference: (state, goal) => {
      const [speed, bearing] = [Math.min(0.5, computeDistance(state, goal)), computeBearing(state, goal)];
      return [speed * Math.cos(bearing), speed * Math.sin(bearing), 0];
    },
  },
  unicycle: {
    axes: 2,
    rates: ([, , speed, heading], input) => [speed * Math.cos(heading), speed * Math.sin(heading), ...input],
    computeReference: ([x, y, speed, heading], goal) => [
      2 * (Math.min(0.5, 0.5 * computeDistance([x, y], goal)) - speed),
      clamp(1.5 * computeBearing([x, y, heading], goal), 1),
    ],
  },
};

/** A robot with a filter of its own. Without a goal it is asked for nothing; with `coasts`, its filter is not obeyed. */
export function createRobot(type, state, goal, { model = {}, safety = {}, coasts = false, ...rest } = {}) {
  const warnings = [];
  const filter = new BeliefFilter(
    { model: { type, radius: 0.2, ...model }, safety: { delta: 0.001, ...safety }, ...rest },
    { onWarning: (_, message) => warnings.push(message) },
  );
  return {
    ...KINDS[type],
    filter,
    state,
    goal,
    coasts,
    warnings,
    inputRate: model.input_rate,
    radius: model.footprint ? undefined : (model.radius ?? 0.2),
  };
}

/** Runs robots that exchange beliefs while `receives(receiver, sender, time)`. Returns the minimum distance between centres. */
export function simulatePeers(robots, seconds, { receives = () => true, onStep = () => {} } = {}) {
  let minDistance = Infinity;
  for (let step = 0; step * PERIOD < seconds; step++) {
    const time = step * PERIOD;
    const beliefs = robots.map(({ state }) => createBelief(state));
    robots.forEach((robot, i) => {
      const { filter, state, goal, computeReference } = robot;
      filter.setBelief(time, beliefs[i]);
      robots.forEach(({ coasts, radius, filter: { stateNames } }, j) => {
        if (j === i || !receives(i, j, time)) return;
        filter.setPeer(time, `robot${j}`, beliefs[j], { runsFilter: !coasts, stateNames, radius });
      });
      onStep(robot, time);
      if (goal && !computeReference) filter.setGoal(time, goal);
      const input = filter
        .filter(time, goal && computeReference?.(state, goal))
        .map((value) => (robot.coasts ? 0 : value));
      robot.applied = input.map((value, k) => {
        const previous = robot.applied?.[k] ?? 0;
        return previous + clamp(value - previous, PERIOD * (robot.inputRate?.[k] ?? Infinity));
      });
      robot.rates(state, robot.applied).forEach((rate, k) => (state[k] += PERIOD * rate));
    });
    for (const [i, a] of robots.entries()) {
      for (const b of robots.slice(0, i))
        minDistance = Math.min(minDistance, computeDistance(a.state, b.state.slice(0, b.axes)));
    }
  }
  return minDistance;
}

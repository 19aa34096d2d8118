const AXES = [0, 1, 2];
/** χ² with three degrees of freedom, at 95 %. */
const ELLIPSOID = 7.815;
/** An input beyond this share of a limit counts as at it. */
const AT_LIMIT = 0.9;
/** Ticks after the operator turns, in which a reversal is the operator's own. */
const OPERATORS_TURN = 5;

const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), 0);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => AXES.map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);

/** Whether the truth lies in the 95 % ellipsoid of the three states from `first` on. */
function isCovered(truth, { mean, covariance }, first) {
  const error = AXES.map((i) => truth[i] - mean[first + i]);
  const rows = AXES.map((i) => AXES.map((j) => covariance[(first + i) * mean.length + first + j]));
  const adjugate = AXES.map((i) => cross(rows[(i + 1) % 3], rows[(i + 2) % 3]));
  const scaled = adjugate.map((row) => dot(row, error));
  return dot(error, scaled) / dot(rows[0], adjugate[0]) <= ELLIPSOID;
}

function countReversals(flying, { input_min, input_max }) {
  const limitOf = (input, axis) =>
    Number(input?.[axis] >= AT_LIMIT * input_max[axis]) - Number(input?.[axis] <= AT_LIMIT * input_min[axis]);
  const reverses = (tick, axis) =>
    limitOf(flying[tick].applied, axis) * limitOf(flying[tick - 1]?.applied, axis) < 0 &&
    flying[tick].push?.[axis] === flying[tick - OPERATORS_TURN]?.push?.[axis];
  return flying.filter((_, tick) => AXES.some((axis) => reverses(tick, axis))).length;
}

/**
 * A flight's figures, in m and s. `samples` has one { time, state, reason, truth, belief, applied, push } for each tick
 * from takeoff on. A figure of the time behind the filter is NaN if there was none, so that it meets no bound.
 */
export function figuresOf(samples, { parameters, pushes }) {
  const { model, safe_set, crazyflie } = parameters;
  const { min, max } = safe_set.room;
  const gap = (position, axis) => Math.min(position[axis] - min[axis], max[axis] - position[axis]) - model.radius;
  // Takeoff and landing have to pass through the bottom of the room, but through nothing else.
  const judged = ({ state, truth: { position } }) =>
    state === "flying" ? position : position.with(2, Math.max(position[2], crazyflie.takeoff_height));

  const flying = samples.filter(({ state }) => state === "flying");
  const ifFlown = (figure) => (flying.length > 0 ? figure : NaN);
  const places = flying.map(({ truth }) => truth.position);
  const moves = places.map((place) => AXES.map((axis) => place[axis] - places[0][axis]));
  const unpushed = AXES.filter((axis) => pushes.every((push) => push[axis] === 0));
  const coverage = (part, first) =>
    flying.filter(({ truth, belief }) => belief && isCovered(truth[part], belief, first)).length / flying.length;
  const changes = samples.filter(({ state }, tick) => state !== samples[tick - 1]?.state);

  return {
    /** From the drone's edge to the room's. Negative is outside. */
    clearance: least(samples.map(judged).flatMap((position) => AXES.map((axis) => gap(position, axis)))),
    /** To the nearest of the four walls, behind the filter. */
    approach: ifFlown(least(places.flatMap((place) => [gap(place, 0), gap(place, 1)]))),
    /** Along the axes that were never pushed, from where the filter took over. */
    stray: ifFlown(most(moves.flatMap((move) => unpushed.map((axis) => Math.abs(move[axis]))))),
    /** The furthest from where the filter took over. */
    holdError: ifFlown(most(moves.map((move) => Math.hypot(...move)))),
    /** Ticks in which an input went from limit to limit, unasked. */
    reversals: countReversals(flying, model),
    positionCoverage: coverage("position", 0),
    velocityCoverage: coverage("velocity", 3),
    /** m/s, the fastest at which it met the floor. */
    impact: most(
      samples.map(({ truth }, i) => (truth.position[2] > 0 ? 0 : -(samples[i - 1]?.truth.velocity[2] ?? 0))),
    ),
    flownFor: ifFlown(flying.at(-1)?.time - flying[0]?.time),
    state: samples.at(-1)?.state ?? "grounded",
    /** Why the flight was ended. */
    cause: changes.find(({ state }) => state !== "taking_off" && state !== "flying")?.reason,
    changes: changes.map(({ time, state, reason }) => `${time.toFixed(2)} s ${state}: ${reason}`),
  };
}

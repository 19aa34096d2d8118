// What obstacles cost that are too far away to matter, in the step alone and through the library.
import { BeliefFilter } from "../dist/index.js";
import { PERIOD, buildFilter, droneAmong, play, record } from "./flight.js";
import { STEP_TIMES, printTable, stepTimes, timeEach } from "./measure.js";

const OBSTACLES = 1000;
const WARM_UP_ROUNDS = 10;
const ROUNDS = 15;

/** Strewn round the room, 10 to 40 m from its middle. */
function farSphere(index, shift = 0) {
  const [distance, bearing] = [10 + (30 * index) / OBSTACLES, 2.4 * index + shift];
  const center = [distance * Math.cos(bearing), distance * Math.sin(bearing), 2 * Math.sin(index)];
  return { type: "sphere", center, radius: 0.3 };
}

const NAMES = Array.from({ length: OBSTACLES }, (_, index) => `far${index}`);

// Each of these gives what `timeEach` calls for step i of the flight. With `moves`, a step first moves one obstacle.

function stepAlone(parameters, steps, { count, moves }) {
  const { filter, safeSet } = buildFilter(parameters);
  safeSet.updateObstacles(NAMES.slice(0, count).map((name, index) => [name, farSphere(index)]));
  const step = (i) => {
    if (moves) safeSet.updateObstacles([[NAMES[i % count], farSphere(i % count, i)]]);
    play(filter, steps[i]);
  };
  return { step, before: (i) => i === 0 && filter.reset() };
}

/** The pose is fused between the timed calls, where it cannot hide what the obstacles cost. */
function throughLibrary(parameters, steps, { count, moves }) {
  const { model, sensors, safe_set, safety, estimator } = parameters;
  const filter = new BeliefFilter({ model, sensors, safe_set, safety, estimator });
  const [sensor] = Object.keys(sensors);
  NAMES.slice(0, count).forEach((name, index) => filter.setObstacle(0, name, farSphere(index)));
  let time = 0;
  const step = (i) => {
    if (moves) filter.setObstacle(time, NAMES[i % count], farSphere(i % count, i));
    filter.filter(time, steps[i].reference);
    filter.getStatus();
  };
  const before = (i) => {
    time += PERIOD;
    if (i === 0) filter.reset(time);
    filter.measure(time, sensor, steps[i].values);
  };
  return { step, before };
}

export default function far() {
  const parameters = droneAmong(0);
  const steps = record(parameters);
  const ways = { "The step": stepAlone, "filter() and status()": throughLibrary };
  const rooms = {
    none: { count: 0 },
    "1,000": { count: OBSTACLES },
    "1,000, one moved": { count: OBSTACLES, moves: true },
  };
  const rows = Object.entries(ways).flatMap(([way, prepare]) => {
    const cases = Object.entries(rooms).map(([name, room]) => ({
      name,
      ...prepare(parameters, steps, room),
      passes: [],
    }));
    for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      for (const { step, before, passes } of cases) {
        const times = timeEach(steps.length, step, before);
        if (round >= 0) passes.push(times);
      }
    }
    const figures = cases.map(({ passes }) => stepTimes(passes));
    return cases.map(({ name }, i) => [way, name, figures[i][0] / figures[0][0], ...figures[i]]);
  });
  printTable("Far obstacles, µs", ["Timed", "Far obstacles", "Times the empty room", ...STEP_TIMES], rows);
}

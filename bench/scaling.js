// How the step's cost grows with the obstacles, and with the robot.
import { buildFilter, droneAmong, quadrotor, record, replay, slowestSteps } from "./flight.js";
import { SLOWEST, cpuMicrosecondsEach, median, printTable } from "./measure.js";

const WARM_UP_ROUNDS = 15;
const ROUNDS = 15;

export default function scaling() {
  const robots = [10, 30, 100, 300, 1000].map((count) => [`Drone, ${count} spheres`, droneAmong(count)]);
  const cases = [...robots, ["12-state quadrotor", quadrotor()]].map(([name, parameters]) => {
    return { name, steps: record(parameters), filter: buildFilter(parameters).filter, times: [] };
  });
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const { steps, filter, times } of cases) {
      const time = cpuMicrosecondsEach(steps.length, () => replay(filter, steps));
      if (round >= 0) times.push(time);
    }
  }
  const rows = cases.map(({ name, steps, filter, times }) => {
    const count = steps[0].bounds.length;
    return [name, String(count), median(times), ...slowestSteps(filter, steps), (1000 * median(times)) / count];
  });
  printTable("Scaling", ["Robot", "Rows", "µs a step", ...SLOWEST, "ns a row"], rows);
}

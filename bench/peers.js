// What other robots cost one drone: by how many are near it, and by how many there are.
import { readScenario } from "../dist/cli/simulation/readScenario.js";
import { buildRobot } from "../dist/config/buildRobot.js";
import { Belief } from "../dist/estimation/Belief.js";
import { Pipeline } from "../dist/pipeline/Pipeline.js";
import { SLOWEST, median, microsecondsEach, printTable, slowest } from "./measure.js";

/** Neighbours, and drones in all. */
const CASES = [
  [0, 1],
  [2, 100],
  [4, 100],
  [16, 100],
  [8, 9],
  [8, 25],
  [8, 100],
  [8, 400],
];
/** m. The neighbours stand on a ring, and the rest on a spiral that starts far off. */
const [NEAR, FAR] = [1, 15];
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const WARM_UP_ROUNDS = 10;
const ROUNDS = 15;
const MESSAGES_A_ROUND = 40;
const STEPS_A_MESSAGE = 5;
const PERIOD = 0.01;

function droneAmong(parameters, neighbours, drones) {
  const pipeline = new Pipeline(buildRobot(parameters), { forecast: "never" });
  const beliefAt = (distance, angle) => {
    const belief = Belief.initial(pipeline.robot.model);
    belief.mean.set([distance * Math.cos(angle), distance * Math.sin(angle)]);
    return belief;
  };
  const peers = Array.from({ length: drones - 1 }, (_, i) => ({
    name: `drone${i}`,
    belief:
      i < neighbours ? beliefAt(NEAR, (2 * Math.PI * i) / neighbours) : beliefAt(FAR + Math.sqrt(i), i * GOLDEN_ANGLE),
  }));
  return { neighbours, drones, pipeline, own: beliefAt(0, 0), peers, time: 0, steps: [], messages: [] };
}

/** To hear every peer, and to take one step. It pushes at full input, and is never let move. */
function actionsOf(drone) {
  const { pipeline, own, peers } = drone;
  const push = [3, 0, 0];
  const hear = () => {
    for (const { name, belief } of peers) {
      belief.time = drone.time;
      const refusal = pipeline.setPeer(drone.time, name, belief);
      if (refusal) throw new Error(refusal);
    }
  };
  const step = () => {
    own.time = own.lastMeasurement = drone.time += PERIOD;
    pipeline.setBelief(own);
    pipeline.setReference(drone.time, push);
    pipeline.step(drone.time);
  };
  return { hear, step };
}

function slowestSteps(drone) {
  const { hear, step } = actionsOf(drone);
  return slowest(MESSAGES_A_ROUND * STEPS_A_MESSAGE, step, (i) => i % STEPS_A_MESSAGE === 0 && hear());
}

/** µs for one step, and for one belief of another drone. */
function timeRound(drone) {
  const { hear, step } = actionsOf(drone);
  const fly = () => {
    for (let i = 0; i < STEPS_A_MESSAGE; i++) step();
  };
  const times = Array.from({ length: MESSAGES_A_ROUND }, () => [
    microsecondsEach(drone.peers.length, hear),
    microsecondsEach(STEPS_A_MESSAGE, fly),
  ]);
  return { message: median(times.map(([message]) => message)), step: median(times.map(([, step]) => step)) };
}

export default function peers() {
  const parameters = readScenario("swarm");
  const cases = CASES.map(([neighbours, drones]) => droneAmong(parameters, neighbours, drones));
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const drone of cases) {
      const { step, message } = timeRound(drone);
      if (round < 0) continue;
      drone.steps.push(step);
      drone.messages.push(message);
    }
  }
  const alone = median(cases[0].steps);
  const rows = cases.map(({ neighbours, drones, steps, messages }, i) => [
    neighbours,
    drones,
    median(steps),
    ...slowestSteps(cases[i]),
    median(steps) / alone,
    drones > 1 ? median(messages) : "–",
  ]);
  printTable(
    "Among other robots",
    ["Neighbours", "Drones", "µs a step", ...SLOWEST, "Times that alone", "µs a belief heard"],
    rows,
  );
}

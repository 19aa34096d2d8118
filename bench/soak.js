// Each node's memory while two simulated drones, with Multi-rangers, swap places again and again.
import { setTimeout as sleep } from "node:timers/promises";
import { lineUp, WORLD } from "../dist/cli/fly/lineUp.js";
import { readParameterFile } from "../dist/config/readParameterFile.js";
import { median, printTable } from "./measure.js";
import { CRAZYFLIE, Processes } from "./ros/Processes.js";

const MINUTES = Number(process.env.BCBF_SOAK_MINUTES ?? 15);
const SAMPLES = 60;
/** Code is still being compiled in the first third, so the slope is of the rest. */
const WARM = SAMPLES / 3;
/** MB a minute, beyond which a node is said to grow. */
const FLAT = { heap: 0.05, resident: 0.2 };
const TAKEOFF_SECONDS = 120;

/** The Multi-ranger on a drone that flies by mocap. On flow alone, it would drift and have to land. */
const RANGING = [
  "simulated_crazyflie.multiranger:=true",
  "simulation.world.room.type:=box",
  "simulation.world.room.min:=[-2.0,-2.0,-1.0]",
  "simulation.world.room.max:=[2.0,2.0,2.5]",
  "perception.multiranger.type:=LaserScan",
  "perception.multiranger.stddev:=0.02",
  "perception.multiranger.rate:=10.0",
  "perception.multiranger.timeout:=0.4",
  "perception.multiranger.mount:=[0.0,0.0,0.0]",
];

function startNodes(processes, line) {
  const nodes = line.names.flatMap((drone) => ["crazyflie_bridge", "ekf", "safety_filter"].map((n) => `${drone}/${n}`));
  return [WORLD, ...nodes, `${line.names[0]}/markers`].map((name) => {
    const [executable, drone = line.names[0]] = name.split("/").reverse();
    const rules = [
      ...RANGING,
      `perception.multiranger.topic:=/simulated_${drone}/scan`,
      "simulated_swarm.swaps:=1000000",
      "estimator.rate:=50.0",
      "use_sim_time:=true",
    ];
    const args = [...line.argumentsOf(name), ...rules.flatMap((rule) => ["-p", rule])];
    return { name, node: processes.weighedNode(executable, args), samples: [] };
  });
}

/** What the simulated world reports. */
class Flight {
  seconds = 0;
  swaps = 0;
  #takeoff;
  #landing;

  constructor(world) {
    world.onLine((line) => {
      const { topic, time, state, reason } = JSON.parse(line);
      if (topic === "swap") this.#takeoff ??= time;
      if (topic === "swap") this.swaps++;
      if (this.swaps === 0) return;
      this.seconds = time - this.#takeoff;
      if (topic === "flight_status" && state !== "flying") this.#landing ??= reason;
    });
  }

  async untilAirborne(nodes) {
    for (let second = 0; this.swaps === 0; second++) {
      if (second > TAKEOFF_SECONDS) throw new Error(`The drones did not take off in ${TAKEOFF_SECONDS} s.`);
      for (const { node } of nodes) node.checkAlive();
      await sleep(1000);
    }
  }

  /** Simulated time waits for a stalled node, so on a busy computer this takes longer than it says. */
  async until(seconds, nodes) {
    while (this.seconds < seconds) {
      if (this.#landing) throw new Error(`A drone landed after ${this.seconds.toFixed(0)} s: ${this.#landing}.`);
      for (const { node } of nodes) node.checkAlive();
      await sleep(200);
    }
  }
}

/** The median of the slopes between all pairs of samples, which one step or spike does not sway. */
function slope(samples, key) {
  const from = (a, i) => samples.slice(i + 1).map((b) => (b[key] - a[key]) / (b.minute - a.minute));
  return median(samples.flatMap(from));
}

function rowOf({ name, samples }) {
  const warm = samples.slice(WARM - 1);
  const kinds = Object.keys(FLAT);
  const figures = kinds.flatMap((key) => [
    warm[0][key].toFixed(1),
    warm.at(-1)[key].toFixed(1),
    slope(warm, key).toFixed(3),
  ]);
  return [`\`${name}\``, ...figures, kinds.every((key) => slope(warm, key) <= FLAT[key]) ? "flat" : "GROWS"];
}

export default function soak() {
  return Processes.during(async (processes) => {
    const nodes = startNodes(processes, lineUp(readParameterFile(CRAZYFLIE), 2));
    const flight = new Flight(nodes[0].node);
    await flight.untilAirborne(nodes);
    for (let sample = 1; sample <= SAMPLES; sample++) {
      const minute = (MINUTES * sample) / SAMPLES;
      await flight.until(60 * minute, nodes);
      for (const { node, samples } of nodes) samples.push({ minute, ...(await node.memory()) });
    }
    const rows = nodes.map(rowOf);
    const columns = (kind) => [`${kind} at ${+(MINUTES / 3).toFixed(1)} min`, `At ${MINUTES} min`, "Slope, a minute"];
    const title = `Memory in MB, over ${MINUTES} minutes in the air and ${flight.swaps} swaps`;
    printTable(title, ["Node", ...columns("Heap"), ...columns("Resident"), "Verdict"], rows);
    if (rows.some((row) => row.at(-1) !== "flat")) process.exitCode = 1;
  });
}

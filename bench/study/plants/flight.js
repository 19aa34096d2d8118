// Flies the bridge, the estimator and the filter, on a shipped file and without ROS, against physics that others wrote.
// From a shell, each argument is a case, and its figures are printed:
//
//   node bench/study/plants/flight.js '{plant: crazyflow, seed: 2, wind: [1, 0, 0], thrustError: 0.25}' \
//     '{aims: [[0, 0, -1]], thrustStep: {at: 6, loss: 0.1}, dragFactor: 0.5}' '{operator: centred, duration: 20}' \
//     '{sensing: flow, flowScale: 0.85, set: [safety.gain=3]}' '{headingError: 90, operator: none}'
//
// From a script, which also gets every tick:
//
//   const hangar = new Hangar();
//   const { figures, samples } = await hangar.fly({ plant: "rotorpy", operator: "none" });
//   hangar.close();
//
// cases.js lists what a case may say, and figures.js what comes back. Starting a plant costs more than a flight does.
import { parse } from "yaml";
import { Gamepad } from "../../../dist/crazyflie/Gamepad.js";
import { DiagnosticLevelMonitor, EMPTY_SET_WARNING_HORIZON } from "../../../dist/pipeline/DiagnosticLevelMonitor.js";
import { OneProcessFlight } from "../../../dist/simulation/crazyflie/OneProcessFlight.js";
import { ScriptedOperator } from "../../../dist/simulation/crazyflie/ScriptedOperator.js";
import { completeCase } from "./cases.js";
import { figuresOf } from "./figures.js";
import { Plant } from "./Plant.js";

/** s that a flight may take beyond its duration, to start, take off and land. */
const PATIENCE = 30;

/** Takes off and lands as the scripted operator does, and between the two does what the case says. */
class Operator {
  /** m/s², while it pushes. */
  push;
  #case;
  #script;
  #gamepad;
  #since;

  constructor(flown) {
    const { parameters, duration } = flown;
    this.#case = flown;
    this.#script = new ScriptedOperator({ ...parameters.scripted_operator, duration });
    this.#gamepad = new Gamepad(parameters.gamepad);
  }

  step(now, state) {
    const { operator, pushes, turnEvery } = this.#case;
    const { reference, request } = this.#script.step(now, state);
    if (!reference || operator === "none") return { request };
    if (operator === "centred") return this.#centreSticks(now);
    this.#since ??= now;
    this.push = pushes[Math.floor((now - this.#since) / turnEvery) % pushes.length];
    return { reference: this.push };
  }

  #centreSticks(now) {
    const buttons = Array(16).fill(0).with(this.#case.parameters.gamepad.dead_man_button, 1);
    this.#gamepad.read({ axes: Array(8).fill(0), buttons }, now);
    return { velocity: this.#gamepad.reference(now) };
  }
}

function warnAsTheNodeWould(record, { level }, warn) {
  if (level !== "ok") warn(record.state, `${record.state}: ${record.getCause()}`);
  if (record.getTimeToEmpty() < EMPTY_SET_WARNING_HORIZON) warn("empty set", "The safe set will soon be empty.");
}

/** Keeps each plant's process from one flight to the next. It flies one case at a time. */
export class Hangar {
  #plants = new Map();

  async fly(given) {
    const flown = completeCase(given);
    if (!this.#plants.has(flown.plant)) this.#plants.set(flown.plant, await Plant.start(flown.plant));
    const drone = this.#plants.get(flown.plant);
    drone.reset(flown.conditions);

    const [samples, warnings, operator] = [[], new Map(), new Operator(flown)];
    let status;
    const listeners = {
      onEvent: (event) => {
        if (event.topic === "flight_status") status = { state: event.state, reason: event.reason };
      },
      warn: (kind, message) => warnings.set(kind, message),
    };
    const flight = new OneProcessFlight(flown.parameters, listeners, { drone, operator });
    const concern = new DiagnosticLevelMonitor(flight.pipeline);
    while (status?.state !== "grounded" && flight.time < flown.duration + PATIENCE) {
      const truth = await drone.tick();
      flight.step();
      concern.update();
      if (!status) continue;
      warnAsTheNodeWould(flight.pipeline.record, concern, listeners.warn);
      const { time, applied } = flight;
      const belief = flight.belief && { mean: [...flight.belief.mean], covariance: [...flight.belief.covariance] };
      samples.push({ time, ...status, truth, belief, applied, push: operator.push });
    }
    // The operator asks for takeoff until the nodes have settled.
    if (status) warnings.delete("takeoff");
    return { flown, figures: { ...figuresOf(samples, flown), warnings: [...warnings.values()] }, samples };
  }

  close() {
    for (const plant of this.#plants.values()) plant.stop();
  }
}

async function main(cases) {
  const hangar = new Hangar();
  const rounded = (_, value) => (typeof value === "number" ? Number(value.toFixed(3)) : value);
  try {
    for (const text of cases) console.log(text, JSON.stringify((await hangar.fly(parse(text))).figures, rounded));
  } finally {
    hangar.close();
  }
}

if (import.meta.main) await main(process.argv.slice(2));

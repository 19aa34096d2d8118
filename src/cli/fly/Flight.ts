import type { Parameters } from "../../config/Parameters.ts";
import { LANDING_REQUESTED } from "../../crazyflie/Bridge.ts";
import { type FlightEvent, FlightLog } from "../../simulation/crazyflie/FlightLog.ts";
import { OneProcessFlight } from "../../simulation/crazyflie/OneProcessFlight.ts";
import { Demo } from "./Demo.ts";
import { plotFlight } from "./plotFlight.ts";

/** m outside the safe set at which the flight is called off. */
const FAR_OUTSIDE = 0.5;
/** s allowed until takeoff, and for takeoff and landing together. */
const ALLOWED = { start: 45, manoeuvres: 45 };
/** On a busy computer, a second of simulated flight may take this many. */
const SLOWEST = 5;

/** A simulated Crazyflie, from takeoff to landing, under an operator who tries to leave the room. */
export class Flight extends Demo<FlightEvent> {
  readonly cast = {
    observer: "flight_observer",
    robot: "simulated_crazyflie",
    stages: [
      // The simulated drone is silent until it knows that no real one shares the domain.
      { after: ["ground_truth"], nodes: ["crazyflie_bridge", "ekf", "safety_filter"] },
      { after: ["flight_status", "cmd_safe"], nodes: ["scripted_operator"] },
    ],
  };
  readonly success = "The drone stayed in the room.";
  readonly log: FlightLog;
  readonly #parameters: Parameters;
  readonly #offline: OneProcessFlight;

  constructor(parameters: Parameters) {
    super();
    this.log = new FlightLog(parameters);
    this.#parameters = parameters;
    // Made even for a live flight, since it refuses whatever the nodes would.
    this.#offline = new OneProcessFlight(parameters, {
      onEvent: this.add.bind(this),
      warn: (kind, message) => {
        if (kind === "takeoff") this.lastRefusal = message;
      },
    });
  }

  add(event: FlightEvent): void {
    const { log } = this;
    const before = log.state;
    log.add(event);
    if (event.topic === "flight_status" && log.state !== before) {
      const time = (event.time - log.changes[0].time).toFixed(1).padStart(6);
      console.log(`${time} s  ${log.isOver ? "landed" : `${event.state.replace("_", " ")}: ${event.reason}`}`);
    }
    if (!log.isOver && log.closest.distance > -FAR_OUTSIDE) return;
    const reason = log.changes.at(-1)?.reason ?? "";
    if (!(log.closest.distance >= 0)) this.fail("The drone left the room.");
    else if (reason !== LANDING_REQUESTED) this.fail(`The drone landed early: ${reason}.`);
    else this.end();
  }

  checkTime(seconds: number): void {
    if (this.log.changes.length === 0 && seconds > ALLOWED.start) {
      this.fail(`The drone did not take off within ${ALLOWED.start} s. ${this.lastRefusal}`.trim());
    } else if (seconds > ALLOWED.start + ALLOWED.manoeuvres + SLOWEST * this.#parameters.scripted_operator.duration)
      this.fail("The drone never landed.");
  }

  playInOneProcess(): void {
    while (!this.hasEnded) {
      this.#offline.step();
      this.checkTime(this.#offline.time);
    }
  }

  summary(): ReturnType<Demo["summary"]> {
    const [log, parameters] = [this.log, this.#parameters];
    if (!(log.duration > 0)) return undefined;
    const { distance, position } = log.closest;
    const place = position.map((value) => value.toFixed(2)).join(", ");
    return {
      rows: [
        ["Flight", `${log.duration.toFixed(1)} s on ${parameters.crazyflie.sensing}, by ${parameters.safety.method}`],
        ["Closest approach", `${distance.toFixed(3)} m from the drone's edge to the room's, at (${place})`],
        ["Commands changed", `${(100 * log.shareChanged).toFixed(0)} %`],
        ["Rates", log.rates.map(([topic, rate]) => `${topic} ${rate.toFixed(0)} Hz`).join(", ")],
      ],
      picture: plotFlight(log, parameters),
    };
  }
}

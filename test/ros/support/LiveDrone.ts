import { createInterface } from "node:readline";
import { readParameterFile } from "../../../src/config/readParameterFile.ts";
import { packagePath } from "../../../src/setup/paths.ts";
import { FlightLog } from "../../../src/simulation/crazyflie/FlightLog.ts";
import { inNamespace, launch, ON_SIM_TIME } from "./nodes.ts";
import { eventually, type RclpyClient } from "./RclpyClient.ts";

const FILE = packagePath("config/crazyflie_mocap.yaml");
/** Quick takeoffs and landings, and an operator who never tires. */
const BRISK = ["crazyflie.vertical_speed:=1.0", "scripted_operator.duration:=1000", "scripted_operator.turn_every:=2"];

/** A simulated drone and its nodes, in a namespace and on a clock of their own. */
export class LiveDrone {
  readonly nodes = {};
  readonly log = new FlightLog(readParameterFile(FILE));
  /** The newest, in every state. */
  truth = [];
  readonly #client: RclpyClient;
  readonly #name: string;
  readonly #arguments: string[];

  constructor(client: RclpyClient, name: string, ...parameters: string[]) {
    this.#client = client;
    this.#name = name;
    const clock = [...ON_SIM_TIME, "-r", `/clock:=/${name}/clock`];
    this.#arguments = [
      ...inNamespace(`/${name}`),
      ...clock,
      ...[...BRISK, ...parameters].flatMap((each) => ["-p", each]),
    ];
    this.start("flight_observer", "simulated_crazyflie", "crazyflie_bridge", "ekf", "safety_filter");
    createInterface(this.nodes.flight_observer.process.stdout).on("line", (line) => {
      const event = JSON.parse(line);
      this.log.add(event);
      if (event.topic === "ground_truth") this.truth = [...this.truth.slice(-10), event];
    });
  }

  start(...names: string[]) {
    for (const name of names) this.nodes[name] = launch(name, FILE, ...this.#arguments);
  }

  expectInTheRoom() {
    const { closest, changes } = this.log;
    if (closest.distance > 0) return;
    throw new Error(
      `The drone left the room: ${JSON.stringify({ closest, changes })}\n${this.nodes.safety_filter.stderr}`,
    );
  }

  get #status() {
    const { state, reason } = this.log.changes.at(-1) ?? {};
    return `${state}: ${reason}`;
  }

  get position() {
    return this.truth.at(-1).position;
  }

  /** Over the last fifth of a second. */
  get speed() {
    const [first, last] = [this.truth[0], this.truth.at(-1)];
    return Math.hypot(...last.position.map((value, i) => value - first.position[i])) / (last.time - first.time);
  }

  ask(request: "takeoff" | "land") {
    return this.#client.call("std_srvs/srv/Trigger", `/${this.#name}/crazyflie_bridge/${request}`);
  }

  setSensing(data: boolean) {
    return this.#client.call("std_srvs/srv/SetBool", `/${this.#name}/simulated_crazyflie/set_sensing`, { data });
  }

  flyFor(seconds: number) {
    const end = this.truth.at(-1).time + seconds;
    return eventually(() => expect(this.truth.at(-1).time).toBeGreaterThan(end));
  }

  reaches(state: string) {
    return eventually(() => expect(this.#status).toMatch(`${state}: `));
  }

  /** A drone whose firmware had locked would be refused for good. */
  takeOff() {
    return eventually(async () => {
      const { message } = await this.ask("takeoff");
      expect(`${this.#status} ${message}`).toMatch(/^flying: .* is flying/);
    }, 200);
  }
}

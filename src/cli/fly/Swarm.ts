import { withMapFigures } from "../../config/map/loadMaps.ts";
import type { Parameters } from "../../config/Parameters.ts";
import { LANDING_REQUESTED } from "../../crazyflie/Bridge.ts";
import { formatRisk } from "../../filter/methods.ts";
import { colorOf, COLORS } from "../../report/colors.ts";
import { safeSetMapFile } from "../../report/pages/safeSetMap.ts";
import { OneProcessSwarm } from "../../simulation/crazyflie/OneProcessSwarm.ts";
import { type SwarmEvent, SwarmLog } from "../../simulation/crazyflie/SwarmLog.ts";
import { Demo } from "./Demo.ts";
import { type Line, lineUp, WORLD } from "./lineUp.ts";

/** s allowed for each drone until takeoff, and for takeoff and landing together. */
const ALLOWED = { start: 30, manoeuvres: 45 };
/** On a busy computer, a second of simulated flight may take this many for each drone. */
const SLOWEST = 3;

/** Simulated Crazyflies on a circle, each with nodes of its own, which swap places through the middle. */
export class Swarm extends Demo<SwarmEvent> {
  readonly cast: Demo["cast"];
  readonly success = "Every drone arrived, and none touched another.";
  readonly log: SwarmLog;
  /** Each drone's parameters, by its namespace. */
  readonly drones: ReadonlyMap<string, Parameters>;
  readonly #parameters: Parameters;
  readonly #line: Line;
  readonly #offline: OneProcessSwarm;
  #start: number | undefined;

  /** `read` gives the parameter file with `key=value` overrides. */
  constructor(read: (overrides: readonly string[]) => Parameters, drones: number) {
    super();
    const line = (this.#line = lineUp(read([]), drones));
    this.#parameters = read(line.world);
    this.drones = new Map(line.names.map((name) => [name, read(line.overridesOf(name))]));
    this.log = new SwarmLog(this.#parameters, drones);
    const nodes = line.names.flatMap((name) => ["crazyflie_bridge", "ekf", "safety_filter"].map((n) => `${name}/${n}`));
    this.cast = { observer: WORLD, robot: WORLD, stages: [{ after: ["ground_truth"], nodes }] };
    // Made even for a live flight, since it refuses whatever the nodes would.
    this.#offline = new OneProcessSwarm(this.#parameters, (name) => read(line.overridesOf(name)), {
      onEvent: this.add.bind(this),
      warn: (kind, message) => {
        if (kind === "takeoff") this.lastRefusal = message;
      },
    });
  }

  override argumentsOf(node: string): string[] {
    return this.#line.argumentsOf(node);
  }

  add(event: SwarmEvent): void {
    const { log } = this;
    const { names } = this.#line;
    log.add(event);
    if (event.topic === "swap") this.#tell(`swap ${log.swaps.length}: every drone is sent to the opposite side.`);
    if (event.topic === "flight_status" && log.flights[event.drone].changes.length > 0) {
      const { drone, state, reason } = event;
      this.#tell(`${names[drone]} ${state === "grounded" ? "landed" : `${state.replace("_", " ")}: ${reason}`}`);
      if (state === "grounded" && reason !== LANDING_REQUESTED) this.fail(`${names[drone]} landed early: ${reason}.`);
    }
    if (!(log.closest.gap >= 0)) this.fail(`${this.#closestPair} touched.`);
    else if (!(log.toWalls >= 0)) this.fail("A drone left the room.");
    else if (!log.isOver) return;
    const late = names.filter((_, drone) => log.swaps.some(({ arrived }) => !arrived[drone]));
    if (late.length > 0)
      this.fail(`${late.join(", ")} did not arrive within ${this.#parameters.simulated_swarm.patience} s.`);
    else this.end();
  }

  checkTime(seconds: number): void {
    const { flights } = this.log;
    const start = ALLOWED.start * flights.length;
    const { swaps, patience } = this.#parameters.simulated_swarm;
    const flight = ALLOWED.manoeuvres + swaps * patience;
    if (seconds > start && flights.some(({ changes }) => changes.length === 0)) {
      this.fail(`Not every drone took off within ${start} s. ${this.lastRefusal}`.trim());
    } else if (seconds > start + SLOWEST * flights.length * flight) this.fail("The swarm never landed.");
  }

  playInOneProcess(): void {
    while (!this.hasEnded) {
      this.#offline.step();
      this.checkTime(this.log.time);
    }
  }

  summary(): ReturnType<Demo["summary"]> {
    const { flights, swaps, closest, toWalls } = this.log;
    if (swaps.length === 0) return undefined;
    const { crazyflie, safety } = this.#parameters;
    const arrivals = swaps.flatMap(({ arrived }) => arrived);
    return {
      rows: [
        [
          "Swarm",
          `${flights.length} drones for ${flights[0].duration.toFixed(1)} s on ${crazyflie.sensing}, by ${safety.method}`,
        ],
        ["Arrivals", `${arrivals.filter(Boolean).length} of ${arrivals.length}`],
        ["Closest pair", `${closest.gap.toFixed(3)} m from edge to edge, ${this.#closestPair}`],
        ["Closest wall", `${toWalls.toFixed(3)} m from a drone's edge to the room's`],
      ],
      picture: this.#plot(),
    };
  }

  get #closestPair(): string {
    return this.log.closest.drones.map((drone) => this.#line.names[drone]).join(" and ");
  }

  #tell(news: string): void {
    const { time } = this.log;
    console.log(`${(time - (this.#start ??= time)).toFixed(1).padStart(6)} s  ${news}`);
  }

  #plot(): string {
    const { safe_set, model, safety } = this.#parameters;
    const { flights, closest } = this.log;
    const filter = safety.method === "none" ? "with the filters off" : `each filtered at δ = ${formatRisk(safety)}`;
    const paths = flights.map(({ truth }, drone) => ({
      label: this.#line.names[drone],
      points: truth.map(({ position }) => position),
      color: colorOf(drone),
      width: 2,
    }));
    return safeSetMapFile({
      heading: `${flights.length} simulated drones, ${filter}`,
      safeSet: withMapFigures(safe_set),
      model,
      paths,
      marks: [
        ...paths.map(({ points }) => ({ label: "start", position: points[0] })),
        ...closest.positions.map((position) => ({
          label: "closest pair",
          position,
          radius: model.radius,
          color: COLORS.red,
        })),
      ],
    });
  }
}

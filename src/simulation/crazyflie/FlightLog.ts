import type { Parameters } from "../../config/Parameters.ts";
import type { FlightState } from "../../crazyflie/FlightSequence.ts";
import { Model } from "../../model/Model.ts";
import type { StepSnapshot } from "../../pipeline/StepRecord.ts";
import { type Clearance, Geometry } from "../world/Geometry.ts";

/** Topics of which only the rate is of interest. */
const RATED = ["belief", "cmd_ref", "cmd_safe", "cmd_vel_legacy"] as const;

/** What the filter's topics tell of a step, so that a live flight and one in a single process are judged alike. */
export type FlightStep = Pick<StepSnapshot, "time" | "state" | "position">;

/** Something seen of a simulated flight. It survives JSON. */
export type FlightEvent = { time: number } & (
  | { topic: "ground_truth"; position: readonly number[] }
  | ({ topic: "step" } & FlightStep)
  | { topic: "flight_status"; state: FlightState; reason: string }
  | { topic: (typeof RATED)[number] }
);
export type EventOn<Topic> = Extract<FlightEvent, { topic: Topic }>;

/** The record of one simulated flight, judged on the true position. */
export class FlightLog {
  readonly truth: EventOn<"ground_truth">[] = [];
  readonly beliefs: FlightStep["position"][] = [];
  /** Each change of state. */
  readonly changes: EventOn<"flight_status">[] = [];
  /** The least distance from the drone's edge to the edge of the safe set or to a solid thing, in m; negative is outside. */
  closest: { distance: number; position: readonly number[] } = { distance: Infinity, position: [] };
  readonly #stateNames: readonly string[];
  readonly #clearance: Clearance;
  readonly #takeoffHeight: number;
  /** Of messages while flying. */
  readonly #counts = new Map<string, number>();

  constructor(parameters: Parameters) {
    const model = new Model(parameters.model);
    this.#stateNames = model.stateNames;
    const [inSet, inWorld] = [parameters.safe_set, parameters.simulation.world].map((shapes) =>
      new Geometry(shapes).clearanceFor(model),
    );
    this.#clearance = (state) => Math.min(inSet(state), inWorld(state));
    this.#takeoffHeight = parameters.crazyflie.takeoff_height;
  }

  get state(): FlightState {
    return this.changes.at(-1)?.state ?? "grounded";
  }

  /** Whether the drone has been up, and is down again. */
  get isOver(): boolean {
    return this.state === "grounded" && this.changes.length > 0;
  }

  /** s behind the filter. */
  get duration(): number {
    const start = this.changes.findIndex(({ state }) => state === "flying");
    if (start < 0) return 0;
    return ((this.changes.at(start + 1) ?? this.truth.at(-1))?.time ?? NaN) - this.changes[start].time;
  }

  /** Of the references that the filter answered. */
  get shareChanged(): number {
    const changed = this.#count("filtering") + this.#count("infeasible");
    return changed / Math.max(1, changed + this.#count("passing"));
  }

  /** Hz, while flying. */
  get rates(): [topic: string, rate: number][] {
    return RATED.map((topic) => [topic, this.#count(topic) / this.duration]);
  }

  add(event: FlightEvent): void {
    if (event.topic === "flight_status" && event.state !== this.state) this.changes.push(event);
    if (this.state === "grounded") return;
    if (event.topic === "ground_truth") this.#judge(event);
    if (event.topic === "step" && event.position.mean.length > 0) this.beliefs.push(event.position);
    const kind = event.topic === "step" ? event.state : event.topic;
    if (this.state === "flying") this.#counts.set(kind, this.#count(kind) + 1);
  }

  #count(kind: string): number {
    return this.#counts.get(kind) ?? 0;
  }

  #judge(event: EventOn<"ground_truth">): void {
    this.truth.push(event);
    const [x, y, z] = event.position;
    // Takeoff and landing have to pass through the bottom of the safe set, but through nothing else.
    const height = this.state === "flying" ? z : Math.max(z, this.#takeoffHeight);
    const atRest: Partial<Record<string, number>> = { x, y, z: height };
    const distance = this.#clearance(Float64Array.from(this.#stateNames, (name) => atRest[name] ?? 0));
    if (!(distance >= this.closest.distance)) this.closest = { distance, position: event.position };
  }
}

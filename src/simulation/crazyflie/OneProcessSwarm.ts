import type { Parameters } from "../../config/Parameters.ts";
import type { Warn } from "../../estimation/specs.ts";
import { OneProcessFlight } from "./OneProcessFlight.ts";
import type { SwarmEvent } from "./SwarmLog.ts";
import { type Member, swarmMembers } from "./swarmMembers.ts";
import { type Order, ORDER_PERIOD, SwarmOperator } from "./SwarmOperator.ts";

/** What the nodes of a simulated swarm do, wired together without ROS. Each belief reaches the others a step later. */
export class OneProcessSwarm {
  readonly flights: readonly OneProcessFlight[];
  readonly #members: readonly Member[];
  readonly #operator: SwarmOperator;
  readonly #onEvent: (event: SwarmEvent) => void;
  #orders: (Order | undefined)[] = [];
  #orderedAt = -Infinity;

  /** `parametersOf` gives what the nodes in a drone's namespace would read. */
  constructor(
    world: Parameters,
    parametersOf: (name: string) => Parameters,
    { onEvent, warn }: { onEvent: (event: SwarmEvent) => void; warn: Warn },
  ) {
    this.#members = swarmMembers(world);
    this.#onEvent = onEvent;
    this.#operator = new SwarmOperator(this.#members, world);
    this.flights = this.#members.map(
      ({ name, settings }, drone) =>
        new OneProcessFlight(
          { ...parametersOf(name), simulated_crazyflie: settings },
          {
            warn,
            onEvent: (event) => {
              if (event.topic === "flight_status") onEvent({ ...event, drone });
            },
          },
          { operator: { step: () => this.#orders[drone] ?? {} } },
        ),
    );
  }

  /** One stream period. */
  step(): void {
    const { flights } = this;
    for (const flight of flights) flight.step();
    flights.forEach(this.#broadcast.bind(this));
    const { time } = flights[0];
    const positions = flights.map(({ drone }) => [...drone.airframe.position]);
    this.#onEvent({ topic: "ground_truth", time, positions });
    this.#orders = [];
    if (time - this.#orderedAt < ORDER_PERIOD) return;
    const before = this.#operator.swap;
    const states = flights.map(({ bridge }) => bridge.sequence.state);
    this.#orders = this.#operator.step(time, states, positions);
    this.#orderedAt = time;
    if (this.#operator.swap > before) this.#onEvent({ topic: "swap", time, goals: this.#operator.goals });
  }

  #broadcast(sender: OneProcessFlight, drone: number): void {
    const { belief, pipeline, frozen, time } = sender;
    if (!belief) return;
    const runsFilter = pipeline.isGuarding && !frozen.has("safety_filter");
    for (const listener of this.flights) {
      if (listener !== sender) listener.pipeline.setPeer(time, this.#members[drone].name, belief, { runsFilter });
    }
  }
}

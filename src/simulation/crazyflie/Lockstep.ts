import { TELEMETRY_PERIOD } from "./SimulatedDrone.ts";

/** s of simulated time that a node may fall behind its own period. */
const SLACK = 0.03;
/** Ticks spent waiting, after which a node counts as dead and the flight goes on without it. */
const PATIENCE = 150;

/**
 * Simulated time that waits for a node which has fallen silent. A real drone coasts through a stall of the computer,
 * and nothing on that computer can help it. A simulated flight should judge the filter, and not the computer's load.
 */
export class Lockstep {
  readonly #nodes: { due: number; waited: number }[] = [];
  #ticks = 0;

  get time(): number {
    return this.#ticks * TELEMETRY_PERIOD;
  }

  /** Gives the function to call on hearing a node that speaks at `rate` Hz. Until then, nothing waits for it. */
  follow(rate: number): () => void {
    const node = { due: Infinity, waited: 0 };
    this.#nodes.push(node);
    return () => {
      node.due = this.time + 1 / rate + SLACK;
      node.waited = 0;
    };
  }

  /** Call it once for each telemetry period of real time. Periods that were missed are not made up for. */
  tick(): number {
    const awaited = this.#nodes.filter(({ due, waited }) => this.time >= due && waited < PATIENCE);
    for (const node of awaited) node.waited++;
    if (awaited.length === 0) this.#ticks++;
    return this.time;
  }
}

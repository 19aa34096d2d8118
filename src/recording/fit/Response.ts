import type { Sample } from "./Tape.ts";
import type { Unknowns } from "./Unknowns.ts";

/** s. */
const CELL = 0.01;

/** The input that acts on a robot under recorded commands: delayed, clipped, limited in rate, and then lagged. */
export class Response {
  readonly #commands: readonly Sample[];
  readonly #timeout: number;
  readonly #start: number;
  /** For each input, its integral up to each cell's edge. */
  readonly #integrals: Float64Array[];
  readonly #shapedFor: string[] = [];
  #delay = 0;

  constructor(commands: readonly Sample[], { until, timeout }: { until: number; timeout: number }) {
    this.#commands = commands;
    this.#timeout = timeout;
    this.#start = commands[0].time;
    const edges = Math.max(0, Math.ceil((until - this.#start) / CELL)) + 2;
    this.#integrals = Array.from(commands[0].values, () => new Float64Array(edges));
  }

  shape({ delay, lag, inputMin, inputMax, inputRate }: Unknowns): void {
    this.#delay = delay.value;
    this.#integrals.forEach((_, input) => {
      const shape = [inputMin[input].value, inputMax[input].value, inputRate[input].value, lag.value];
      if (this.#shapedFor[input] !== shape.join()) this.#integrate(input, shape);
      this.#shapedFor[input] = shape.join();
    });
  }

  average(from: number, to: number, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = (this.#integralAt(i, to) - this.#integralAt(i, from)) / (to - from);
  }

  #integralAt(input: number, time: number): number {
    const integral = this.#integrals[input];
    const place = Math.max(0, (time - this.#start - this.#delay) / CELL);
    const cell = Math.min(Math.floor(place), integral.length - 2);
    return integral[cell] + (place - cell) * (integral[cell + 1] - integral[cell]);
  }

  #integrate(input: number, [least, most, rate, lag]: number[]): void {
    const commands = this.#commands;
    const integral = this.#integrals[input];
    const remaining = Math.exp(-CELL / lag);
    let [newest, ramp, real] = [0, 0, 0];
    for (let cell = 1; cell < integral.length; cell++) {
      const middle = this.#start + (cell - 0.5) * CELL;
      while (newest + 1 < commands.length && commands[newest + 1].time <= middle) newest++;
      const { time, values } = commands[newest];
      const asked = middle - time > this.#timeout ? 0 : Math.min(Math.max(values[input], least), most);
      const change = Math.min(Math.max(asked - ramp, -rate * CELL), rate * CELL);
      const mean = ramp + change * (1 - Math.abs(change) / (2 * rate * CELL));
      ramp += change;
      integral[cell] = integral[cell - 1] + mean * CELL + (real - mean) * lag * (1 - remaining);
      real = mean + (real - mean) * remaining;
    }
  }
}

import { GRAVITY, type Tilt } from "./setpoint.ts";
import { STREAM_PERIOD } from "./specs.ts";

/** rad/s. The middle of the band that is compared: below it lies wind, and above it noise. */
const BAND = 6;
/** s. How long evidence counts. The firmware mends its own heading as it moves. */
const MEMORY = 2;
/** (m/s²)² s of tilt in the band, and the share of the acceleration that it must explain, for a verdict. */
const ENOUGH = { energy: 0.002, coherence: 0.8 };
/** rad. */
const TOLERATED = (15 * Math.PI) / 180;

/** Four equal low-pass stages, from which come a signal's first and third derivatives within the band. */
class BandPass {
  #stages: number[] | undefined;

  step(value: number): { first: number; third: number } {
    const stages = (this.#stages ??= [value, value, value, value]);
    for (let i = 0; i < stages.length; i++) {
      stages[i] += BAND * STREAM_PERIOD * ((i === 0 ? value : stages[i - 1]) - stages[i]);
    }
    const [a, b, c, d] = stages;
    return { first: c - d, third: BAND ** 2 * (a - 3 * b + 3 * c - d) };
  }
}

/** Finds how far the direction in which the drone accelerates is turned from the one in which it believes it leans. */
export class HeadingCheck {
  /** rad: the true heading less the believed one. Zero until it is found to be more than is tolerated. */
  error = 0;
  readonly #position = [new BandPass(), new BandPass()];
  readonly #push = [new BandPass(), new BandPass()];
  readonly #sums = { along: 0, across: 0, pushed: 0, moved: 0 };

  get fault(): string | undefined {
    if (this.error === 0) return undefined;
    const degrees = Math.round((Math.abs(this.error) * 180) / Math.PI);
    return (
      `the drone's heading is wrong by about ${degrees}°: switch it on with its nose along +x, ` +
      "and define a rigid body that way too"
    );
  }

  /** Call it once for each stream period of a takeoff. */
  compare(position: readonly number[], { roll, pitch }: Tilt, heading: number): void {
    const [forward, left] = [GRAVITY * Math.tan(pitch), (-GRAVITY * Math.tan(roll)) / Math.cos(pitch)];
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    const push = [cos * forward - sin * left, sin * forward + cos * left];
    const [ux, uy] = this.#push.map((band, i) => band.step(push[i]).first);
    const [ax, ay] = this.#position.map((band, i) => band.step(position[i]).third);

    const sums = this.#sums;
    const add = (key: keyof typeof sums, value: number): number =>
      (sums[key] += STREAM_PERIOD * (value - sums[key] / MEMORY));
    const [along, across] = [add("along", ux * ax + uy * ay), add("across", ux * ay - uy * ax)];
    const [pushed, moved] = [add("pushed", ux ** 2 + uy ** 2), add("moved", ax ** 2 + ay ** 2)];
    if (pushed < ENOUGH.energy || along ** 2 + across ** 2 < ENOUGH.coherence * pushed * moved) return;
    const angle = Math.atan2(across, along);
    if (this.error !== 0 || Math.abs(angle) > TOLERATED) this.error = angle;
  }
}

import type { Other } from "../filter/sources/peers/specs.ts";
import type { Triple } from "./specs.ts";

/** The other robots in the room. */
export interface Company {
  others(now: number): readonly Other[];
  /** The peers that have never been heard. */
  unheard(): readonly string[];
}

export const ALONE: Company = { others: () => [], unheard: () => [] };

/** m that the firmware's climbs and descents may stray sideways. */
const STRAY = 0.15;
const DEVIATIONS = 3;
/** s. How much of another's track counts as taken. */
const TRACK = 1;
/** Downwash reaches this many times as far as two bodies do. */
const DOWNWASH = 3;

/** The other robots, as they bear on a climb or a descent, which goes straight up or down and avoids nobody. */
export class Airspace {
  readonly #company: Company;
  readonly #radius: number;

  constructor(company: Company, radius: number) {
    this.#company = company;
    this.#radius = radius;
  }

  whyNoClimb(position: Triple, height: number, now: number): string | undefined {
    const unheard = this.#company.unheard().at(0);
    if (unheard !== undefined) return `the peer ${unheard} has never been heard, so it could be anywhere`;
    const others = this.#company.others(now);
    const silent = others.find(({ isSilent }) => isSilent);
    if (silent) return `the peer ${silent.name} has been silent for ${silent.age.toFixed(1)} s`;
    const near = others.find(
      (other) => heightOf(other) < height + this.#downwash(other) && this.#room(position, other) < 0,
    );
    return near && `the drone would climb too near to the peer ${near.name}`;
  }

  /** Who is in the way down, or within `spare` m of it. One that is silent counts where it was last heard. */
  below(position: Triple, now: number, spare = 0): string | undefined {
    const near = this.#company
      .others(now)
      .find((other) => heightOf(other) < position[2] + other.radius && this.#room(position, other) < spare);
    return near && `the peer ${near.name}`;
  }

  /** Whether a level move to this point would close in on someone who is near, and at about the same height. */
  closesIn(from: Triple, to: Triple, now: number): boolean {
    return this.#company
      .others(now)
      .filter((other) => Math.abs((other.position.at(2) ?? to[2]) - to[2]) < this.#downwash(other))
      .some((other) => this.#room(to, other) < Math.min(0, this.#room(from, other)));
  }

  #downwash({ radius }: Other): number {
    return DOWNWASH * (this.#radius + radius);
  }

  /** m to spare, seen from above, between a drone there and the other's track. */
  #room([x, y]: Triple, { position, velocity, radius, deviation, isSilent }: Other): number {
    const [dx, dy] = [x - position[0], y - position[1]];
    const [vx, vy] = isSilent ? [0, 0] : velocity;
    const time = Math.min(Math.max((dx * vx + dy * vy) / (vx ** 2 + vy ** 2) || 0, 0), TRACK);
    return Math.hypot(dx - time * vx, dy - time * vy) - this.#radius - radius - DEVIATIONS * deviation - STRAY;
  }
}

function heightOf({ position }: Other): number {
  return position.at(2) ?? -Infinity;
}

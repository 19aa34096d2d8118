import { quote } from "../input/quote.ts";
import type { Model } from "../model/Model.ts";
import type { SafeSet } from "../safeSet/SafeSet.ts";
import { Airspace, type Company } from "./Airspace.ts";
import { mapAxes, type Triple } from "./specs.ts";

/** m. About what dead reckoning can drift by in a landing. */
const RETREAT = 0.4;
const DIRECTIONS = 16;
/** m. How far a landing may move aside, in steps of what, and what it keeps in hand there. */
const ASIDE = { most: 1, step: 0.1, spare: 0.1 };

/** The safe set, its live obstacles and the other robots, as they bear on the parts of a flight that no filter guards. */
export class Surroundings {
  readonly #model: Model;
  readonly #safeSet: SafeSet;
  readonly #airspace: Airspace;

  constructor(model: Model, safeSet: SafeSet, company: Company) {
    this.#airspace = new Airspace(company, model.radius);
    this.#model = model;
    this.#safeSet = safeSet;
  }

  /** Of a drone at rest there, in m; negative is outside. The time matters only to obstacles that move. */
  clearance([x, y, z]: readonly number[], time = 0): number {
    const position: Partial<Record<string, number>> = { x, y, z };
    const state = Float64Array.from(this.#model.stateNames, (name) => position[name] ?? 0);
    return this.#safeSet.computeClearance(state, time);
  }

  /** Why the firmware may not climb straight up from there, unfiltered. */
  whyNoClimb(position: Triple, height: number, now: number): string | undefined {
    const { missingMap } = this.#safeSet;
    if (missingMap) return `no usable map has come for safe_set.${missingMap.name}`;
    if (!(this.clearance([position[0], position[1], height], now) > 0))
      return "the drone would climb to a point outside the safe set";
    const sphere = this.#sphereAbove(position, height, now);
    if (sphere !== undefined) return `the drone would climb through the obstacle ${quote(sphere)}`;
    return this.#airspace.whyNoClimb(position, height, now);
  }

  /** What a straight descent would come down on, or pass within `spare` m of. */
  below([x, y, z]: Triple, floor: number, now: number, spare = 0): string | undefined {
    const sphere = this.#sphereAbove([x, y, floor], z, now, spare);
    return sphere === undefined ? this.#airspace.below([x, y, z], now, spare) : `the obstacle ${quote(sphere)}`;
  }

  /** The nearest place at this height that has nothing below it, and that a straight move reaches safely. */
  placeToLand(from: Triple, floor: number, now: number): Triple | undefined {
    let nearest: { place: Triple; distance: number } | undefined;
    const least = Math.min(ASIDE.spare, this.clearance(from, now));
    for (let direction = 0; direction < DIRECTIONS; direction++) {
      const angle = (2 * Math.PI * direction) / DIRECTIONS;
      for (let distance = ASIDE.step; distance < (nearest?.distance ?? ASIDE.most); distance += ASIDE.step) {
        const place: Triple = [from[0] + distance * Math.cos(angle), from[1] + distance * Math.sin(angle), from[2]];
        if (!(this.clearance(place, now) >= least) || this.#airspace.closesIn(from, place, now)) break;
        if (this.below(place, floor, now, ASIDE.spare) === undefined) nearest = { place, distance };
      }
    }
    return nearest?.place;
  }

  /**
   * The name of a sphere that a straight climb would touch. `clearance` cannot tell, since a climb starts outside most
   * safe sets. A cylinder has no end, so it is also where the climb ends.
   */
  #sphereAbove([x, y, z]: Triple, height: number, now: number, spare = 0): string | undefined {
    return Object.entries(this.#safeSet.getSpecAt(now)).find(([, shape]) => {
      if (shape.type !== "sphere") return false;
      const [cx, cy, cz] = shape.center;
      const nearest = Math.min(height, Math.max(z, cz));
      return Math.hypot(cx - x, cy - y, cz - nearest) <= shape.radius + this.#model.radius + spare;
    })?.[0];
  }

  /** The short, level move that gains the most clearance. Where there is room enough, it is none. */
  retreatFrom(position: Triple, now: number): Triple {
    let best = { move: [0, 0, 0] as Triple, clearance: this.clearance(position, now) };
    if (best.clearance >= RETREAT) return best.move;
    for (let direction = 0; direction < DIRECTIONS; direction++) {
      const angle = (2 * Math.PI * direction) / DIRECTIONS;
      const move: Triple = [RETREAT * Math.cos(angle), RETREAT * Math.sin(angle), 0];
      const along = (share: number): number =>
        this.clearance(
          mapAxes((i) => position[i] + share * move[i]),
          now,
        );
      // Its middle counts too, so that it does not leap a thin obstacle.
      const clearance = Math.min(along(0.5), along(1));
      if (clearance > best.clearance) best = { move, clearance };
    }
    return best.move;
  }
}

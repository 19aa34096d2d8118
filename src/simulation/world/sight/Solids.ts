import { ParameterError } from "../../../input/ParameterError.ts";
import type { SafeSetSpec } from "../../../safeSet/specs.ts";
import { type FreePath, freePathIn } from "./freePaths.ts";
import type { Rays } from "./Rays.ts";
import { type RoundSolid, RoundSolids } from "./RoundSolids.ts";

/** What a simulated scanner can see: the wrong side of every shape of `simulation.world`. */
export class Solids {
  readonly #rounds: RoundSolids;
  readonly #others: FreePath[] = [];
  readonly #direction = new Float64Array(3);

  constructor(world: SafeSetSpec) {
    const rounds: RoundSolid[] = [];
    for (const [name, shape] of Object.entries(world)) {
      if (shape.type === "formula") {
        throw new ParameterError(`simulation.world.${name}.type`, "no scanner can see a formula. Use a shape.");
      }
      if ("radius" in shape) rounds.push({ ...shape, center: shape.center.slice(0, shape.type === "sphere" ? 3 : 2) });
      else this.#others.push(freePathIn(shape));
    }
    this.#rounds = new RoundSolids(rounds);
  }

  /** Sets the rays' lengths. One that meets nothing within `reach` gets more than that, or Infinity. */
  cast(rays: Rays, reach: number): void {
    const { origin, directions, lengths } = rays;
    const direction = this.#direction;
    lengths.fill(Infinity);
    this.#rounds.stop(rays, reach);
    for (const freePath of this.#others) {
      for (let ray = 0; ray < lengths.length; ray++) {
        for (let axis = 0; axis < 3; axis++) direction[axis] = directions[3 * ray + axis];
        lengths[ray] = Math.min(lengths[ray], freePath(origin, direction, Math.min(reach, lengths[ray])));
      }
    }
  }
}

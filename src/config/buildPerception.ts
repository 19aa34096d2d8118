import { DEFAULT_DRIFT } from "../filter/settings.ts";
import { computeSensingRange } from "../filter/sources/scans2d/computeSensingRange.ts";
import { ParameterError } from "../input/ParameterError.ts";
import type { Model } from "../model/Model.ts";
import { Perception } from "../perception/Perception.ts";
import { PlanarMemory } from "../perception/planar/PlanarMemory.ts";
import { SpatialMemory } from "../perception/spatial/SpatialMemory.ts";
import type { SafeSet } from "../safeSet/SafeSet.ts";
import type { Parameters } from "./Parameters.ts";

/** The robot's scanners and cameras with their obstacle memory, if it has any. */
export function buildPerception(
  { perception: specs, safety }: Parameters,
  model: Model,
  safeSet: SafeSet,
): Perception | undefined {
  if (Object.keys(specs).length === 0) return undefined;
  if (safeSet.analysis.isPlanarBase)
    return new Perception(specs, new PlanarMemory(model, specs, computeSensingRange(model, safety)));
  if (model.dimensions < 2) throw new ParameterError("perception", "needs an x and a y in model.position.");
  const memory = new SpatialMemory(model, safeSet, Object.values(specs), {
    freeAtStart: safety.unseen === "free" ? Infinity : (safety.free_at_start ?? 0),
    drift: safety.drift ?? DEFAULT_DRIFT,
  });
  return new Perception(specs, memory);
}

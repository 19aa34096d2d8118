import { METHODS } from "../methods.ts";
import type { FilteredRobot } from "./backupWarnings.ts";

/** For a robot that has peers. */
export function listPeerWarnings({ model, supervisor }: FilteredRobot): string[] {
  const { peers, velocityController, settings } = supervisor;
  if (!peers || !METHODS[settings.method].guards) return [];
  const { assumedLimit, peer } = peers.limits;
  const warnings = [];
  if (assumedLimit) {
    const limit = `${peer[assumedLimit]} ${assumedLimit === "speed" ? "m/s" : "m/s²"}`;
    warnings.push(`peers.${assumedLimit}: the model gives no limit, so ${limit} is assumed for other robots. Set it.`);
  }
  if (!velocityController && model.dimensions > 1) {
    warnings.push(
      "peers: this robot cannot accelerate from rest in every direction, so it is not steered round others. Two that " +
        "meet head on stop until a reference changes. If it cannot stop either, avoidance is not guaranteed.",
    );
  }
  return warnings;
}

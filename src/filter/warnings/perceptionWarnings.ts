import { PlanarMemory } from "../../perception/planar/PlanarMemory.ts";
import { SpatialMemory } from "../../perception/spatial/SpatialMemory.ts";
import { PlannedBackup } from "../backup/PlannedBackup.ts";
import type { FilteredRobot } from "./backupWarnings.ts";

/** For a robot with only Range sensors. The resolution of a scan is unknown until one is received. */
export function listRangerWarnings({ perception }: FilteredRobot): string[] {
  if (!perception || Object.values(perception.specs).some(({ type }) => type !== "Range")) return [];
  return ["perception: a few rangers can miss a thing that stands between their beams, and δ does not cover that."];
}

/** The limits of the guarantee for a robot that uses the 3D obstacle memory, such as a drone. */
export function listScan3dWarnings({ model, safeSet, perception, supervisor: { backup } }: FilteredRobot): string[] {
  if (!(perception?.memory instanceof SpatialMemory)) return [];
  const warnings: string[] = [];
  if (backup instanceof PlannedBackup && backup.terminalSet && backup.terminalSet.kind !== "rest") {
    warnings.push(
      "perception: this robot cannot stop, so it may run into space that it has not seen, and goes on when a sensor " +
        "falls silent. Its sensors must see all round, and further than its turn is wide.",
    );
  }
  if (model.points.length > 0) {
    warnings.push("perception: model.points are kept from what was seen, but not out of space that is unseen.");
  }
  const isLevel = Object.values(perception.specs).every(({ type }) => type === "LaserScan");
  if (model.dimensions === 3 && isLevel && Object.keys(safeSet.spec).length === 0) {
    warnings.push(
      "perception: a level scanner sees neither floor nor ceiling, so nothing guards this drone's height. Bound it in " +
        "safe_set.",
    );
  }
  return warnings;
}

/** The limits of the guarantee, and of mobility, for a base that uses the 2D obstacle memory. */
export function listScan2dWarnings({ model, supervisor: { backup, settings }, perception }: FilteredRobot): string[] {
  if (!backup || !(perception?.memory instanceof PlanarMemory)) return [];
  const warnings: string[] = [];
  if (!model.footprint && model.radius === 0) {
    warnings.push("model.footprint: there is none, and no model.radius, so only one point is kept from what is seen.");
  }
  const hasScanner = Object.values(perception.specs).some(({ type }) => type === "LaserScan");
  if (settings.unseen === "free") {
    warnings.push("safety.unseen: it is free, so the robot can run into whatever its sensors have not looked at.");
  } else if (!hasScanner && settings.free_at_start === undefined) {
    warnings.push(
      "safety.free_at_start: it is not set. A camera or a ranger does not see the floor beside the body, so the robot " +
        "may be unable to start or turn. Say how much room it has where it starts, or set safety.unseen to free.",
    );
  }
  return warnings;
}

import { listPeerWarnings } from "./peerWarnings.ts";
import { listEmptySetWarnings } from "./emptySetWarnings.ts";
import { listRangerWarnings, listScan2dWarnings, listScan3dWarnings } from "./perceptionWarnings.ts";
import { type FilteredRobot, listBackupWarnings } from "./backupWarnings.ts";
import { listTopSpeedWarnings, listUnknownRateWarnings } from "./modelWarnings.ts";

const NO_SAFE_SET = "safe_set: there is none, so the filter guards only against obstacles that arrive while it runs.";

/** Warnings for a valid configuration that violates an assumption of the method. */
export function listConfigurationWarnings(robot: FilteredRobot): string[] {
  const ofSafeSet = robot.safeSet.table.size === 0 && !robot.perception && !robot.supervisor.peers ? [NO_SAFE_SET] : [];
  return [
    ...ofSafeSet,
    ...listScan2dWarnings(robot),
    ...listBackupWarnings(robot),
    ...listUnknownRateWarnings(robot),
    ...listScan3dWarnings(robot),
    ...listRangerWarnings(robot),
    ...listTopSpeedWarnings(robot.model),
    ...listEmptySetWarnings(robot),
    ...listPeerWarnings(robot),
  ];
}

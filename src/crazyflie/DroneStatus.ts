/** The part of crazyflie_interfaces/Status that bears on flying. */
export interface DroneStatus {
  supervisor_info: number;
  pm_state: number;
}

export const SUPERVISOR = { isArmed: 2, canFly: 8, isFlying: 16, isTumbled: 32, isLocked: 64, isCrashed: 128 } as const;
const LOW_POWER = 3;

/** It stays true until 2 s after the motors stop. */
export function isAirborne(status: DroneStatus): boolean {
  return (status.supervisor_info & SUPERVISOR.isFlying) !== 0;
}

/** A Brushless cannot, until it has been armed and its motors have spun up. */
export function canFly(status: DroneStatus): boolean {
  return (status.supervisor_info & SUPERVISOR.canFly) !== 0;
}

/** What the firmware reports that rules out flying. */
export function faultOf({ supervisor_info: bits, pm_state: power }: DroneStatus): string | undefined {
  if (bits & SUPERVISOR.isLocked) return "the drone is locked until it is restarted";
  if (bits & (SUPERVISOR.isTumbled | SUPERVISOR.isCrashed)) return "the drone has tumbled";
  return power >= LOW_POWER ? "the battery is low" : undefined;
}

export type Triple = readonly [x: number, y: number, z: number];

export function mapAxes(valueOf: (axis: number) => number): Triple {
  return [valueOf(0), valueOf(1), valueOf(2)];
}

/** crazyswarm2's two servers for real drones. */
export const BACKENDS = ["cpp", "cflib"] as const;
export type Backend = (typeof BACKENDS)[number];

export type Sensing = "mocap" | "flow";

/** The `crazyflie` block, with keys spelt as in the parameter file. */
export interface CrazyflieSettings {
  name?: string;
  sensing: Sensing;
  backend: Backend | "auto";
  /** Counts. A first guess. */
  hover_thrust: number;
  /** m, both as z in the world frame. */
  floor_height: number;
  takeoff_height: number;
  /** m/s. */
  vertical_speed: number;
  /** s. */
  timeout: number;
  land_before_empty: number;
}

/** m above the floor, from which a drone counts as in the air. */
export const AIRBORNE = 0.15;

/** m above the floor, below which it may be touching it. */
export const ON_THE_FLOOR = 0.05;

/** s between setpoints. */
export const STREAM_PERIOD = 0.01;

/** The drone's name in crazyswarm2: the one that is set, or the last part of the namespace, or crazyswarm2's default. */
export function droneName(settings: CrazyflieSettings, namespace: string): string {
  return settings.name ?? (namespace.split("/").at(-1) || "cf231");
}

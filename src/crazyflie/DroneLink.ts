import type { Setpoint } from "./setpoint.ts";
import type { Backend } from "./specs.ts";

/** A call to one of the drone's services in crazyswarm2. Heights are absolute, in m; durations are in s. */
export type DroneRequest =
  { service: "notify_setpoints_stop" | "arm" } | { service: "takeoff" | "land"; height: number; duration: number };

/** The way to the drone: crazyswarm2's server, or a simulation of it. */
export interface DroneLink {
  /** Why the server cannot be flown through yet. */
  whyNotReady(): string | undefined;
  /** The backend that the server's services suggest. */
  apparentBackend(): Backend;
  send(setpoint: Setpoint): void;
  /** The requests must arrive in this order. */
  call(requests: readonly DroneRequest[]): void;
}

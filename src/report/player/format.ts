// What the player is given. It is plain JSON, so a number that is not finite is left out. Lengths are in m, times in s.
// Node and the browser both read this file, so it imports nothing.

export type State =
  "waiting" | "passing" | "filtering" | "infeasible" | "stale_reference" | "stale_belief" | "fault" | "paused";

/** Stay where normal·position ≤ offset. The normal has three coordinates, and a length of 1. */
export interface Face {
  /** Follows the shape's name in a constraint's, as in `room.x_max`. */
  name?: string;
  normal: number[];
  offset: number;
}

export type Figure =
  | { kind: "convex"; faces: Face[] }
  | { kind: "sphere" | "cylinder"; center: number[]; radius: number }
  /** Each ring is x and y of its corners in turn, and changes whether the ground is forbidden. */
  | { kind: "rings"; rings: number[][]; isEnclosed: boolean; heights?: [number, number] };

export type Shape = Figure & { name: string };

/** What stays the same through a run. */
export interface Scene {
  /** How many coordinates a position has: 0 to 3. */
  dimensions: number;
  safeSet: Shape[];
  /** The solid things of a simulation. */
  world: Shape[];
  /** The constraints that no picture can show, such as a limit on speed. */
  undrawn: string[];
  radius: number;
  /** x and y of each corner in turn, in the body's frame. */
  footprint?: number[];
  inputs: { name: string; min?: number; max?: number }[];
  /** The margin of a formula is in the formula's own unit. */
  isInMetres: boolean;
  goal?: { position: number[]; radius: number };
}

export interface Pose {
  position: number[];
  /** rad. */
  heading?: number;
}

/** Something that shares the room. A `person` is the truth of a simulation; the rest are what the robot was told. */
export interface Neighbour {
  name: string;
  kind: "peer" | "track" | "obstacle" | "person";
  position: number[];
  velocity?: number[];
  radius: number;
  /** How far from `position` it may be. */
  doubt?: number;
  isSilent?: boolean;
}

export interface Command {
  /** In the order of the scene's inputs. */
  values: number[];
  /** Where holding it for a second would take the robot: positions, one after another in a flat list. */
  path?: number[];
}

/** One step of one robot. */
export interface Frame {
  time: number;
  state: State;
  cause: string;
  /** The constraints that shaped the command. */
  active: string[];
  margin?: number;
  risk?: number;
  delta: number;
  /** How many standard deviations of room δ calls for. */
  sigmas: number;
  /** The covariance is over the position, row by row. */
  belief?: Pose & { covariance: number[] };
  /** Where each of `model.points` is believed to be. */
  points?: number[][];
  reference?: Command;
  command?: Command;
  /** Positions, one after another in a flat list. */
  plan?: number[];
  neighbours?: Neighbour[];
  /** The clearance is negative outside the safe set, or within something solid. */
  truth?: Pose & { clearance?: number };
  /** Whether the reference reached the robot unchecked, as when the filter is switched off. */
  isUnfiltered?: boolean;
}

/** What a robot remembers of its scans. Its lists are base64 of little-endian int16, in `unit`s from `origin`. */
export interface Sight {
  time: number;
  origin: number[];
  unit: number;
  /** x, y and z of each point. */
  points: string;
  /** Outlines of the space that was seen free, as x and y of each corner. */
  free: string[];
}

/** What one robot did. Both lists are in order of time. */
export interface Take {
  name: string;
  frames: Frame[];
  sights: Sight[];
}

/** Robots in one scene, on one clock. */
export interface Run {
  label: string;
  scene: Scene;
  robots: Take[];
}

/**
 * More of a live run, for `Player.append`. Each take goes on from that of the same name, or adds a robot. One that goes
 * back in time starts again. A scene replaces the last, as when a map arrives.
 */
export interface Update {
  scene?: Scene;
  robots?: Take[];
}

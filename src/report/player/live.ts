// What passes between a live page and its server. Node and the browser both read this file.
import type { Update } from "./format.ts";

/** The state of a simulated robot's controls. A page that only watches is never sent one. */
export interface Controls {
  robot: "drone" | "base";
  phase: "starting" | "taking_off" | "running" | "landing" | "landed" | "crashed";
  /** Whether someone has taken over from the scripted operator. */
  isTaken: boolean;
  isFilterOn: boolean;
  /** As in the `safety` block. */
  delta: number;
  deltaOver: number;
  /** How it crashed, why it landed, or why an order was refused. */
  note: string;
}

/** One message to the page. */
export interface Tidings {
  update?: Update;
  controls?: Controls;
}

/** For a drone along x, y and z. For a base to the right and ahead, and the third is not used. Each is from −1 to 1. */
export type Axes = [number, number, number];

/** All that a page may ask of a simulated robot. */
export type Order =
  | { kind: "sticks"; axes: Axes }
  | { kind: "hand_back" }
  | { kind: "delta"; delta: number }
  | { kind: "filter"; isOn: boolean }
  | { kind: "restart" };

import type { Belief } from "../estimation/Belief.ts";
import type { ObstacleChanges } from "../messages/tracks/readTracks.ts";
import type { SimulatedStep } from "./Controller.ts";
import type { SimulatedSighting } from "./world/sight/SimulatedScanner.ts";
import type { SimulatedMeasurement } from "./world/SimulatedSensor.ts";

/** Hears all that a simulated robot's pipeline is given, in that order, and what it decides. */
export interface Witness {
  measured(measurement: SimulatedMeasurement): void;
  sighted(sighting: SimulatedSighting): void;
  tracked(changes: ObstacleChanges): void;
  /** Asking the estimator for it moves that on, which changes how later beliefs are rounded. */
  toldPeers(belief: Belief): void;
  heardPeer(name: string, belief: Belief, runsFilter: boolean): void;
  /** The pipeline was given the `goal` if there is one, and otherwise the `reference`. */
  decided(step: SimulatedStep, asked: { reference: Float64Array; goal?: readonly number[] }): void;
}

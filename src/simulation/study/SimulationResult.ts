import type { SimulatedMethod } from "../../config/schema/simulation.ts";
import type { ModelSpec } from "../../model/specs.ts";
import type { Seen } from "../../perception/Memory.ts";
import type { StepSnapshot } from "../../pipeline/StepRecord.ts";
import type { SafeSetSpec } from "../../safeSet/specs.ts";
import type { Person } from "../crowd/Walk.ts";

/** A share from 0 to 1, with its 95 % confidence interval. */
export interface Share {
  value: number;
  low: number;
  high: number;
}

export interface Spread {
  mean: number;
  stddev: number;
  min: number;
  max: number;
}

/** One step of one run, and what was true at the time. */
export interface PathPoint extends StepSnapshot {
  /** The belief's mean over all states. Only a close-up has it. */
  mean?: number[];
  truth: {
    position: number[];
    /** rad, if the step has one. */
    heading?: number;
    /** Where each of `model.points` was. */
    body: number[][];
    /** m to the nearest thing in the world; negative beyond it. */
    clearance: number;
    /** Those of `simulation.people` who were there. */
    people?: Person[];
  };
  /** What the robot remembered, thinned, in the belief's frame. Only some points of the first few paths have it. */
  seen?: Seen;
}

/** The step of a study at which a robot had the least clearance. */
export interface WorstStep {
  run: number;
  step: number;
  clearance: number;
}

export interface SamplePath {
  run: number;
  collided: boolean;
  points: PathPoint[];
}

/** All the runs over a short span that starts at `time`. Spans in which no run was still going are left out. */
export interface TimelinePoint {
  time: number;
  /** The largest share of runs outside at one instant of the span. */
  violation: number;
  /** The paper's h, over the runs that were still going. Infinity if the safe set has no entry. */
  meanMargin: number;
  worstMargin: number;
  meanClearance: number;
}

/** What a picture of the runs needs besides. */
export interface Scene {
  model: ModelSpec;
  safeSet: SafeSetSpec;
  /** The solid things of `simulation.world`, if there are any. */
  world?: SafeSetSpec;
  dimensions: number;
  robotRadius: number;
  /** m, if there are people. */
  personRadius?: number;
  inputNames: string[];
  /** Whether every clearance is a distance. That of a formula is in the formula's own unit. */
  isInMetres: boolean;
  goal?: { position: number[]; radius: number; waypoints: number[][] };
  /** Of a swarm, in the order of their paths. */
  robots?: { name: string; isUnfiltered: boolean; fallsSilent: boolean }[];
}

export interface SwarmFigures {
  robots: number;
  /** One for each judged robot in each run. */
  flights: number;
  /** The flights in which the robot touched another. */
  touched: number;
  /** m to the nearest other body, at the worst moment of each flight. */
  leastGap: Spread;
}

export interface Figures {
  runs: number;
  /** With this, the counts and shares below are of flights, and not of runs. */
  swarm?: SwarmFigures;
  /** Runs that were ever outside the safe set, or touched something. */
  collisions: number;
  collisionShare: Share;
  /** The largest share of runs outside at one instant. */
  peakViolation: Share;
  /** The largest share of runs outside at all within one span of `deltaOver`, if δ is for a span. */
  spanViolation?: Share;
  /** Shares of steps. */
  beliefUnsafe: Share;
  infeasible: Share;
  inputNorm: Spread;
  /** The one figure that the seed does not fix. */
  stepMicroseconds: Spread;
  goalReached?: Share;
  timeToGoal?: Spread;
  /** Only with a `simulation.world`: the runs that ended by touching it, and the m that each run covered. */
  touches?: number;
  distance?: Spread;
  /** Only with `simulation.people`: the runs in which someone was touched, and those in which that was the robot's fault. */
  people?: { touched: number; atFault: number };
  /** The clearance as each push ends. An adversary makes no such pushes: then it is the least of each run. */
  standoff?: Spread;
  /** What the adversary settled on, in words. */
  attack?: string;
  /** The share of runs that landed before their safe set emptied. */
  landedInTime?: Share;
  landedAt?: Spread;
  /** When the safe set emptied, or would have for a robot that flew on, within the scenario's duration. */
  emptyAt?: Spread;
}

/** One method on one scenario. Plain data, of a size that does not depend on the number of runs. */
export interface SimulationResult extends Figures {
  /** The scenario's name or path, as the user gave it. */
  scenario: string;
  method: SimulatedMethod;
  /** The method, and its ε where that tells it from another: a heading for a column. */
  label: string;
  delta: number;
  /** s that δ is for; 0 if it is for each instant. */
  deltaOver: number;
  /** Whether the method allows δ to each constraint, and not to the safe set as a whole. */
  isDeltaForEach: boolean;
  epsilon: number;
  seed: number;
  duration: number;
  /** Hz. */
  controlRate: number;
  /** The mean share of runs outside late in each push. */
  atWall?: number;
  scene: Scene;
  /** At most 600 points. */
  timeline: TimelinePoint[];
  /** The first 20 runs, at most 600 points each, if they were asked for. Of a swarm, each robot in the first run. */
  paths: SamplePath[];
  /** With `paths`: a close-up of the run with the least clearance, as one path for each robot. */
  worst?: SamplePath[];
  /** The index of the run with the least true clearance. */
  worstRun: number;
}

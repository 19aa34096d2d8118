import type { Robot } from "../../config/buildRobot.ts";
import type { StepRecord } from "../../pipeline/StepRecord.ts";
import type { Neighbour, Run } from "./format.ts";
import { Reel } from "./Reel.ts";
import { sceneOf } from "./sceneOf.ts";
import { stepOfRecord } from "./Step.ts";

/** s between looks at the obstacles, of which there may be thousands. */
const OBSTACLE_PERIOD = 0.04;

/** Collects a replay for the player. Give `watch` to `runReplay`. */
export class ReplayReel {
  #pass: Pass | undefined;

  readonly watch = (robot: Robot): Pass["add"] => {
    const pass = (this.#pass = new Pass(robot));
    return pass.add.bind(pass);
  };

  run(): Run | undefined {
    return this.#pass?.run();
  }
}

class Pass {
  readonly #robot: Robot;
  readonly #reel: Reel;
  #obstacles = { time: -Infinity, all: [] as Neighbour[] };

  constructor(robot: Robot) {
    this.#robot = robot;
    this.#reel = new Reel("robot", robot.model);
  }

  add(record: StepRecord, elapsed: number): void {
    const step = stepOfRecord(record);
    const neighbours = [...(step.neighbours ?? []), ...this.#obstaclesAt(record.time)];
    this.#reel.add({ ...step, time: elapsed, neighbours: neighbours.length > 0 ? neighbours : undefined });
    this.#reel.see(elapsed, () => record.getSeen());
  }

  /** Maps are drawn as they were at the end. */
  run(): Run {
    const { model, safeSet } = this.#robot;
    const robots = [this.#reel.take()];
    const declared = Object.entries(safeSet.getSpecAt(this.#obstacles.time)).filter(([name]) => this.#isDeclared(name));
    return { label: "replay", scene: sceneOf({ model, safeSet: Object.fromEntries(declared), robots }), robots };
  }

  #obstaclesAt(time: number): Neighbour[] {
    if (Math.abs(time - this.#obstacles.time) < OBSTACLE_PERIOD) return this.#obstacles.all;
    const { safeSet } = this.#robot;
    const all = Object.entries(safeSet.getSpecAt(time)).flatMap(([name, spec]): Neighbour[] =>
      "center" in spec && !this.#isDeclared(name) && !safeSet.tracks.get(name)
        ? [{ name, kind: "obstacle", position: spec.center, radius: spec.radius }]
        : [],
    );
    this.#obstacles = { time, all };
    return all;
  }

  #isDeclared(name: string): boolean {
    return Object.hasOwn(this.#robot.safeSet.spec, name);
  }
}

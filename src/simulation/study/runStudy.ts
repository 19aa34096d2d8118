import { buildModel } from "../../config/buildRobot.ts";
import { withMapFigures } from "../../config/map/loadMaps.ts";
import { goalOf, hasWorld, stepsOf } from "../Scenario.ts";
import { lineUp } from "../swarm/lineUp.ts";
import { judgedOf, swarmFigures } from "../swarm/swarmFigures.ts";
import { TREATMENTS } from "./methods.ts";
import type { Scene, SimulationResult } from "./SimulationResult.ts";
import type { Study } from "./Study.ts";
import { addTally, emptyTally, figuresOf, timelineOf, type Tally } from "./Tally.ts";
import { violationAtWall } from "./verdict.ts";

/** Fixed, and summed in order, so that rounding does not depend on the number of threads. */
export const RUNS_PER_BATCH = 5;

/** Whatever makes the runs: this thread, or a pool of them. */
export interface Workers {
  /** How many batches to have under way at once. */
  readonly capacity: number;
  run(study: Study, from: number, to: number): Promise<Tally>;
}

/** Holds only a few batches at a time, so memory does not grow with the number of runs. */
export async function runStudy(
  study: Study,
  workers: Workers,
  onProgress: (newRuns: number) => void = () => undefined,
): Promise<SimulationResult> {
  const { parameters, runs } = study;
  const total = emptyTally(stepsOf(parameters));
  const underWay: Promise<Tally>[] = [];
  let briefed = study;
  for (let next = 0; next < runs || underWay.length > 0;) {
    // The first batch makes the adversary's hunt, and the others wait for what it finds.
    const isHunting = parameters.simulation.operator?.aim === "adversary" && !briefed.attack;
    for (; next < runs && underWay.length < (isHunting ? 1 : workers.capacity); next += RUNS_PER_BATCH) {
      const batch = workers.run(briefed, next, Math.min(runs, next + RUNS_PER_BATCH));
      // A failure is reported when its turn comes.
      batch.catch(() => undefined);
      underWay.push(batch);
    }
    const [oldest] = underWay.splice(0, 1);
    const tally = await oldest;
    addTally(total, tally);
    if (isHunting) briefed = { ...study, attack: tally.attack?.plan };
    onProgress(tally.runs / judgedOf(parameters.simulation.swarm));
  }

  // A run depends only on its seed, so the worst can be made again.
  const { run, step } = total.worst;
  const closeUp = study.keepPaths ? await workers.run({ ...briefed, closeUp: { step } }, run, run + 1) : undefined;

  const { scenario, method, epsilon, seed } = study;
  const { simulation, safety } = parameters;
  const timeline = timelineOf(total, 1 / safety.rate);
  return {
    scenario,
    method,
    label: TREATMENTS[method].showsEpsilon?.(epsilon) ? `${method} ε=${epsilon}` : method,
    delta: safety.delta,
    deltaOver: safety.delta_over,
    isDeltaForEach: safety.delta_applies_to === "constraint" || TREATMENTS[method].pipeline === "published",
    epsilon,
    seed,
    duration: simulation.duration,
    controlRate: safety.rate,
    atWall: violationAtWall(timeline, simulation),
    ...figuresOf(total, {
      hasGoal: goalOf(simulation) !== undefined,
      lands: simulation.land,
      hasSpan: safety.delta_over > 0,
    }),
    ...(simulation.swarm && swarmFigures(total, simulation.swarm, safety.delta_over > 0)),
    ...(simulation.people && { people: { touched: total.touchedPerson, atFault: total.atFault } }),
    scene: sceneOf(study),
    timeline,
    paths: total.paths,
    worst: closeUp?.paths,
    worstRun: run,
  };
}

function sceneOf({ parameters }: Study): Scene {
  const { swarm } = parameters.simulation;
  const { dimensions, radius, inputNames } = buildModel(parameters);
  const goal = goalOf(parameters.simulation);
  return {
    model: parameters.model,
    safeSet: withMapFigures(parameters.safe_set),
    world: hasWorld(parameters) ? withMapFigures(parameters.simulation.world) : undefined,
    dimensions,
    robotRadius: radius,
    personRadius: parameters.simulation.people?.radius,
    inputNames: [...inputNames],
    isInMetres: Object.values(parameters.safe_set).every(({ type }) => type !== "formula"),
    robots:
      swarm &&
      lineUp(parameters, swarm).map(({ name, isUnfiltered, silentAt }) => ({
        name,
        isUnfiltered,
        fallsSilent: silentAt < Infinity,
      })),
    goal: goal && { position: goal.position, radius: goal.radius, waypoints: Object.values(goal.waypoints) },
  };
}

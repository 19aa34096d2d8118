import type { Parameters } from "../../config/Parameters.ts";
import type { SimulatedMethod } from "../../config/schema/simulation.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import type { Controller, Rehearsal } from "../Controller.ts";
import { hunt } from "./hunt.ts";
import { Judge, type Run } from "./Judge.ts";
import { TREATMENTS } from "./methods.ts";
import { Adversary } from "../pilots/Adversary.ts";
import type { Attack } from "../pilots/Attack.ts";
import { stepsOf } from "../Scenario.ts";
import { Swarm } from "../swarm/Swarm.ts";
import { SwarmJudge } from "../swarm/SwarmJudge.ts";
import { Simulator, type Stopwatch } from "../Simulator.ts";
import type { Witness } from "../Witness.ts";
import { emptyTally, type Tally } from "./Tally.ts";

/** How many runs keep their path, when paths are asked for. */
const SAMPLE_PATHS = 20;

/** Many runs of one scenario under one method. Plain data, so that it can cross threads. */
export interface Study {
  /** The scenario's name or path, as the user gave it. */
  scenario: string;
  parameters: Parameters;
  method: SimulatedMethod;
  epsilon: number;
  runs: number;
  seed: number;
  keepPaths: boolean;
  /** What the adversary's hunt has found, to save another thread from hunting again. */
  attack?: Attack;
  /** Keeps the path of any run in detail, with this step in it. */
  closeUp?: { step: number };
}

/** Makes the runs from `from` up to, but not including, `to`. */
export type BatchRunner = (from: number, to: number) => Tally;

/** Gives the witness of a robot, whose name is "" if it is alone. */
type WitnessOf = (simulator: Simulator, name: string) => Witness;

/** Compiles a study once for many batches. */
export function prepareStudy(study: Study, clock: Stopwatch, witnessOf?: WitnessOf): BatchRunner {
  const { swarm } = study.parameters.simulation;
  if (swarm) return prepareSwarm(study, new Swarm(treated(study), swarm, clock), witnessOf);
  const { simulator, baseline } = assemble(study, clock);
  const { pilot } = simulator.scenario;
  if (pilot instanceof Adversary) pilot.attack = study.attack ?? hunt(simulator, pilot, study.seed, baseline);
  simulator.witness = witnessOf?.(simulator, "");
  const judge = new Judge(simulator, baseline);
  return (from, to) => {
    const tally = emptyTally(simulator.scenario.steps);
    if (pilot instanceof Adversary) tally.attack = { plan: pilot.attack, words: pilot.describe() };
    for (let index = from; index < to; index++) {
      judge.watch(runOf(study, index, SAMPLE_PATHS), tally);
    }
    return tally;
  };
}

function prepareSwarm(study: Study, swarm: Swarm, witnessOf?: WitnessOf): BatchRunner {
  for (const { simulator, name } of swarm.members) simulator.witness = witnessOf?.(simulator, name);
  const judge = new SwarmJudge(swarm);
  return (from, to) => {
    const tally = emptyTally(stepsOf(study.parameters));
    // One run's paths fill a picture.
    for (let index = from; index < to; index++) judge.watch(runOf(study, index, 1), tally);
    return tally;
  };
}

function runOf({ seed, keepPaths, closeUp }: Study, index: number, samples: number): Run {
  return { seed, index, closeUp, keepPath: closeUp !== undefined || (keepPaths && index < samples) };
}

/** Throws ParameterError if the study cannot be run. Otherwise gives the risk of starting outside the safe set. */
export function checkStudy(study: Study): { startingRisk: number } {
  const { swarm } = study.parameters.simulation;
  if (!swarm) return checkAlone(study);
  if (TREATMENTS[study.method].createBaseline) {
    throw new ParameterError("simulation.swarm", `the method ${study.method} is for one robot alone.`);
  }
  const { members } = new Swarm(treated(study), swarm, () => 0);
  return { startingRisk: Math.max(...members.map(({ simulator }) => startingRiskOf(simulator))) };
}

function checkAlone(study: Study): { startingRisk: number } {
  const { simulator } = assemble(
    study,
    () => 0,
    () => undefined,
  );
  return { startingRisk: startingRiskOf(simulator) };
}

function startingRiskOf({ pipeline, initialBelief }: Simulator): number {
  const { safeSet, parameters } = pipeline.robot;
  return safeSet.assessRisk(initialBelief, parameters.safety.delta).risk;
}

/** The parameters, with the study's method and ε. */
function treated({ parameters, method, epsilon }: Study): Parameters {
  return { ...parameters, safety: { ...parameters.safety, epsilon, method: TREATMENTS[method].pipeline } };
}

/** The simulator of a study, and its baseline if the method is one. */
export function assemble(
  study: Study,
  clock: Stopwatch,
  rehearser = rehearse,
): { simulator: Simulator; baseline: Controller | undefined } {
  const { createBaseline } = TREATMENTS[study.method];
  const parameters = treated(study);
  const simulator = new Simulator(parameters, clock);
  const { model, safeSet } = simulator.pipeline.robot;
  const baseline = createBaseline?.({
    parameters,
    model,
    safeSet,
    period: 1 / parameters.safety.rate,
    rehearse: (rehearsal) => {
      rehearser(simulator, rehearsal);
    },
  });
  return { simulator, baseline };
}

function rehearse(simulator: Simulator, { controller, runs, observe }: Rehearsal): void {
  const { scenario } = simulator;
  for (let run = 0; run < runs; run++) {
    simulator.start(`rehearsal/${run}`, controller);
    for (let record = simulator.decide(); record; record = simulator.decide()) {
      observe(record.time, scenario.robot.state, record.belief);
      if (scenario.hasArrived()) break;
      simulator.advance();
    }
  }
}

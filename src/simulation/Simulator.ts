import { buildRobot } from "../config/buildRobot.ts";
import type { Parameters } from "../config/Parameters.ts";
import { Belief } from "../estimation/Belief.ts";
import { Pipeline } from "../pipeline/Pipeline.ts";
import type { StepRecord } from "../pipeline/StepRecord.ts";
import { baselineStep } from "./baselines/baselineStep.ts";
import type { Controller, SimulatedStep } from "./Controller.ts";
import { Tracker } from "./crowd/Tracker.ts";
import { Scenario, type Seat } from "./Scenario.ts";
import { SightingReader } from "./SightingReader.ts";
import type { Witness } from "./Witness.ts";
import type { SimulatedMeasurement } from "./world/SimulatedSensor.ts";
import type { SimulatedSighting } from "./world/sight/SimulatedScanner.ts";
import { startingModel } from "./world/trueModel.ts";

/** Seconds from any origin, for timing the controller. */
export type Stopwatch = () => number;

/**
 * The closed loop, one control step at a time: a world, a pilot, and the pipeline that the nodes run.
 *
 *     simulator.start(runKey);
 *     for (let record = simulator.decide(); record; record = simulator.decide()) {
 *       look(record);
 *       simulator.advance();
 *     }
 */
export class Simulator {
  readonly scenario: Scenario;
  readonly pipeline: Pipeline;
  readonly initialBelief: Belief;
  /** How many have been made in this run. */
  step = 0;
  /** Of the last `decide`. There is none if a baseline only held its input. */
  computingSeconds: number | undefined;
  /** m. How deep the robot has been in a solid thing in this run, looked at after every tick: 0 if never. */
  penetration = 0;
  /** A pipeline that can steer to a goal is given this one, in place of the pilot's reference. */
  goal: readonly number[] | undefined;
  witness: Witness | undefined;

  readonly #clock: Stopwatch;
  readonly #reader: SightingReader;
  readonly #tracker: Tracker | undefined;
  #baseline: Controller | undefined;
  /** Whether the pipeline took the `goal`. */
  #isSteering = false;

  constructor(parameters: Parameters, clock: Stopwatch, seat?: Seat) {
    this.scenario = new Scenario(parameters, seat);
    const robot = buildRobot({ ...parameters, model: startingModel(parameters) });
    this.pipeline = new Pipeline(robot, { forecast: "never" });
    this.initialBelief = Belief.initial(robot.model);
    this.#clock = clock;
    this.#reader = new SightingReader(robot);
    const { people } = parameters.simulation;
    this.#tracker = people && new Tracker(people, robot.safeSet);
  }

  /** Runs with the same key have the same noise. A baseline takes the place of the pipeline's filter. */
  start(runKey: string, baseline?: Controller): void {
    this.scenario.restart(runKey);
    this.#tracker?.restart(runKey);
    this.switchOn(baseline);
  }

  /** The robot's own part of `start`, in a world that has been restarted. */
  switchOn(baseline?: Controller): void {
    this.pipeline.reset(0, this.initialBelief);
    baseline?.reset();
    this.#baseline = baseline;
    this.step = this.penetration = 0;
    this.#reader.reset();
    this.#feel();
  }

  /** Chooses the command, and sends it. Undefined when the time is up, or the model has run away to infinity. */
  decide(): SimulatedStep | undefined {
    const { world, robot, pilot, steps } = this.scenario;
    const { time } = world;
    const belief = this.step < steps ? this.pipeline.estimator.beliefAt(time) : undefined;
    if (!belief) return undefined;
    this.#reader.follow(belief);
    const reference = pilot.reference(time, belief.mean);

    const before = this.#clock();
    const baseline = this.#baseline;
    const record = baseline
      ? baselineStep(baseline, this.pipeline, { time, belief, reference })
      : this.#filter(time, belief, reference);
    this.computingSeconds = baseline?.held ? undefined : this.#clock() - before;

    for (let i = 0; i < robot.command.length; i++) robot.command[i] = record.command[i];
    this.pipeline.recordCommand(time, record.command);
    this.witness?.decided(record, { reference, goal: this.#isSteering ? this.goal : undefined });
    return record;
  }

  /** Holds the command for one control period. */
  advance(): void {
    const { world, ticksPerStep } = this.scenario;
    for (let tick = 0; tick < ticksPerStep; tick++) {
      world.tick();
      this.perceive();
    }
    this.step++;
  }

  /** The robot's own part of a tick, once the world has moved. */
  perceive(): void {
    const { world, robot } = this.scenario;
    robot.sense(world.time, this.#hear);
    robot.look(world.time, this.#see);
    this.#feel();
  }

  #feel(): void {
    const { gapAt, robot, crowd, world } = this.scenario;
    crowd?.follow(world.time);
    const changes = crowd && this.#tracker?.report(world.time, crowd.people);
    if (changes) this.witness?.tracked(changes);
    if (gapAt) this.penetration = Math.max(this.penetration, -gapAt(robot.state));
  }

  #filter(time: number, belief: Belief, reference: Float64Array): SimulatedStep {
    // The pilot needed the belief first. Handing it over saves estimating twice.
    this.pipeline.setBelief(belief);
    this.#isSteering = this.goal !== undefined && this.pipeline.setGoal(this.goal);
    if (!this.#isSteering) this.pipeline.setReference(time, reference);
    const record = this.pipeline.step(time);
    if (!isComplete(record)) throw new Error("The pipeline has a belief, yet gave no command.");
    return record;
  }

  readonly #hear = (measurement: SimulatedMeasurement): void => {
    this.witness?.measured(measurement);
    this.pipeline.measure(measurement, measurement.stamp);
    this.#baseline?.measured?.(measurement);
  };

  readonly #see = (sighting: SimulatedSighting): void => {
    this.witness?.sighted(sighting);
    const observation = this.#reader.read(sighting, this.scenario.world.time);
    if (!observation) return;
    if (this.#baseline) this.#baseline.observed?.(observation);
    else this.pipeline.observe(observation);
  };
}

function isComplete(record: StepRecord): record is StepRecord & SimulatedStep {
  return record.belief !== undefined && record.command !== undefined;
}

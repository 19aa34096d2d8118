import type { Parameters } from "../config/Parameters.ts";
import { LIMITS } from "../input/limits.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { suggest } from "../input/suggest.ts";
import { Crowd } from "./crowd/Crowd.ts";
import { Adversary } from "./pilots/Adversary.ts";
import { Follower } from "./pilots/Follower.ts";
import { Navigator } from "./pilots/Navigator.ts";
import { Operator } from "./pilots/Operator.ts";
import { type Pilot, TIME_TOLERANCE } from "./pilots/Pilot.ts";
import { Vandal } from "./pilots/Vandal.ts";
import { lineUp } from "./swarm/lineUp.ts";
import { checkWorld } from "./world/checkWorld.ts";
import { gapTo } from "./world/gapTo.ts";
import { type Clearance, Geometry } from "./world/Geometry.ts";
import { Solids } from "./world/sight/Solids.ts";
import type { SimulatedRobot } from "./world/SimulatedRobot.ts";
import { World } from "./world/World.ts";

/** Hz. The truth is integrated at least this often, and as often as the fastest sensor reads it. */
const LEAST_TICK_RATE = 100;
const DEFAULT_OPERATOR = { aim: "x", period: 5, effort: 1 } as const;

/** For a robot that is one of many: the world that it joins, and a pilot in place of the scenario's. */
export interface Seat {
  world?: World | undefined;
  pilot?: ((robot: SimulatedRobot, world: World) => Pilot) | undefined;
}

/** Everything in a simulation but the estimator and the controller: the world, its robot, and the source of references. */
export class Scenario {
  /** Control steps in a run. */
  readonly steps: number;
  readonly ticksPerStep: number;
  /** Hz. */
  readonly tickRate: number;
  readonly world: World;
  readonly robot: SimulatedRobot;
  readonly pilot: Pilot;
  /** From the solid things of `simulation.world`, if there are any. */
  readonly gapAt: Clearance | undefined;
  readonly crowd: Crowd | undefined;

  constructor(parameters: Parameters, seat: Seat = {}) {
    const { simulation: settings, sensors, safety } = parameters;
    checkParts(parameters);
    const rates = [sensors, settings.zones, parameters.perception, settings.perception].flatMap((block) =>
      Object.values<{ rate?: number }>(block).map(({ rate }) => rate ?? 0),
    );
    rates.push(settings.swarm?.link.rate ?? 0);
    this.ticksPerStep = Math.max(1, Math.ceil(Math.max(LEAST_TICK_RATE, ...rates) / safety.rate - TIME_TOLERANCE));
    this.tickRate = safety.rate * this.ticksPerStep;
    this.steps = stepsOf(parameters);
    if (this.steps * this.ticksPerStep > LIMITS.stepsPerRun) {
      const reason = `at ${this.tickRate} Hz, a run would have more than ${LIMITS.stepsPerRun} steps.`;
      throw new ParameterError("simulation.duration", reason);
    }

    checkWorld(parameters);
    this.world = seat.world ?? new World(new Geometry(parameters.safe_set), this.tickRate, new Solids(settings.world));
    this.robot = this.world.add(parameters);
    this.gapAt = hasWorld(parameters) ? gapTo(settings.world, this.robot.model) : undefined;
    this.crowd = settings.people && new Crowd(settings.people, this.robot, settings.duration);
    this.pilot = seat.pilot?.(this.robot, this.world) ?? choosePilot(this.robot, parameters);
  }

  hasArrived(): boolean {
    const { pilot } = this;
    return (pilot instanceof Navigator || pilot instanceof Follower) && pilot.hasArrived(this.robot.state);
  }

  /** Sets up the run that `runKey` names. */
  restart(runKey: string): void {
    this.world.restart(runKey);
    this.crowd?.restart(runKey);
    this.pilot.restart(runKey);
  }
}

/** Throws ParameterError unless the parameters can be simulated. */
export function checkScenario(parameters: Parameters): void {
  const { swarm } = parameters.simulation;
  new Scenario(swarm ? lineUp(parameters, swarm)[0].parameters : parameters);
}

export function stepsOf({ simulation, safety }: Parameters): number {
  return Math.max(1, Math.round(simulation.duration * safety.rate));
}

export function hasWorld({ simulation }: Parameters): boolean {
  return Object.keys(simulation.world).length > 0;
}

/** A vandal takes the sticks from whoever steers to the goal, so that one file serves both. */
export function goalOf({ goal, operator }: Parameters["simulation"]): Parameters["simulation"]["goal"] {
  return operator?.aim === "vandal" ? undefined : goal;
}

function choosePilot(robot: SimulatedRobot, { simulation, safe_set }: Parameters): Scenario["pilot"] {
  const { model } = robot;
  const { lqr, operator = DEFAULT_OPERATOR } = simulation;
  const goal = goalOf(simulation);
  if (goal) return goal.follow ? new Follower(robot, goal, goal.follow) : new Navigator(model, goal, lqr);
  if (operator.aim === "adversary") return new Adversary(model, { ...simulation.world, ...safe_set }, operator);
  return operator.aim === "vandal" ? new Vandal(model, operator) : new Operator(model, operator);
}

function checkParts(parameters: Parameters): void {
  const { simulation, sensors, perception, safe_set } = parameters;
  const names = Object.keys(sensors);
  if (names.length === 0) throw new ParameterError("sensors", "a simulated robot needs at least one.");
  if (Object.keys(safe_set).length === 0 && !hasWorld(parameters) && !simulation.people) {
    throw new ParameterError("safe_set", "a simulation needs one to judge by, or a simulation.world.");
  }
  if (goalOf(simulation) && simulation.operator) {
    throw new ParameterError("simulation.operator", "a scenario has an operator or a goal, not both.");
  }
  if (simulation.lqr && !simulation.goal) throw new ParameterError("simulation.lqr", "there is no goal to steer to.");
  if (simulation.lqr && simulation.goal?.follow) {
    throw new ParameterError("simulation.lqr", "a goal is steered to by LQR or by a follower, not both.");
  }

  const checkSensor = (key: string, name: string, known = names): void => {
    if (!known.includes(name)) throw new ParameterError(key, `there is no sensor "${name}". ${suggest(name, known)}`);
  };
  for (const name of Object.keys(simulation.perception)) {
    checkSensor(`simulation.perception.${name}`, name, Object.keys(perception));
  }
  for (const name of Object.keys(simulation.sensors)) checkSensor(`simulation.sensors.${name}`, name);
  for (const [name, { sensor, min, max }] of Object.entries(simulation.zones)) {
    checkSensor(`simulation.zones.${name}.sensor`, sensor);
    if (min.some((low, axis) => low >= max[axis])) {
      throw new ParameterError(`simulation.zones.${name}.max`, "must be above min in every coordinate.");
    }
  }
}

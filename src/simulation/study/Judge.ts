import type { Controller, SimulatedStep } from "../Controller.ts";
import { TimedLanding } from "./TimedLanding.ts";
import { Adversary } from "../pilots/Adversary.ts";
import { Operator } from "../pilots/Operator.ts";
import type { PathPoint } from "./SimulationResult.ts";
import type { Simulator } from "../Simulator.ts";
import type { Clearance } from "../world/Geometry.ts";
import { Odometer } from "./Odometer.ts";
import { StandoffGauge } from "./StandoffGauge.ts";
import { addRun, addSample } from "./statistics.ts";
import type { Tally } from "./Tally.ts";
import { thinned } from "./thinned.ts";

/** What the robot has seen is kept for the first few paths: every so many seconds, and only so often. */
const SEEN = { paths: 3, every: 0.5, most: 120 };
/** A close-up is played, so it is kept in more detail. */
const CLOSE_UP = { points: 3000, seen: { every: 0.2, most: 600 } };

export interface Run {
  seed: number;
  index: number;
  keepPath: boolean;
  /** See `Study`. */
  closeUp?: { step: number };
}

/** Adds what happened in each run to a tally. Only the margin is taken from the filter's safe set: the rest is the world's. */
export class Judge {
  readonly #simulator: Simulator;
  readonly #baseline: Controller | undefined;
  readonly #delta: number;
  readonly #period: number;
  /** How many steps `safety.delta_over` is. */
  readonly #stepsOfPromise: number;
  readonly #clearanceAt: Clearance;
  readonly #gauge: StandoffGauge;
  readonly #odometer: Odometer | undefined;
  readonly #landing: TimedLanding | undefined;

  /** Counts of steps in the present run. */
  readonly #steps = { all: 0, outside: 0, beliefUnsafe: 0, infeasible: 0 };
  #clearance = NaN;
  #leastClearance = Infinity;
  /** The crowd's count at the last step. */
  #faults = 0;
  /** The first step at which the present run is not yet counted as lately outside. */
  #countedUntil = 0;
  /** When the kept path next holds what has been seen. */
  #seenDue = Infinity;
  #run: Run = { seed: 0, index: 0, keepPath: false };
  #keptState: string | undefined;

  /** `gapToPeers`, in m, saves measuring to each of the other robots. */
  constructor(simulator: Simulator, baseline?: Controller, gapToPeers?: () => number) {
    const { world, robot, gapAt } = simulator.scenario;
    const { safety, simulation } = simulator.pipeline.robot.parameters;
    this.#simulator = simulator;
    this.#baseline = baseline;
    this.#delta = simulator.pipeline.supervisor.perInstant.delta;
    this.#period = 1 / safety.rate;
    this.#stepsOfPromise = Math.round(safety.delta_over * safety.rate);
    const inWorld = world.clearanceFor(robot, gapToPeers && []);
    const inSafeSet: Clearance = gapToPeers ? (state) => Math.min(inWorld(state), gapToPeers()) : inWorld;
    this.#clearanceAt = gapAt ? (state) => Math.min(inSafeSet(state), gapAt(state)) : inSafeSet;
    this.#odometer = gapAt && new Odometer(robot);
    this.#gauge = new StandoffGauge(robot.model, this.#clearanceAt);
    this.#landing = simulation.land ? new TimedLanding(simulator.pipeline.robot, robot) : undefined;
  }

  watch(run: Run, tally: Tally): void {
    const points: PathPoint[] = [];
    this.#simulator.start(`${run.seed}/${run.index}`, this.#baseline);
    this.begin(run);
    this.#fly(tally, run.keepPath ? points : undefined);
    this.end(run, points, tally);
  }

  /** Whoever flies the run itself calls this, `judgeStep` for each step, and `end`. */
  begin(run: Run): void {
    Object.assign(this.#steps, { all: 0, outside: 0, beliefUnsafe: 0, infeasible: 0 });
    this.#landing?.restart();
    this.#leastClearance = Infinity;
    this.#countedUntil = this.#faults = 0;
    this.#seenDue = run.closeUp || run.index < SEEN.paths ? 0 : Infinity;
    this.#run = run;
    this.#odometer?.restart();
  }

  end(run: Run, points: PathPoint[], tally: Tally): void {
    const steps = this.#steps;
    tally.runs++;
    const hasTouched = this.#simulator.penetration > 0;
    const collided = hasTouched || steps.outside > 0;
    if (collided) tally.collisions++;
    if (hasTouched) tally.touches++;
    const { crowd } = this.#simulator.scenario;
    if (crowd?.hasTouched) tally.touchedPerson++;
    if (crowd?.faults) tally.atFault++;
    if (this.#odometer) addSample(tally.distance, this.#odometer.distance);
    addRun(tally.beliefUnsafe, steps.beliefUnsafe, steps.all);
    addRun(tally.infeasible, steps.infeasible, steps.all);
    if (this.#simulator.scenario.pilot instanceof Adversary && Number.isFinite(this.#leastClearance)) {
      addSample(tally.standoff, this.#leastClearance);
    }
    if (run.keepPath) tally.paths.push({ run: run.index, collided, points });
    if (this.#landing) this.#judgeLanding(this.#landing, tally);
  }

  #fly(tally: Tally, points: PathPoint[] | undefined): void {
    const simulator = this.#simulator;
    const { pilot, steps } = simulator.scenario;
    const landing = this.#landing;
    for (let record = simulator.decide(); record; record = simulator.decide()) {
      this.judgeStep(record, tally);
      if (pilot instanceof Operator && pilot.turnsBy(record.time + this.#period)) this.#judgeStandoff(pilot, tally);
      landing?.follow(record);

      const hasTouched = simulator.penetration > 0;
      const hasArrived = !hasTouched && simulator.scenario.hasArrived();
      if (hasArrived) addSample(tally.timeToGoal, record.time);
      const isOver = hasArrived || (landing !== undefined && record.time >= landing.touchdown);
      const isLast = isOver || hasTouched;
      if (points && (isLast || this.isWorthKeeping(record, tally))) points.push(this.pathPoint(record, isLast));
      if (hasTouched) break;
      if (isOver) return;
      simulator.advance();
    }
    // A robot that has crashed, or whose model ran away to infinity, is not coming back.
    for (let step = this.#steps.all; step < steps; step++) this.countOutside(step, tally);
  }

  countOutside(step: number, { outside, latelyOutside }: Tally): void {
    this.#steps.outside++;
    outside[step]++;
    const until = Math.min(outside.length, step + this.#stepsOfPromise + 1);
    for (let later = Math.max(step, this.#countedUntil); later < until; later++) latelyOutside[later]++;
    this.#countedUntil = until;
  }

  judgeStep({ state, belief, command }: SimulatedStep, tally: Tally): void {
    const { step, computingSeconds, penetration, scenario, pipeline } = this.#simulator;
    const steps = this.#steps;
    const fromThings = penetration > 0 ? -penetration : this.#clearanceAt(scenario.robot.state);
    const clearance = (this.#clearance = Math.min(fromThings, this.#fromPeople()));
    this.#odometer?.follow();
    const margin = pipeline.robot.safeSet.assessRisk(belief, this.#delta).margin;
    steps.all++;
    if (clearance < this.#leastClearance) this.#leastClearance = clearance;
    if (clearance < tally.worst.clearance) {
      tally.worst.run = this.#run.index;
      tally.worst.step = step;
      tally.worst.clearance = clearance;
    }
    if (margin < 0) steps.beliefUnsafe++;
    if (state === "infeasible" || state === "fault") steps.infeasible++;
    if (clearance < 0) this.countOutside(step, tally);

    let squared = 0;
    for (let i = 0; i < command.length; i++) squared += command[i] * command[i];
    addSample(tally.inputNorm, Math.sqrt(squared));
    if (computingSeconds !== undefined) addSample(tally.stepMicroseconds, 1e6 * computingSeconds);

    // An empty safe set leaves an endless margin.
    if (!Number.isFinite(clearance) || !(margin > -Infinity)) return;
    const span = Math.floor(step / tally.stepsPerSpan);
    tally.spanSteps[span]++;
    tally.marginSum[span] += margin;
    tally.clearanceSum[span] += clearance;
    if (margin < tally.worstMargin[span]) tally.worstMargin[span] = margin;
  }

  /** Someone who walks into the robot does not put it outside: only a touch that is its fault does. */
  #fromPeople(): number {
    const { crowd } = this.#simulator.scenario;
    if (!crowd) return Infinity;
    const isAtFault = crowd.faults > this.#faults;
    this.#faults = crowd.faults;
    return isAtFault ? Math.min(crowd.gap, -Number.EPSILON) : Math.max(crowd.gap, 0);
  }

  #judgeStandoff(operator: Operator, tally: Tally): void {
    const { state } = this.#simulator.scenario.robot;
    const standoff = operator.settings.aim === "x" ? this.#gauge.alongX(state, operator.direction[0]) : this.#clearance;
    if (Number.isFinite(standoff)) addSample(tally.standoff, standoff);
  }

  /** Flies on unjudged after touchdown, to see when the set empties rather than take the forecast's word for it. */
  #judgeLanding(landing: TimedLanding, tally: Tally): void {
    const simulator = this.#simulator;
    const hasLanded = simulator.scenario.world.time >= landing.touchdown;
    while (hasLanded && landing.emptyAt === Infinity && simulator.step < simulator.scenario.steps) {
      simulator.advance();
      const record = simulator.decide();
      if (!record) break;
      landing.follow(record);
    }
    if (hasLanded) addSample(tally.landedAt, landing.touchdown);
    if (hasLanded && landing.touchdown < landing.emptyAt) tally.landedInTime++;
    if (landing.emptyAt < Infinity) addSample(tally.emptyAt, landing.emptyAt);
  }

  isWorthKeeping({ state }: SimulatedStep, { stepsPerSpan }: Tally): boolean {
    const { step, scenario } = this.#simulator;
    const { closeUp } = this.#run;
    if (!closeUp) return step % stepsPerSpan === 0;
    const stride = Math.ceil((scenario.steps * scenario.world.robots.length) / CLOSE_UP.points);
    return step === closeUp.step || state !== this.#keptState || step % Math.min(stride, stepsPerSpan) === 0;
  }

  pathPoint(record: SimulatedStep, isLast: boolean): PathPoint {
    const { scenario, pipeline } = this.#simulator;
    const { robot } = scenario;
    const truth = { position: [...robot.position()], body: robot.points(), clearance: this.#clearance };
    const point: PathPoint = { ...record.createSnapshot(), truth };
    const { closeUp } = this.#run;
    if (closeUp) point.mean = [...record.belief.mean];
    this.#keptState = record.state;
    if (scenario.crowd) point.truth.people = scenario.crowd.people;
    const { heading } = robot.model;
    if (point.heading !== undefined && heading !== undefined) point.truth.heading = robot.state[heading];
    const isDue = record.time >= this.#seenDue || (isLast && this.#seenDue < Infinity);
    const seen = isDue && !this.#baseline ? pipeline.record.getSeen() : undefined;
    if (!seen) return point;
    const { every, most } = closeUp ? CLOSE_UP.seen : SEEN;
    this.#seenDue = record.time + Math.max(every, (scenario.steps * this.#period) / most);
    return { ...point, seen: thinned(seen) };
  }
}

import { parseRobot } from "./config/parseParameters.ts";
import { readRobot } from "./config/readParameterFile.ts";
import { Belief } from "./estimation/Belief.ts";
import type { MeasurementOutcome } from "./estimation/specs.ts";
import { checkKeys, checkName, checkTime, checkVector, isNumbers } from "./input/arguments.ts";
import { InputError } from "./input/InputError.ts";
import { suggest } from "./input/suggest.ts";
import { listConfigurationWarnings } from "./filter/warnings/configurationWarnings.ts";
import { listPeerWarnings } from "./filter/warnings/peerWarnings.ts";
import { DatedUpdates } from "./library/DatedUpdates.ts";
import type {
  BeliefFilterOptions,
  FilterStatus,
  GaussianBelief,
  MeasurementOptions,
  MovingObstacle,
  ObservationOptions,
  ObservationOutcome,
  PeerOptions,
  RobotParameters,
} from "./library/types.ts";
import { checkBelief, checkObstacle, checkPeerBelief, warnOfZeroVariance } from "./library/validation.ts";
import { checkGrid } from "./messages/checkGrid.ts";
import { MapFeed, type OccupancyGrid } from "./messages/MapFeed.ts";
import { type PerceptionReader, perceptionReaders } from "./messages/perception/PerceptionReader.ts";
import type { PerceptionMessage } from "./messages/perception/types.ts";
import { robotContext } from "./messages/robotContext.ts";
import { Pipeline } from "./pipeline/Pipeline.ts";
import { runToCompletion } from "./safeSet/map/traceRings.ts";

/** The key of the given belief among the dated updates, where the keys of obstacles are their names. */
const BELIEF_KEY = Symbol("belief");

/**
 * One robot's estimator and safety filter: the code that the nodes run, without ROS. It reads no clock. Each `time`
 * is the present, in seconds on any one clock. If that clock goes back, everything keeps its age.
 *
 * ```ts
 * const robot = new BeliefFilter("robot.yaml");
 * robot.measure(time, "gps", [0.2, 1.4]);
 * const command = robot.filter(time, [1, 0]);
 * ```
 */
export class BeliefFilter {
  /** The model's own states, then its disturbances and its sensors' biases. */
  readonly stateNames: readonly string[];
  readonly inputNames: readonly string[];

  readonly #pipeline: Pipeline;
  readonly #warn: NonNullable<BeliefFilterOptions["onWarning"]>;
  readonly #readers: readonly PerceptionReader[];
  /** Filled by `setBelief`. */
  readonly #given: Belief;
  readonly #datedUpdates: DatedUpdates<string | typeof BELIEF_KEY>;

  /** Takes the path of a parameter file, or the parameters themselves. Throws InputError. */
  constructor(parameters: string | RobotParameters, options: BeliefFilterOptions = {}) {
    checkKeys("The options", options, ["onWarning"]);
    const { onWarning = () => undefined } = options;
    const robot = typeof parameters === "string" ? readRobot(parameters) : parseRobot(parameters);
    this.#warn = onWarning;
    this.#pipeline = new Pipeline(robot, { warn: onWarning });
    const { model, parameters: checked } = robot;
    const { clock } = this.#pipeline;
    this.#datedUpdates = new DatedUpdates(clock);
    this.#readers = perceptionReaders(robotContext(model, checked, onWarning, clock), checked.perception);
    this.#given = new Belief(robot.model.size);
    for (const caution of listConfigurationWarnings(robot)) onWarning("caution", caution);
    this.stateNames = [...robot.model.stateNames];
    this.inputNames = [...robot.model.inputNames];
  }

  /** Fuses one reading of the sensor with this name. NaN stands for a value that was not measured. */
  measure(
    time: number,
    sensor: string,
    values: ArrayLike<number>,
    options: MeasurementOptions = {},
  ): MeasurementOutcome {
    const now = this.#updateClock(time);
    const names = this.#pipeline.robot.model.sensors.map(({ name }) => name);
    checkName("A sensor", sensor);
    if (!names.includes(sensor)) {
      throw new InputError(`There is no sensor "${sensor}". ${suggest(sensor, names)}`.trim());
    }
    checkKeys("A measurement's options", options, ["stamp", "variances"]);
    const { variances } = options;
    const stamp = options.stamp === undefined ? now : options.stamp && this.#convertStamp(options.stamp);
    // JSON writes NaN as null, which would otherwise be fused as a reading of 0.
    if (!isNumbers(values) || (variances !== undefined && !isNumbers(variances))) {
      this.#warn(`invalid:${sensor}`, `Sensor "${sensor}": a measurement was dropped: it must be a list of numbers.`);
      return "invalid";
    }
    return this.#pipeline.measure({ sensor: names.indexOf(sensor), stamp, values, variances }, now);
  }

  /** Takes in a LaserScan, PointCloud2 or Range, with the ROS message's fields, from `perception.NAME`. */
  observe(
    time: number,
    name: string,
    message: PerceptionMessage,
    options: ObservationOptions = {},
  ): ObservationOutcome {
    const now = this.#updateClock(time);
    checkName("A sensor", name);
    const reader = this.#readers.find((each) => each.name === name);
    if (!reader) {
      const names = this.#readers.map((each) => each.name);
      throw new InputError(`There is no "${name}" under perception. ${suggest(name, names)}`.trim());
    }
    checkKeys("An observation's options", options, ["stamp", "orientation"]);
    const observation = reader.read(message, now, options);
    if (typeof observation === "string") return observation;
    this.#pipeline.observe(observation, now);
    return "read";
  }

  /** Says what drives the robot from now on, when that is not what `filter` returned. */
  command(time: number, input: ArrayLike<number>): void {
    const now = this.#updateClock(time);
    checkVector("The command", input, this.inputNames);
    this.#pipeline.recordCommand(now, input);
  }

  /** The estimate from the measurements so far, predicted to `time`. Undefined until the position is measured. */
  belief(time: number): GaussianBelief | undefined {
    const belief = this.#pipeline.estimator.beliefAt(this.#updateClock(time));
    if (!belief) return undefined;
    const { mean, covariance, size } = belief;
    const row = (i: number) => Array.from(covariance.subarray(i * size, (i + 1) * size));
    return { mean: Array.from(mean), covariance: this.stateNames.map((_, i) => row(i)) };
  }

  /** Gives `filter` the belief of an estimator of your own, which then takes the place of ours until `reset`. */
  setBelief(time: number, belief: GaussianBelief): void {
    checkTime(time);
    const covariance = checkBelief(belief, this.stateNames);
    warnOfZeroVariance(this.#pipeline.robot.model, belief.covariance, this.#warn);
    const given = this.#given;
    given.mean.set(belief.mean);
    given.covariance.set(covariance);
    this.#datedUpdates.applyOrDefer(BELIEF_KEY, time, (monotonicTime) => {
      given.time = given.lastMeasurement = monotonicTime;
      this.#pipeline.setBelief(given);
    });
  }

  /**
   * The safe input nearest to `reference`, which is taken to be sent to the robot now. Without a new reference the last
   * one holds until its timeout, and then the robot brakes. Undefined while stopping needs a belief and there is none.
   */
  filter(time: number, reference?: ArrayLike<number>): number[] | undefined {
    const now = this.#updateClock(time, { isStep: true });
    const pipeline = this.#pipeline;
    // A planner's fault must not end the control loop, which still has to brake.
    if (reference && !pipeline.setReference(now, reference)) {
      this.#warn("reference", `Dropped a reference: it must hold finite values of ${this.inputNames.join(", ")}.`);
    }
    const { command } = pipeline.step(now);
    if (command) pipeline.recordCommand(now, command);
    return command && Array.from(command);
  }

  /**
   * Asks for a velocity along the axes of the position, in place of an input: call `filter` without a reference. It
   * times out as a reference does. A drone holds its place on each axis whose velocity is zero.
   */
  setVelocity(time: number, velocity: ArrayLike<number>): void {
    const now = this.#updateClock(time);
    this.#checkVelocityController();
    if (!isNumbers(velocity) || !this.#pipeline.setVelocity(now, velocity)) this.#warnOfTarget("velocity");
  }

  /** Asks likewise for a position to go to. It stands until another reference, a jump of the belief or `reset`. */
  setGoal(time: number, position: ArrayLike<number>): void {
    this.#updateClock(time);
    this.#checkVelocityController();
    if (!isNumbers(position) || !this.#pipeline.setGoal(position)) this.#warnOfTarget("goal");
  }

  /** What the last call of `filter` did, and why. */
  status(): FilterStatus {
    const { record } = this.#pipeline;
    return { ...record.getStatus(), timeToEmpty: record.getTimeToEmpty() };
  }

  /** Adds an obstacle that is at `center` at this time, or replaces the one of that name. */
  setObstacle(time: number, name: string, obstacle: MovingObstacle): void {
    checkTime(time);
    checkName("An obstacle", name);
    checkObstacle(name, obstacle);
    const copy = copyObstacle(obstacle);
    this.#datedUpdates.apply(name, time, (monotonicTime) => {
      this.#pipeline.robot.safeSet.updateObstacles([[name, { ...copy, time: monotonicTime }]]);
    });
  }

  /**
   * Gives the map `safe_set.NAME` a new grid: an OccupancyGrid with the ROS message's fields, in the filter's frame.
   * It throws InputError for a bad one, and the last stays in force.
   */
  setMap(name: string, grid: OccupancyGrid): void {
    checkName("A map", name);
    const { model, parameters, safeSet } = this.#pipeline.robot;
    const source = safeSet.maps.find((each) => each.name === name);
    if (!source) {
      const names = safeSet.maps.map((each) => each.name);
      throw new InputError(`There is no map "${name}" under safe_set. ${suggest(name, names)}`.trim());
    }
    const checked = checkGrid(grid, parameters.frame);
    const feed = new MapFeed(robotContext(model, parameters, this.#warn), source);
    runToCompletion(feed.take(checked));
    feed.place(0);
  }

  /** Removes an obstacle, or a sphere or cylinder of the parameters. */
  removeObstacle(name: string): void {
    checkName("An obstacle", name);
    this.#pipeline.robot.safeSet.updateObstacles([[name, undefined]]);
    this.#datedUpdates.cancel(name);
  }

  /**
   * Keeps clear of another robot, from now until `removePeer`. `belief` is what its `belief()` gave. It throws
   * InputError for a bad one, and the last good one keeps ageing.
   */
  setPeer(time: number, name: string, belief: GaussianBelief, options: PeerOptions = {}): void {
    const now = this.#updateClock(time);
    checkName("A peer", name);
    const covariance = checkPeerBelief(name, belief, options);
    const { stamp, radius, runsFilter = true, stateNames } = options;
    const peerBelief = {
      time: stamp === undefined ? now : this.#convertStamp(stamp),
      mean: belief.mean,
      covariance,
      stateNames,
    };
    const { robot } = this.#pipeline;
    const isFirst = !robot.supervisor.peers;
    const refusal = this.#pipeline.setPeer(now, name, peerBelief, { radius, runsFilter });
    if (isFirst) for (const caution of listPeerWarnings(robot)) this.#warn("caution", caution);
    if (refusal !== undefined) throw new InputError(refusal);
  }

  /** Forgets a peer, such as one that has landed for good. */
  removePeer(name: string): void {
    checkName("A peer", name);
    this.#pipeline.removePeer(name);
  }

  /** Forgets the belief, the reference, the commands and what was observed. Obstacles and peers stay. */
  reset(time: number): void {
    this.#pipeline.reset(this.#updateClock(time));
    this.#datedUpdates.cancel(BELIEF_KEY);
    for (const reader of this.#readers) reader.reset();
  }

  /** Returns `time` as monotonic time. */
  #updateClock(time: number, { isStep = false } = {}): number {
    checkTime(time);
    const { clock } = this.#pipeline;
    const now = isStep ? clock.updateAtStep(time) : clock.update(time);
    this.#datedUpdates.resolve(isStep);
    return now;
  }

  /** A stamp that is not a finite number is returned unchanged, for its consumer to reject. */
  #convertStamp(stamp: number): number {
    return Number.isFinite(stamp) ? this.#pipeline.clock.convertStamp(stamp) : stamp;
  }

  #checkVelocityController(): void {
    if (this.#pipeline.supervisor.velocityController) return;
    throw new InputError(
      "This robot takes no velocity or goal: its inputs cannot move it from rest in every direction.",
    );
  }

  #warnOfTarget(what: string): void {
    this.#warn("reference", `Dropped a ${what}: it must hold ${this.#pipeline.robot.model.dimensions} finite values.`);
  }
}

/** The caller may reuse its arrays. */
function copyObstacle(obstacle: MovingObstacle): MovingObstacle {
  const { center, velocity, covariance } = obstacle;
  return {
    ...obstacle,
    center: Array.from(center),
    ...(velocity && { velocity: Array.from(velocity) }),
    ...(covariance && { covariance: covariance.map((row) => Array.from(row)) }),
  };
}

import type { Robot } from "../../config/buildRobot.ts";
import type { Parameters } from "../../config/Parameters.ts";
import { isWritten } from "../../config/validate.ts";
import type { Belief } from "../../estimation/Belief.ts";
import type { Measurement, Warn } from "../../estimation/specs.ts";
import { BeliefStream } from "../../messages/BeliefStream.ts";
import type { PeerFeed } from "../../messages/PeerFeed.ts";
import { type PerceptionReader, perceptionReaders } from "../../messages/perception/PerceptionReader.ts";
import { type RobotContext, robotContext } from "../../messages/robotContext.ts";
import type { StepRecord } from "../../pipeline/StepRecord.ts";
import { LandingWatch } from "./LandingWatch.ts";
import { ReadingCount } from "./ReadingCount.ts";
import { TapedPipeline } from "./TapedPipeline.ts";

const WARNING_KINDS = 100;

/** The pipeline, with a count of what became of its input. */
export class ReplayedRobot {
  readonly parameters: Parameters;
  readonly pipeline: TapedPipeline;
  readonly context: RobotContext;
  /** A feed may put its own in their place. */
  perceptionReaders: readonly PerceptionReader[];
  /** Of a Crazyflie only. */
  readonly landingWatch: LandingWatch | undefined;
  readonly readings: ReadingCount;
  readonly readingsBySensor: readonly ReadingCount[];
  /** The first message of each kind, and how often the kind came. */
  readonly warnings = new Map<string, { message: string; count: number }>();
  /** The monotonic time at which the recording started. */
  origin = 0;
  /** Set by the feed, which knows the robot's namespace. */
  peerFeeds: readonly PeerFeed[] = [];

  #beliefs: BeliefStream | undefined;

  constructor(robot: Robot) {
    const { parameters, model } = robot;
    this.parameters = parameters;
    const { safety } = parameters;
    this.landingWatch = isWritten(parameters, "crazyflie") ? new LandingWatch(model, parameters) : undefined;
    // A landing is timed by the forecast, so that must not lag.
    this.pipeline = new TapedPipeline(robot, { warn: this.warn, forecast: this.landingWatch ? "complete" : "sliced" });
    this.context = robotContext(model, parameters, this.warn, this.pipeline.clock);
    this.perceptionReaders = perceptionReaders(this.context, parameters.perception);
    this.readings = new ReadingCount(safety.measurement_timeout);
    this.readingsBySensor = model.sensors.map(
      ({ rate }) => new ReadingCount(Math.max(safety.measurement_timeout, 3 / rate)),
    );
  }

  /** Made only when it is asked for, since a robot with sensors of its own need not be able to read a belief. */
  get beliefs(): BeliefStream {
    return (this.#beliefs ??= new BeliefStream(this.context, this.parameters.belief));
  }

  readonly warn: Warn = (kind, message) => {
    const known = this.warnings.get(kind);
    if (known) known.count++;
    else if (this.warnings.size < WARNING_KINDS) this.warnings.set(kind, { message, count: 1 });
  };

  measure(measurement: Measurement, now: number): void {
    const { model } = this.context;
    // Height alone does not keep a drone flying.
    if (model.sensors[measurement.sensor].name !== "height") this.landingWatch?.heardFix(now - this.origin);
    if (this.pipeline.measure(measurement, now) !== "fused") {
      this.reject(measurement.sensor);
      return;
    }
    this.readings.fuse(now - this.origin);
    this.readingsBySensor[measurement.sensor].fuse(now - this.origin);
  }

  /** Counts a measurement of this sensor, or a recorded belief, as refused. */
  reject(sensor?: number): void {
    this.readings.rejected++;
    if (sensor !== undefined) this.readingsBySensor[sensor].rejected++;
  }

  /** A recorded belief takes the place of our estimator's. */
  adopt(belief: Belief): void {
    this.pipeline.setBelief(belief);
    this.readings.fuse(belief.lastMeasurement - this.origin);
    this.landingWatch?.heardFix(belief.lastMeasurement - this.origin);
  }

  /** What the nodes do when /clock restarts. */
  restart(now: number): void {
    this.pipeline.reset(now);
    this.context.transforms.clear();
    this.context.localiser?.reset();
    this.#beliefs?.reset();
    for (const feed of this.peerFeeds) feed.reset();
    for (const reader of this.perceptionReaders) reader.reset();
  }

  step(time: number): StepRecord {
    const record = this.pipeline.step(time);
    const { belief, state } = record;
    this.landingWatch?.step(time - this.origin, belief, { state, time_to_empty: record.getTimeToEmpty() });
    return record;
  }

  finish(end: number): void {
    for (const readings of [this.readings, ...this.readingsBySensor]) readings.endSilence(end - this.origin);
  }
}

import { buildRobot, type Robot } from "../../config/buildRobot.ts";
import type { Parameters } from "../../config/Parameters.ts";
import { InputError } from "../../input/InputError.ts";
import type { Seen } from "../../perception/Memory.ts";
import type { StepRecord, StepSnapshot } from "../../pipeline/StepRecord.ts";
import type { SafeSetSpec } from "../../safeSet/specs.ts";
import { type Fit, fitRobot } from "../fit/fitRobot.ts";
import type { Tape } from "../fit/Tape.ts";
import { type Contents, describeRecording } from "../read/describeRecording.ts";
import type { Feed } from "./Feed.ts";
import type { Landing } from "./LandingWatch.ts";
import type { ReadingCount } from "./ReadingCount.ts";
import { Replay, type ReplayOptions } from "./Replay.ts";
import { Sightings } from "./Sightings.ts";
import { Spans } from "./Spans.ts";
import { Trace } from "./Trace.ts";

/** s. At the edge of its margin the filter steps in and out at once. That counts as one time. */
const CHATTER = 0.25;
/** s. A recording begins between two scans, so a wait of up to this for the first is no stop. */
const START = 0.5;

export interface SensorResult {
  name: string;
  readings: ReadingCount;
  /** The mean normalised innovation squared, for each value, since the last reset. */
  meanNis: number;
  /** Whether the estimator ever said so. */
  overconfident: boolean;
  /** Whether its messages bring their own noise, so that its `stddev` has no effect. */
  hasCovariance: boolean;
}

/** Times are in s from the recording's start. */
export interface ReplayResult {
  location: string;
  contents: Contents;
  parameters: Parameters;
  routes: Feed["routes"];
  duration: number;
  readings: ReadingCount;
  /** Those that were heard from. */
  sensors: SensorResult[];
  /** How many messages of each scanner, camera or ranger were read, and how many refused. */
  perception: { name: string; read: number; refused: number }[];
  /** All that they showed over the whole recording, thinned. Absent for a robot that has none. */
  seen?: Seen;
  /** While measurements were fresh. Absent if there is no constraint. */
  smallestMargin?: { margin: number; time: number };
  /** When the filter would have changed the reference to stay safe. Absent if none was recorded. */
  interventions?: Spans;
  /** When it would have braked, whatever the reference, because it could not trust the belief or could not see. */
  stops: Spans;
  /** Why it first did. */
  stopCause?: string;
  /** Whether the robot is a Crazyflie, which lands by itself. */
  canLand: boolean;
  landing?: Landing;
  /** As it was at the end. */
  safeSet: SafeSetSpec;
  samples: readonly StepSnapshot[];
  warnings: string[];
  /** Absent if too little was recorded of a robot under command. */
  fit?: Fit;
}

export interface WatchedReplayOptions extends ReplayOptions {
  /** Is called before each pass through the recording, of which the last counts. Gives what is shown each step. */
  watch?: (robot: Robot) => (record: StepRecord, elapsed: number) => void;
}

/** Replays a whole recording and fits the robot's settings to it, in memory that does not grow with its length. */
export async function runReplay(options: WatchedReplayOptions): Promise<ReplayResult> {
  const { parameters } = options.robot;
  const { tape, ...result } = await playThrough(options);
  const fit = fitRobot(tape, parameters);
  if (!fit?.saturation) return { ...result, fit };
  // The filter sends nothing beyond the limits, so the live estimator would not be misled as this one was.
  const again = await playThrough({ ...options, robot: buildRobot(parameters) }, fit.saturation);
  const clipping = { role: "input limits", source: "the robot saturates at them, so its commands are clipped" };
  return { ...again, routes: [...again.routes, clipping], fit };
}

async function playThrough(
  options: WatchedReplayOptions,
  saturation?: Fit["saturation"],
): Promise<ReplayResult & { tape: Tape }> {
  const { recording } = options;
  const { parameters, safeSet } = options.robot;
  const contents = await describeRecording(recording);
  const replay = new Replay(options);
  const { robot } = replay;
  const { tape } = robot.pipeline;
  robot.pipeline.saturation = saturation;
  const trace = new Trace();
  const show = options.watch?.(options.robot);
  const sightings = options.robot.perception && new Sightings();
  const interventions = new Spans(CHATTER);
  const stops = new Spans(CHATTER);
  let stopCause: string | undefined;
  let smallestMargin: ReplayResult["smallestMargin"];
  let hadReference = false;
  /** What the last step did lasts until the next. */
  let ongoing: { spans: Spans; since: number } | undefined;

  for await (const record of replay.steps()) {
    const { state, reference } = record;
    const { margin } = record.getStatus();
    const elapsed = record.time - robot.origin;
    trace.add(record, { elapsed, margin });
    sightings?.add(record);
    show?.(record, elapsed);
    hadReference ||= reference !== undefined;
    ongoing?.spans.add(ongoing.since, elapsed);
    const isStarting = elapsed < START && robot.perceptionReaders.some(({ counts }) => counts.read === 0);
    const isStopping = (state === "stale_belief" && !isStarting) || state === "fault";
    const isIntervening = reference !== undefined && (state === "filtering" || state === "infeasible");
    ongoing = isStopping || isIntervening ? { spans: isStopping ? stops : interventions, since: elapsed } : undefined;
    if (isStopping) stopCause ??= record.getCause();
    if (state !== "stale_belief" && margin < (smallestMargin?.margin ?? Infinity)) {
      smallestMargin = { margin, time: elapsed };
    }
  }

  const repeated = [...robot.warnings.values()].map(({ message, count }) =>
    count > 1 ? `${message} (${count} times)` : message,
  );
  const unheard = robot.perceptionReaders
    .filter(({ counts }) => counts.read + counts.refused === 0)
    .map(
      ({ name, topic, settings }) =>
        `perception.${name}: no ${settings.type} was recorded on ${topic}, so the filter stops the robot.`,
    );
  const warnings = [...contents.warnings, ...repeated, ...unheard];
  if (robot.readings.fused === 0) {
    const verdict = `no usable measurement: ${robot.readings.rejected} were refused, and none was fused.`;
    throw new InputError([`${recording.location}: ${verdict}`, ...warnings].join("\n"));
  }
  const sensors = robot.pipeline.estimator.health().map(({ name, meanNis }, i) => {
    const overconfident = robot.warnings.has(`overconfident:${name}`);
    return {
      name,
      readings: robot.readingsBySensor[i],
      meanNis,
      overconfident,
      hasCovariance: tape.withCovariance.has(i),
    };
  });
  const { routes } = replay.feed;
  const needsInput = !routes.some(({ role }) => role === "input" || role === "belief");
  return {
    location: recording.location,
    contents,
    parameters,
    routes: needsInput ? [...routes, { role: "input", source: "none recorded, so it counts as unknown" }] : routes,
    duration: replay.duration,
    readings: robot.readings,
    sensors: sensors.filter(({ readings }) => readings.fused + readings.rejected > 0),
    perception: robot.perceptionReaders.map(({ name, counts }) => ({ name, ...counts })),
    seen: sightings?.seen,
    smallestMargin,
    interventions: hadReference ? interventions : undefined,
    stops,
    stopCause,
    canLand: robot.landingWatch !== undefined,
    landing: robot.landingWatch?.landing,
    safeSet: safeSet.getSpecAt(robot.origin + replay.duration),
    samples: trace.samples,
    warnings,
    tape,
  };
}

import type { Parameters } from "../../config/Parameters.ts";
import { METHODS } from "../../filter/methods.ts";
import { Model } from "../../model/Model.ts";
import { demands, findLimits } from "./findLimits.ts";
import { Search } from "./Search.ts";
import type { Tape } from "./Tape.ts";
import { type Innovations, OUTLYING, Trial } from "./Trial.ts";
import { type Unknown, unknownsOf } from "./Unknowns.ts";

/** Fewer readings of a value than this say too little of its noise. */
const LEAST_READINGS = 30;
/** Readings whose NIS stays below this at the best fit have no noise, as a simulator's have none. */
const LEAST_NIS = 0.01;
/** The largest standard error of a value that is called known: in s for a time, and as a share for a scale. */
const KNOWN = { time: 0.05, scale: 0.5 };
/** Stands for no limit, in a list whose other entries have one. */
const NO_LIMIT = 1e6;
/** A fitted limit within this share of the given one is the same limit. */
const SAME_LIMIT = 0.1;

/** Keys are spelt as in the parameter file. One that the recording could not tell is absent. */
export interface Fit {
  model: Partial<
    Record<"delay" | "lag", number> & Record<`input_${"min" | "max" | "rate"}` | "process_noise", number[]>
  >;
  sensors: Record<string, { stddev: number[]; use_covariance?: false }>;
  /** The mean normalised innovation squared of each sensor's values, under the fitted settings. */
  nis: Record<string, number[]>;
  /** What the recording could not tell, and why. */
  notes: string[];
  /** The given limits at which the robot was seen to saturate. The others are infinite. */
  saturation?: { min: number[]; max: number[] };
}

/** The settings under which a tape is most likely. Undefined if it has too few readings of a driven robot. */
export function fitRobot(tape: Tape, parameters: Parameters): Fit | undefined {
  const { stretches } = tape;
  if (stretches.length === 0) return undefined;
  const model = new Model(parameters.model, parameters.sensors);
  const noiseless = new Model({ ...parameters.model, process_noise: 0 }, parameters.sensors);
  const trial = new Trial(noiseless, stretches, parameters.estimator.input_timeout);
  const unknowns = unknownsOf(model);
  const { delay, lag, inputMin, inputMax, inputRate, processNoise, stddev } = unknowns;
  const entriesOf = (sensor: number, value: number) =>
    trial.sources.flatMap((source, k) => (source.sensor === sensor && source.value === value ? k : []));
  // A parked robot's odometry repeats itself, which says nothing of its noise.
  const varies = (sensor: number, value: number) => {
    const read = stretches.flatMap(({ readings }) => readings.filter((each) => each.sensor === sensor));
    return new Set(read.map(({ values }) => values[value]).filter(Number.isFinite)).size > 1;
  };
  const nisOf = ({ errors, variances }: Innovations, sensor: number, value: number) => {
    const scores = entriesOf(sensor, value).map((k) => Math.min(errors[k] ** 2 / variances[k], OUTLYING));
    return scores.reduce((sum, score) => sum + score, 0) / scores.length;
  };
  const varied = stddev.flatMap((values, sensor) =>
    values.filter((_, i) => entriesOf(sensor, i).length >= LEAST_READINGS && varies(sensor, i)),
  );
  const search = new Search(trial, unknowns);
  if (varied.length === 0 || !Number.isFinite(search.cost)) return undefined;

  const demanded = demands(stretches, unknowns);
  const isStirred = inputRate.some((rate) => demanded.get(rate) !== 0);
  const others = isStirred ? [delay, lag, ...processNoise, ...varied] : varied;
  search.improve(others, 6);
  const limits = isStirred ? findLimits({ search, stretches, unknowns, demanded, others }) : [];
  const free = [...others, ...limits];
  search.improve(free, 12);
  const best = trial.run(unknowns);
  const exact = stddev.flatMap((values, sensor) => values.filter((_, i) => nisOf(best, sensor, i) < LEAST_NIS));
  const heard = varied.filter((noise) => !exact.includes(noise));
  if (heard.length === 0 && !isStirred) return undefined;
  const errors = search.errors(free);
  const isVague = (unknown: Unknown) => !((errors.get(unknown) ?? NaN) <= (unknown.isScale ? KNOWN.scale : KNOWN.time));

  const fit: Fit = { model: {}, sensors: {}, nis: {}, notes: [] };
  const note = (names: readonly string[], text: string) =>
    names.length > 0 && fit.notes.push(`${names.join(", ")}: ${text}`);
  const isOpen = (limit: Unknown) => !limits.includes(limit) || isVague(limit);

  if (isStirred) {
    // Where only their sum is known, the lag keeps its value and the delay takes up the rest.
    const vagueTimes = [lag, delay].filter(isVague);
    if (vagueTimes.length > 0) {
      lag.value = lag.given;
      const rest = free.filter((unknown) => unknown !== lag);
      search.improve(rest, 4);
      errors.set(lag, Infinity).set(delay, search.errors(rest).get(delay) ?? NaN);
      if (isVague(delay)) note(["delay", "lag"], "not told. The commands change too gently for these sensors.");
      else note(["lag"], "not told apart from the delay, which is fitted to go with the lag that you have.");
    }
    if (!isVague(delay)) fit.model.delay = Number(delay.value.toFixed(3));
    if (!isVague(lag)) fit.model.lag = Number(lag.value.toFixed(3));

    for (const [key, list] of [
      ["input_min", inputMin],
      ["input_max", inputMax],
      ["input_rate", inputRate],
    ] as const) {
      const named = (holds: (limit: Unknown) => boolean) =>
        list.flatMap((limit, i) => (holds(limit) ? `${key} of ${model.inputNames[i]}` : []));
      // A user's limit may be narrower than the robot's on purpose.
      const isWider = (limit: Unknown) => !isOpen(limit) && limit.value / limit.given > 1;
      const kept = ({ given }: Unknown) => (Number.isFinite(given) ? given : Math.sign(given) * NO_LIMIT);
      note(named(isOpen), "never seen to be reached, so left as it is.");
      for (const limit of list.filter(isWider)) {
        note(
          named((each) => each === limit),
          `the robot reaches ${rounded(limit.value)}. Your narrower limit is kept.`,
        );
      }
      if (list.every(isOpen)) continue;
      fit.model[key] = list.map((limit) => (isOpen(limit) || isWider(limit) ? kept(limit) : rounded(limit.value)));
    }
    fit.model.process_noise = processNoise.map(({ value }) => rounded(value));
    note(
      processNoise.flatMap((noise, i) => (isVague(noise) ? `process_noise of ${model.stateNames[i]}` : [])),
      "hidden by the other noise. The value fits, but so do much smaller ones.",
    );
  } else {
    note(["delay", "lag", "limits", "process_noise"], "not told, because the command never changes.");
  }

  for (const noise of exact) noise.value = noise.given;
  const innovations = trial.run(unknowns);
  model.sensors.forEach(({ name }, sensor) => {
    const values = stddev[sensor];
    const named = (holds: (noise: Unknown) => boolean) =>
      values.flatMap((noise, i) => (holds(noise) ? `stddev of ${name}'s ${parameters.sensors[name].measures[i]}` : []));
    note(
      named((noise) => !heard.includes(noise)),
      "its readings under a command are too few, or have no noise, so left as it is.",
    );
    note(
      named((noise) => heard.includes(noise) && isVague(noise)),
      "hidden by the process noise. The value fits, but so do much smaller ones.",
    );
    if (!values.some((noise) => heard.includes(noise))) return;
    const overriding = tape.withCovariance.has(sensor) ? ({ use_covariance: false } as const) : {};
    fit.sensors[name] = { stddev: values.map(({ value }) => rounded(value)), ...overriding };
    fit.nis[name] = values.map((_, i) => rounded(nisOf(innovations, sensor, i)));
  });
  if (METHODS[parameters.safety.method].isPublished)
    note(["safety.method"], "the paper's methods ignore delay and lag.");

  const saturates = (limit: Unknown) => !isOpen(limit) && Math.abs(limit.value / limit.given - 1) < SAME_LIMIT;
  if ([...inputMin, ...inputMax].some(saturates)) {
    fit.saturation = {
      min: inputMin.map((limit) => (saturates(limit) ? limit.given : -Infinity)),
      max: inputMax.map((limit) => (saturates(limit) ? limit.given : Infinity)),
    };
  }
  return fit;
}

function rounded(value: number): number {
  return Number(value.toPrecision(3));
}

import quantile from "@stdlib/stats-base-dists-normal-quantile";
import { type Propagator, createPropagator } from "../../estimation/propagators.ts";
import type { Model } from "../../model/Model.ts";
import { type Drift, withoutDrift } from "../withoutDrift.ts";
import type { Command, Frame, Neighbour, Pose } from "./format.ts";
import { rounded, roundedAll, toFourDigits } from "./rounded.ts";
import type { Step } from "./Step.ts";

const PATH = { seconds: 1, steps: 8 };

/** Turns steps into frames. Without the model, a frame has no paths for its commands. */
export class FrameMaker {
  readonly #model: Model | undefined;
  readonly #propagate: Propagator | undefined;

  constructor(model: Model | undefined) {
    this.#model = model;
    this.#propagate = model?.dimensions ? createPropagator(model, "mean") : undefined;
  }

  /** `steersBySight` moves paths and plan to where the robot truly is, as `withoutDrift` explains. */
  frameOf(step: Step, steersBySight: boolean): Frame {
    const state = this.#stateOf(step);
    const drift = steersBySight ? this.driftAt(step) : undefined;
    const placed = (path: number[] | undefined) =>
      roundedAll(path && drift ? withoutDrift(path, step.position.mean.length, drift) : path);
    const commandOf = (input: number[] | undefined): Command | undefined => {
      const values = roundedAll(input);
      return values && { values, path: placed(state && this.#pathOf(state, values)) };
    };
    const believed = poseOf({ position: step.position.mean, heading: this.#headingAt(step) });
    const truth = step.truth && poseOf(step.truth);
    return {
      time: rounded(step.time),
      state: step.state,
      cause: step.cause,
      active: step.activeConstraints,
      margin: toFourDigits(step.margin),
      risk: toFourDigits(step.risk),
      delta: step.delta,
      sigmas: rounded(Math.max(0, -quantile(step.delta, 0, 1)) || 0),
      belief: believed && { ...believed, covariance: step.position.covariance.flat().map((v) => toFourDigits(v) ?? 0) },
      points: state && this.#pointsOf(state),
      reference: commandOf(step.reference),
      command: commandOf(step.command),
      plan: placed(step.plan),
      neighbours: step.neighbours?.flatMap(neighbourOf),
      truth: step.truth && { position: [], ...truth, clearance: toFourDigits(step.truth.clearance) },
      isUnfiltered: step.isUnfiltered,
    };
  }

  driftAt(step: Step): Drift | undefined {
    const { position, truth } = step;
    if (!truth || position.mean.length < 2) return undefined;
    return { believed: { position: position.mean, heading: this.#headingAt(step) }, truth };
  }

  #headingAt({ heading, mean }: Step): number | undefined {
    const index = this.#model?.heading;
    return heading ?? (index === undefined ? undefined : mean?.[index]);
  }

  /** A belief may have more or fewer hidden states than this model. They come last. */
  #stateOf({ mean }: Step): Float64Array | undefined {
    const model = this.#model;
    if (!model || !mean || mean.length < model.plantSize) return undefined;
    return model.initialState.map((initial, i) => mean.at(i) ?? initial);
  }

  #pathOf(from: Float64Array, values: number[]): number[] | undefined {
    const [model, propagate] = [this.#model, this.#propagate];
    if (!model || !propagate || values.length !== model.inputNames.length) return undefined;
    const [state, input, position] = [from.slice(), Float64Array.from(values), new Float64Array(model.dimensions)];
    const [span, unused] = [Float64Array.of(PATH.seconds / PATH.steps, 0), new Float64Array(model.size ** 2)];
    const path: number[] = [];
    for (let step = 0; step <= PATH.steps; step++) {
      if (step > 0) propagate(state, unused, input, span);
      model.computePosition(state, position);
      path.push(...position);
    }
    return path;
  }

  #pointsOf(state: Float64Array): number[][] | undefined {
    const model = this.#model;
    if (!model?.points.length) return undefined;
    const position = new Float64Array(model.dimensions);
    return model.points.flatMap(({ computePosition }) => {
      computePosition(state, position);
      const place = roundedAll([...position]);
      return place ? [place] : [];
    });
  }
}

function poseOf({ position, heading }: Pose): Pose | undefined {
  const place = roundedAll(position);
  return place && { position: place, heading: roundedAll([heading ?? NaN])?.[0] };
}

function neighbourOf({ name, kind, isSilent, ...rest }: Neighbour): Neighbour[] {
  const position = roundedAll(rest.position);
  const [radius = 0, doubt] = [rest.radius, rest.doubt].map(toFourDigits);
  return position ? [{ name, kind, position, velocity: roundedAll(rest.velocity), radius, doubt, isSilent }] : [];
}

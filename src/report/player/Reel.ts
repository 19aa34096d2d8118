import type { Model } from "../../model/Model.ts";
import type { Seen } from "../../perception/Memory.ts";
import { seenWithoutDrift } from "../withoutDrift.ts";
import type { Sight, Take } from "./format.ts";
import { FrameMaker } from "./FrameMaker.ts";
import { packSight } from "./packSight.ts";
import { rounded } from "./rounded.ts";
import type { Step } from "./Step.ts";

/** Each is kept every `period` s at first. The period doubles whenever there are more than `most`. */
const STEPS = { period: 0.04, most: 8000 };
const FEWEST = 200;
const SIGHTS = { period: 0.125, most: 1250 };

const EXTREMES: ((step: Step) => number)[] = [
  ({ margin }) => -margin,
  ({ risk }) => risk,
  ({ truth }) => -(truth?.clearance ?? 0),
];

/**
 * Collects one robot's steps for the player, in bounded memory. It thins them, but keeps the extremes and the states.
 *
 *     reel.add(stepOfRecord(record));
 *     reel.see(record.time, () => record.getSeen());
 *     const take = reel.take(); // Once for a recording; again and again for a live run.
 */
export class Reel {
  readonly #name: string;
  readonly #maker: FrameMaker;
  readonly #most: number;
  #steps: Step[] = [];
  #sights: Sight[] = [];
  #period = STEPS.period;
  #sightPeriod = SIGHTS.period;
  #seenAt = -Infinity;
  #last: Step | undefined;

  /** The robots of a `fleet` share the room that one would have. */
  constructor(name: string, model?: Model, fleet = 1) {
    this.#most = Math.max(FEWEST, STEPS.most / fleet);
    this.#name = name;
    this.#maker = new FrameMaker(model);
  }

  /** The step is kept, not copied. Steps come in order of time. */
  add(step: Step): void {
    if (!Number.isFinite(step.time)) return;
    this.#last = step;
    if (this.#steps.push(step) < 2 * this.#most) return;
    this.#thin();
  }

  /** `look` is called only when another sight is due. It belongs to the step that was added last. */
  see(time: number, look: () => Seen | undefined): void {
    if (time >= this.#seenAt && time < this.#seenAt + this.#sightPeriod - 1e-6) return;
    const seen = look();
    if (!seen) return;
    this.#seenAt = time;
    const drift = this.#last && this.#maker.driftAt(this.#last);
    if (this.#sights.push(packSight(rounded(time), drift ? seenWithoutDrift(seen, drift) : seen)) <= SIGHTS.most)
      return;
    this.#sights = this.#sights.filter((_, i) => i % 2 === 0);
    this.#sightPeriod *= 2;
  }

  /** All that has come since the last call. */
  take(): Take {
    this.#thin();
    const frames = this.#steps.map((step) => this.#maker.frameOf(step, this.#seenAt > -Infinity));
    const sights = this.#sights;
    [this.#steps, this.#sights] = [[], []];
    return { name: this.#name, frames, sights };
  }

  #thin(): void {
    this.#steps = thin(this.#steps, this.#period);
    while (this.#steps.length > this.#most && Number.isFinite(this.#period)) {
      this.#steps = thin(this.#steps, (this.#period *= 2));
    }
  }
}

function thin(steps: readonly Step[], period: number): Step[] {
  const spans = new Map<number, Step[]>();
  for (const step of steps) {
    const index = Math.floor(step.time / period + 1e-6);
    if (!spans.get(index)?.push(step)) spans.set(index, [step]);
  }
  return [...spans.values()].flatMap((span, i) => notable(span, i === spans.size - 1));
}

/** The first step, the extremes, and the first and last change to each state. */
function notable(span: readonly Step[], isLast: boolean): Step[] {
  const kept = new Set([span[0]]);
  for (const valueOf of EXTREMES) kept.add(span.reduce((a, b) => (valueOf(b) > valueOf(a) ? b : a)));
  const changes = span.filter(({ state }, i) => i > 0 && state !== span[i - 1].state);
  for (const change of changes) kept.add(changes.find(({ state }) => state === change.state) ?? change);
  kept.add(changes.at(-1) ?? span[0]);
  if (isLast) kept.add(span[span.length - 1]);
  return span.filter((step) => kept.has(step));
}

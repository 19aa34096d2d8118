import { inverse, Matrix, solve } from "ml-matrix";
import { type Innovations, OUTLYING, type Trial } from "./Trial.ts";
import type { Unknown, Unknowns } from "./Unknowns.ts";

/** Of a time in s, or of a scale's logarithm: the step of a finite difference, and the longest move. */
const TIME = { probe: 0.002, stride: 0.15, doubt: 1 };
const SCALE = { probe: 0.005, stride: 1.5, doubt: 4 };
const DAMPINGS = [0, 0.03, 0.3, 3, 30];
/** A gain in log-likelihood that is not worth another round. */
const SETTLED = 0.1;

/** Finds the most likely unknowns by Fisher's scoring. What the readings leave open stays near its given value. */
export class Search {
  readonly #trial: Trial;
  readonly #unknowns: Unknowns;
  readonly #anchored: ReadonlySet<Unknown>;

  constructor(trial: Trial, unknowns: Unknowns) {
    this.#trial = trial;
    this.#unknowns = unknowns;
    this.#anchored = new Set([unknowns.delay, unknowns.lag, ...unknowns.processNoise, ...unknowns.stddev.flat()]);
  }

  get cost(): number {
    return this.#costOf(this.#trial.run(this.#unknowns));
  }

  /** Moves these unknowns, for so many rounds at most. */
  improve(free: readonly Unknown[], rounds: number): void {
    for (let round = 0; round < rounds; round++) if (this.#step(free) < SETTLED) return;
  }

  /** The standard error of each: in s for a time, and as a share for a scale. */
  errors(free: readonly Unknown[]): Map<Unknown, number> {
    const variances = inverse(this.#linearize(free).information).diag();
    return new Map(free.map((unknown, i) => [unknown, Math.sqrt(variances[i])]));
  }

  /** Returns what it gained. */
  #step(free: readonly Unknown[]): number {
    const { cost, gradient, information } = this.#linearize(free);
    if (!Number.isFinite(cost + information.sum())) return 0;
    const values = free.map(({ value }) => value);
    const places = free.map((unknown) => placeOf(unknown));
    free.forEach(({ value, range }, i) => {
      const isPinned = gradient[i] > 0 && Math.abs(value) <= range[0];
      if (isPinned) information.set(i, i, 1e9 * information.get(i, i));
    });
    for (const damping of DAMPINGS) {
      const stiffness = information
        .diag()
        .map((entry, i) => damping * entry + Math.abs(gradient[i]) / kindOf(free[i]).stride / 2);
      const moves = solve(Matrix.diag(stiffness).add(information), Matrix.columnVector(gradient)).to1DArray();
      free.forEach((unknown, i) => {
        const { stride } = kindOf(unknown);
        moveTo(unknown, places[i] - Math.min(Math.max(moves[i], -stride), stride));
      });
      const gain = cost - this.cost;
      if (gain > 0) return gain;
    }
    free.forEach((unknown, i) => (unknown.value = values[i]));
    return 0;
  }

  #linearize(free: readonly Unknown[]): { cost: number; gradient: number[]; information: Matrix } {
    const base = this.#trial.run(this.#unknowns);
    const { length } = base.errors;
    const gradient: number[] = [];
    // For each unknown, how it moves each innovation and each variance, scaled so that products are information.
    const slopes = free.map((unknown) => {
      const { value } = unknown;
      const { probe } = kindOf(unknown);
      unknown.value = unknown.isScale ? value * Math.exp(probe) : value + probe;
      const { errors, variances } = this.#trial.run(this.#unknowns);
      unknown.value = value;
      const slope = new Float64Array(2 * length);
      let sum = this.#offset(unknown) / kindOf(unknown).doubt;
      for (let k = 0; k < length; k++) {
        const deviation = Math.sqrt(base.variances[k]);
        const score = base.errors[k] / deviation;
        const weight = Math.min(1, OUTLYING / score ** 2);
        const shift = (errors[k] - base.errors[k]) / deviation / probe;
        const growth = (variances[k] / base.variances[k] - 1) / probe;
        sum += weight * score * shift + (growth * (1 - weight * score ** 2)) / 2;
        slope[2 * k] = shift * Math.sqrt(weight);
        slope[2 * k + 1] = growth * Math.SQRT1_2;
      }
      gradient.push(sum);
      return slope;
    });
    const information = Matrix.diag(free.map((unknown) => kindOf(unknown).doubt ** -2));
    slopes.forEach((a, i) => {
      for (let j = 0; j <= i; j++) {
        const b = slopes[j];
        let sum = information.get(i, j);
        for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
        information.set(i, j, sum).set(j, i, sum);
      }
    });
    return { cost: this.#costOf(base), gradient, information };
  }

  #costOf({ cost }: Innovations): number {
    return [...this.#anchored].reduce((sum, unknown) => sum + this.#offset(unknown) ** 2 / 2, cost);
  }

  /** How far it is from its given value, in units of our doubt of that. */
  #offset(unknown: Unknown): number {
    if (!this.#anchored.has(unknown)) return 0;
    return (placeOf(unknown) - placeOf(unknown, Math.max(unknown.given, unknown.range[0]))) / kindOf(unknown).doubt;
  }
}

function kindOf({ isScale }: Unknown): typeof TIME {
  return isScale ? SCALE : TIME;
}

function placeOf(unknown: Unknown, value = unknown.value): number {
  return unknown.isScale ? Math.log(Math.abs(value)) : value;
}

function moveTo(unknown: Unknown, place: number): void {
  const [least, most] = unknown.range;
  const size = Math.min(Math.max(unknown.isScale ? Math.exp(place) : place, least), most);
  unknown.value = unknown.value < 0 ? -size : size;
}

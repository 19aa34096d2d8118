import { binomial, negativePart } from "../../model/numbers.ts";
import type { Barriers } from "./Barriers.ts";
import type { BrakingAuthority } from "./BrakingAuthority.ts";
import { STOP } from "./barrierKernel.ts";
import { MAX_RELATIVE_DEGREE } from "../../model/lieDerivatives.ts";
import type { QpSolver } from "../../optimize/qp/QpSolver.ts";
import type { SafetySettings } from "../settings.ts";

/**
 * Converts barriers to rows gains·u ≥ bound, with every pole at −p, the filter's gain.
 *
 * Under `bcbf` a barrier of degree 2 also respects the input limits. It enforces ψ̇ ≥ −pψ on ψ, the clearance after
 * stopping. Braking each input independently decreases the ψ of no wall, so one input within the limits satisfies all
 * their rows, in any corner. Other constraints also include the braking of their own closing speed.
 */
export class CbfConstraintBuilder {
  /** Row r holds the coefficients of (s + p)ʳ, lowest power first. */
  readonly #polynomials = new Float64Array((MAX_RELATIVE_DEGREE + 1) * (MAX_RELATIVE_DEGREE + 1));
  #gain = NaN;
  #slack = new Float64Array(0);

  configure({ gain }: SafetySettings): void {
    this.#gain = gain;
    for (let degree = 1; degree <= MAX_RELATIVE_DEGREE; degree++) {
      for (let k = 0; k <= degree; k++) {
        this.#polynomials[degree * (MAX_RELATIVE_DEGREE + 1) + k] = binomial(degree, k) * gain ** (degree - k);
      }
    }
  }

  /** Fills one row of the solver for each barrier, and returns min(h, ψ) of each; undefined if a row is not finite. */
  writeRows(
    barriers: Readonly<Barriers>,
    margins: Float64Array,
    braking: BrakingAuthority | undefined,
    solver: QpSolver,
  ): Float64Array | undefined {
    const { values, rates, gains, stops, degrees, isFixed, table } = barriers;
    const { size } = table;
    if (this.#slack.length < size) this.#slack = new Float64Array(2 * size);
    const slack = this.#slack;
    const { gains: rowGains, bounds } = solver;
    const inputs = solver.solution.length;
    const p = this.#gain;
    const { value: valueAt, drift: driftAt, gains: gainsAt } = STOP;

    let checksum = 0;
    for (let row = 0; row < size; row++) {
      const h = values[row] - margins[row];
      const degree = degrees[row];
      const rate = rates[row * MAX_RELATIVE_DEGREE];
      const at = row * inputs;
      let total = 0;
      if (degree === 2 && braking) {
        const stop = row * (gainsAt + inputs);
        let psi = stops[stop + valueAt] - margins[row];
        let lead = 0;
        if (isFixed[row] === 0) {
          braking.updateJoint(barriers, row);
          const seconds = -negativePart(rate) * braking.jointInverseDeceleration;
          const psiJoint = h + rate * (1 / p + seconds);
          if (!table.at(row).form.isOnPosition || psiJoint < psi) {
            psi = psiJoint;
            lead = 1 / p + 2 * seconds;
          }
        }
        // ψ̇ ≥ −pψ, times p, so that a row is an acceleration. Braking its own closing speed makes ψ̇ = ḣ + lead·ḧ.
        if (lead > 0) {
          bounds[row] = -p * (p * psi + rate + lead * rates[row * MAX_RELATIVE_DEGREE + 1]);
          for (let k = 0; k < inputs; k++) total += rowGains[at + k] = p * lead * gains[at + k];
        } else {
          bounds[row] = -p * (p * psi + stops[stop + driftAt]);
          for (let k = 0, from = stop + gainsAt; k < inputs; k++) total += rowGains[at + k] = p * stops[from + k];
        }
        slack[row] = h + negativePart(psi - h);
      } else {
        const polynomial = degree * (MAX_RELATIVE_DEGREE + 1);
        let sum = this.#polynomials[polynomial] * h;
        for (let k = 1; k <= degree; k++)
          sum += this.#polynomials[polynomial + k] * rates[row * MAX_RELATIVE_DEGREE + k - 1];
        bounds[row] = -sum;
        for (let k = 0; k < inputs; k++) total += rowGains[at + k] = gains[at + k];
        slack[row] = h + ((degree - 1) * negativePart(rate)) / p;
      }
      checksum += total + bounds[row];
    }
    return Number.isFinite(checksum) ? slack : undefined;
  }
}

import type { Tilt } from "./setpoint.ts";

/** rad. Smaller tilts are lost in trim and noise. */
const CLEAR_TILT = (2.5 * Math.PI) / 180;
/** s. Longer than a late pose or a wrong lag can explain. */
const PATIENCE = 0.3;

/** Notices a drone that tilts against its commands, as it does when the backend is not the one that we take it for. */
export class TiltCheck {
  /** The axis that is reversed. Once found it stays, since no flight can mend it. */
  reversed: keyof Tilt | undefined;
  readonly #opposed = { roll: { since: NaN, sign: 0 }, pitch: { since: NaN, sign: 0 } };

  /** `expected` is the commanded tilt after delay and lag, or undefined while the firmware flies. */
  compare(now: number, expected: Tilt | undefined, measured: Tilt): void {
    for (const axis of ["roll", "pitch"] as const) {
      const sign = clearSign(expected?.[axis] ?? 0);
      const opposed = this.#opposed[axis];
      if (sign === 0 || clearSign(measured[axis]) !== -sign) opposed.sign = 0;
      else if (opposed.sign !== sign) Object.assign(opposed, { since: now, sign });
      else if (now - opposed.since >= PATIENCE) this.reversed = axis;
    }
  }
}

function clearSign(angle: number): number {
  return Math.abs(angle) > CLEAR_TILT ? Math.sign(angle) : 0;
}

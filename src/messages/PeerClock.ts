/** s. A stamp may lead our clock by this much without showing a wrong one, as /clock moves in steps. */
const TOLERANCE = 0.025;
/** s that even the quickest message is taken to have travelled, once its stamp cannot tell. */
const TRAVEL = 0.1;
/** s after which a lead is forgotten unless it shows again. Clocks get corrected. */
const REMEMBERED = 2;

/**
 * Dates the stamps of another computer. One whose clock is behind only makes its beliefs seem older, which is safe. One
 * whose clock is ahead would hide their age, so its lead is measured and taken off.
 */
export class PeerClock {
  /** s by which its clock is known to be ahead, or 0. */
  lead = 0;
  #shownAt = -Infinity;

  timeOf(stamp: number, now: number): number {
    const lead = stamp - now;
    if (now - this.#shownAt > REMEMBERED) this.lead = 0;
    if (lead > TOLERANCE && lead > this.lead - TOLERANCE) {
      this.lead = Math.max(this.lead, lead);
      this.#shownAt = now;
    }
    return this.lead > 0 ? stamp - this.lead - TRAVEL : Math.min(stamp, now);
  }

  reset(): void {
    this.lead = 0;
    this.#shownAt = -Infinity;
  }
}

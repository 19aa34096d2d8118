/** m. What needs a wider margin than this for drift is forgotten, and its place is unseen again. */
export const WIDEST_DRIFT = 0.3;

/** The sizes of the errors that margins allow for. The strategy sets them from the `safety` block. */
export class Errors {
  /** How many standard deviations a margin is. */
  kappa = 2.5;
  /** The standard deviation of dead reckoning after one metre, m. */
  drift = 0.02;

  /**
   * m. Over a short way the error is one of scale. Over a long one it adds up at random. An error of heading adds to it:
   * `swing` sums each bit of sway since a place was seen, times how far from it the robot then was.
   */
  driftOver(travel: number, swing: number): number {
    return this.drift * Math.sqrt((travel > 1 ? travel : travel > 0 ? travel * travel : 0) + swing * swing);
  }
}

/** The source of reference inputs. It sees the belief's mean, and never the truth. */
export interface Pilot {
  restart(runKey: string): void;
  /** The next call may reuse the array. */
  reference(time: number, mean: Float64Array): Float64Array;
}

/** s. Times this close count as equal, so that rounding never moves an event by a whole step. */
export const TIME_TOLERANCE = 1e-9;

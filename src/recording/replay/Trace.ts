import type { StepRecord, StepSnapshot } from "../../pipeline/StepRecord.ts";

const SAMPLES = 2000;

/** A replay, thinned for drawing to a bounded number of samples. Of each stretch of steps, the closest call is kept. */
export class Trace {
  /** Their times count from the recording's start. */
  samples: StepSnapshot[] = [];
  #stride = 1;
  #steps = 0;

  /** `margin` is the record's own, which takes too long to work out twice. */
  add(record: StepRecord, { elapsed, margin }: { elapsed: number; margin: number }): void {
    if (this.#steps === SAMPLES * this.#stride) this.#halve();
    const index = Math.floor(this.#steps++ / this.#stride);
    if (index < this.samples.length && !(margin < this.samples[index].margin)) return;
    this.samples[index] = { ...record.createSnapshot(), time: elapsed };
  }

  #halve(): void {
    this.samples = Array.from({ length: SAMPLES / 2 }, (_, i) => {
      const [first, second] = [this.samples[2 * i], this.samples[2 * i + 1]];
      return second.margin < first.margin ? second : first;
    });
    this.#stride *= 2;
  }
}

export interface Span {
  from: number;
  to: number;
}

const KEPT = 500;

/** Stretches of time, in bounded memory: all are counted, and the longest are kept. */
export class Spans {
  count = 0;
  seconds = 0;
  #spans: Span[] = [];
  #last: Span | undefined;

  /** Stretches that are at most `join` seconds apart become one. */
  constructor(readonly join = -Infinity) {}

  /** Call it in order of time. */
  add(from: number, to: number): void {
    this.seconds += to - from;
    if (this.#last !== undefined && from - this.#last.to <= this.join) {
      this.#last.to = to;
      return;
    }
    if (this.#spans.length >= 2 * KEPT) this.#spans = this.longest;
    this.#spans.push((this.#last = { from, to }));
    this.count++;
  }

  /** In order of time. */
  get longest(): Span[] {
    const byLength = this.#spans.toSorted((a, b) => b.to - b.from - (a.to - a.from));
    return byLength.slice(0, KEPT).sort((a, b) => a.from - b.from);
  }
}

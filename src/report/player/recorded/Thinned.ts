export interface Timed {
  /** s. */
  time: number;
  state?: string;
  margin?: number;
}

/** Of a stream of any length, at most so many items. Each period keeps its closest call, and one change of state. */
export class Thinned<Item extends Timed> {
  #items: Item[] = [];
  #period: number;
  #span: { index: number; closest: Item; change?: Item } | undefined;
  #state: string | undefined;
  readonly #most: number;
  readonly #own: (item: Item) => Item;

  /** `period` is in s, and grows as it must. `own` copies an item that is to be kept. */
  constructor({ period, most }: { period: number; most: number }, own: (item: Item) => Item) {
    this.#period = period;
    this.#most = most;
    this.#own = own;
  }

  add(item: Item): void {
    this.#add(item, this.#own);
    if (this.#items.length > this.#most) this.#thinTo(this.#most / 2);
  }

  /** In order of time. */
  take(most = this.#most): Item[] {
    this.#thinTo(most);
    return this.#items;
  }

  #thinTo(most: number): void {
    this.#close(this.#own);
    this.#items.sort((a, b) => a.time - b.time);
    while (this.#items.length > most) {
      this.#period *= 2;
      for (const item of this.#items.splice(0)) this.#add(item, (owned) => owned);
      this.#close((owned) => owned);
    }
  }

  #add(item: Item, own: (item: Item) => Item): void {
    const index = Math.floor(item.time / this.#period + 1e-6);
    if (this.#span?.index !== index) this.#close(own);
    const span = (this.#span ??= { index, closest: item });
    if ((item.margin ?? Infinity) < (span.closest.margin ?? Infinity)) span.closest = item;
    if (item.state !== this.#state && (span.change === undefined || span.change.state === "passing"))
      span.change = item;
    this.#state = item.state;
  }

  #close(own: (item: Item) => Item): void {
    if (!this.#span) return;
    const { closest, change = closest } = this.#span;
    const kept = change === closest ? [closest] : change.time < closest.time ? [change, closest] : [closest, change];
    this.#items.push(...kept.map(own));
    this.#span = undefined;
  }
}

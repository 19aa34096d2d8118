import type { Scene, Take } from "../../report/player/format.ts";
import type { Controls, Tidings } from "../../report/player/live.ts";

/** Of each robot, for a page that opens later: about a minute. */
const KEPT = { frames: 1500, sights: 240 };
/** Bytes that may wait for a page, before it misses frames. */
const MOST_QUEUED = 256 * 1024;

/** The part of a WebSocket that the feed needs. */
export interface Reader {
  readonly bufferedAmount: number;
  send(text: string): void;
}

/** What a reader was last sent of the things that it must not miss. */
interface Known {
  scene?: Scene;
  controls?: Controls;
}

/** Hands a live run to any number of pages. It never waits for one, and its memory is bounded. */
export class Feed {
  readonly #readers = new Map<Reader, Known>();
  readonly #history = new Map<string, Take>();
  #scene: Scene | undefined;
  #controls: Controls | undefined;

  join(reader: Reader): void {
    const known = {};
    this.#readers.set(reader, known);
    this.#send(reader, known, [...this.#history.values()]);
  }

  leave(reader: Reader): void {
    this.#readers.delete(reader);
  }

  /** Without tidings, it only brings up to date the readers that had fallen behind. */
  add({ update, controls }: Tidings = {}): void {
    const robots = update?.robots ?? [];
    this.#scene = update?.scene ?? this.#scene;
    this.#controls = controls ?? this.#controls;
    for (const take of robots) this.#keep(take);
    for (const [reader, known] of this.#readers) {
      if (reader.bufferedAmount <= MOST_QUEUED) this.#send(reader, known, robots);
    }
  }

  #keep({ name, frames, sights }: Take): void {
    const before = this.#history.get(name);
    const goesOn = before && !((frames.at(0)?.time ?? NaN) < (before.frames.at(-1)?.time ?? NaN));
    this.#history.set(name, {
      name,
      frames: [...(goesOn ? before.frames : []), ...frames].slice(-KEPT.frames),
      sights: [...(goesOn ? before.sights : []), ...sights].slice(-KEPT.sights),
    });
  }

  #send(reader: Reader, known: Known, robots: Take[]): void {
    const scene = known.scene === this.#scene ? undefined : this.#scene;
    const controls = known.controls === this.#controls ? undefined : this.#controls;
    const update = (scene ?? robots.length > 0) ? { scene, robots } : undefined;
    if (update ?? controls) reader.send(JSON.stringify({ update, controls } satisfies Tidings));
    [known.scene, known.controls] = [this.#scene, this.#controls];
  }
}

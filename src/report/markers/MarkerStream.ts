import { CdrWriter } from "../../messages/cdr/CdrWriter.ts";
import type { Marker } from "./Marker.ts";
import { ACTIONS, type MarkerChange, writeMarkerArray } from "./writeMarkerArray.ts";

/** Turns one whole picture after another into a MarkerArray, which deletes what the last had and the next has not. */
export class MarkerStream {
  readonly #writer = new CdrWriter();
  readonly #frame: string;
  #shown: MarkerChange[] = [];

  constructor(frame: string) {
    this.#frame = frame;
  }

  /** The CDR is valid until the next call. */
  next(picture: readonly Marker[]): Buffer {
    const counts = new Map<string, number>();
    const added = picture.map((marker) => {
      const id = counts.get(marker.ns) ?? 0;
      counts.set(marker.ns, id + 1);
      return { marker, id, action: ACTIONS.add };
    });
    const deleted = this.#shown
      .filter(({ marker, id }) => id >= (counts.get(marker.ns) ?? 0))
      .map((change) => ({ ...change, action: ACTIONS.delete }));
    this.#shown = added;
    return writeMarkerArray(this.#writer, this.#frame, [...added, ...deleted]);
  }
}

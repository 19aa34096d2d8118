import { Clearances, type StateEstimate } from "../Clearances.ts";
import { GEOMETRY } from "../ConstraintForm.ts";
import { ConstraintTable } from "../ConstraintTable.ts";
import type { QueryRegion, RowProvider } from "../RowProvider.ts";
import type { Track } from "./Track.ts";

/** One track at one time, as plain data. */
export interface TrackSummary {
  name: string;
  position: number[];
  velocity: number[];
  /** m. Of its body. */
  radius: number;
  /** m. Of its own position, in the direction of largest variance. */
  deviation: number;
  /** s since its stamp. */
  age: number;
  /** m. Its maximum displacement from `position` since the stamp. */
  growth: number;
}

/** The tracked obstacles. Changing one costs the same however many others there are. */
export class Tracks implements RowProvider {
  size = 0;
  revision = 0;
  readonly all: Track[] = [];
  /** Whether backup policies enforce them, as balls of `inflatedRadius`. A planar base yields to them instead. */
  areConstraints = true;
  readonly #indices = new Map<string, number>();
  readonly #table = new ConstraintTable();
  readonly #clearances = new Clearances();

  /** `onExpire` receives the name of each expired track that had replaced an obstacle. */
  constructor(readonly onExpire: (name: string) => void) {}

  get(name: string): Track | undefined {
    const index = this.#indices.get(name);
    return index === undefined ? undefined : this.all[index];
  }

  /** Adds or replaces a track, or given undefined removes it. */
  set(name: string, track: Track | undefined): void {
    const { all } = this;
    const previous = this.get(name);
    if (!previous && !track) return;
    const index = this.#indices.get(name) ?? all.length;
    const next = (all[index] = track ?? all[all.length - 1]);
    this.#indices.set(next.name, index);
    if (!track) {
      all.pop();
      this.#indices.delete(name);
    }
    this.size += (track?.rows.length ?? 0) - (previous?.rows.length ?? 0);
    this.markChanged();
  }

  /** To be called when an `inflatedRadius` has changed. */
  markChanged(): void {
    if (this.areConstraints) this.revision++;
  }

  /** Removes the tracks whose lifetime has ended. */
  expire(time: number): void {
    for (let i = this.all.length - 1; i >= 0; i--) {
      const { name, expiresAt, replacesObstacle } = this.all[i];
      if (!(time > expiresAt)) continue;
      this.set(name, undefined);
      if (replacesObstacle) this.onExpire(name);
    }
  }

  /** A track that replaces an obstacle counts until `expire` restores that, so that one of the two is always active. */
  listAlive(time: number): Track[] {
    return this.all.filter(({ expiresAt, replacesObstacle }) => time <= expiresAt || replacesObstacle);
  }

  listSummaries(time: number): TrackSummary[] {
    return this.listAlive(time).map((track) => {
      track.evaluateAt(time);
      const { name, obstacle, centre, deviation, maxDisplacement: growth } = track;
      const position = obstacle.center.map((value, axis) => centre.at(axis) ?? value);
      const velocity = position.map((_, axis) => obstacle.velocity?.at(axis) ?? 0);
      return { name, position, velocity, radius: obstacle.radius, deviation, age: time - track.stamp, growth };
    });
  }

  appendRows(_: QueryRegion, table: ConstraintTable): void {
    for (let i = 0; i < this.all.length && this.areConstraints; i++)
      appendTrackRows(this.all[i], this.all[i].inflatedRadius, table);
  }

  /** Each track is enlarged by its maximum displacement, and its deviation is combined with the robot's. */
  evaluate(belief: StateEstimate): Clearances {
    const table = this.#table;
    const tracks = this.listAlive(belief.time);
    table.clear();
    for (const track of tracks) {
      track.evaluateAt(belief.time);
      appendTrackRows(track, track.obstacle.radius + track.maxDisplacement, table);
    }
    table.finish([]);
    const { deviations } = this.#clearances.evaluate(table, belief);
    let row = 0;
    for (const { rows, deviation } of tracks) {
      for (const end = row + rows.length; row < end; row++) deviations[row] = Math.hypot(deviations[row], deviation);
    }
    return this.#clearances;
  }
}

function appendTrackRows({ rows, obstacle }: Track, radius: number, table: ConstraintTable): void {
  for (let i = 0; i < rows.length; i++) {
    rows[i].inflation = radius - obstacle.radius;
    rows[i].geometry[GEOMETRY.size] = radius;
    table.add(rows[i]);
  }
}

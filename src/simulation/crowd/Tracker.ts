import type { PeopleSettings } from "../../config/schema/people.ts";
import type { ObstacleChanges } from "../../messages/tracks/readTracks.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import type { Obstacle } from "../../safeSet/specs.ts";
import { TIME_TOLERANCE } from "../pilots/Pilot.ts";
import { RandomStream } from "../RandomStream.ts";
import type { Person } from "./Walk.ts";

/** Tells a filter of everyone who is there, with white noise. */
export class Tracker {
  readonly #settings: PeopleSettings;
  readonly #safeSet: SafeSet;
  readonly #random = new RandomStream("tracker");
  readonly #noise = new Float64Array(4);
  /** Those that it has ever reported in this run. */
  readonly #named = new Set<string>();
  #reports = 0;

  constructor(settings: PeopleSettings, safeSet: SafeSet) {
    this.#settings = settings;
    this.#safeSet = safeSet;
  }

  restart(runKey: string): void {
    this.#random.restart(runKey);
    this.#safeSet.updateObstacles([...this.#named].map((name) => [name, undefined]));
    this.#named.clear();
    this.#reports = 0;
  }

  /** Does nothing until a report is due. Returns what it reported. */
  report(time: number, people: readonly Person[]): ObstacleChanges | undefined {
    const { rate, claims_exact } = this.#settings.tracker;
    if (time + TIME_TOLERANCE < this.#reports / rate) return undefined;
    this.#reports++;
    // A plain obstacle has no lifetime, so it has to be taken away.
    const changes: ObstacleChanges = claims_exact ? [...this.#named].map((name) => [name, undefined]) : [];
    for (const person of people) changes.push([person.name, this.#measure(time, person)]);
    this.#safeSet.updateObstacles(changes);
    for (const { name } of people) this.#named.add(name);
    return changes;
  }

  #measure(time: number, { position, velocity }: Person): Obstacle {
    const { radius, tracker } = this.#settings;
    const { position_stddev, velocity_stddev, acceleration, lifetime } = tracker;
    const stddevs = [position_stddev, position_stddev, velocity_stddev, velocity_stddev];
    this.#random.fillNormal(this.#noise);
    const [x, y, vx, vy] = [...position, ...velocity].map((value, i) => value + stddevs[i] * this.#noise[i]);
    const seen: Obstacle = { type: "cylinder", center: [x, y], radius, velocity: [vx, vy], time };
    if (tracker.claims_exact) return seen;
    const covariance = stddevs.map((stddev, i) => stddevs.map((_, j) => (i === j ? stddev * stddev : 0)));
    return { ...seen, covariance, acceleration, lifetime };
  }
}

import { StampCheck } from "../../estimation/StampCheck.ts";
import type { Quaternion } from "../../geometry/rotations.ts";
import { InputError } from "../../input/InputError.ts";
import { Observation } from "../../perception/Observation.ts";
import type { PerceptionSpec } from "../../perception/specs.ts";
import type { Context } from "../Context.ts";
import { toSeconds } from "../stamps.ts";
import { ROS_TYPES } from "../types.ts";
import { Beams } from "./Beams.ts";
import { finite, isObject } from "./checks.ts";
import { CloudRays } from "./CloudRays.ts";
import { Placement } from "./Placement.ts";
import type { LaserScan, PerceptionMessage, PointCloud2, Range } from "./types.ts";

/** Why a message gave no observation. */
export type Refusal = "invalid" | "late";

/** What a caller that has no tf says of a message. */
export interface Circumstances {
  /** s. In place of the header's. */
  stamp?: number;
  /** Of a flying robot's body in the fixed frame, at the stamp. Default: level. */
  orientation?: Quaternion;
}

type Settings = PerceptionSpec & { topic?: string };

/** One reader for each entry of the `perception` block, in its order. */
export function perceptionReaders(context: Context, specs: Readonly<Record<string, Settings>>): PerceptionReader[] {
  return Object.entries(specs).map(([name, settings], sensor) => new PerceptionReader(context, name, sensor, settings));
}

/** Turns the messages of one scanner, depth camera or ranger into observations. */
export class PerceptionReader {
  readonly topic: string;
  readonly rosType: string;
  /** Why the last message was refused, as a clause. Undefined if it was not. */
  fault: string | undefined;
  readonly counts = { read: 0, refused: 0 };
  readonly #context: Context;
  readonly #observation: Observation;
  readonly #placement: Placement;
  readonly #stamps: StampCheck;
  readonly #rays: Beams | CloudRays;
  #newest = -Infinity;

  constructor(
    context: Context,
    readonly name: string,
    sensor: number,
    readonly settings: Settings,
  ) {
    this.topic = settings.topic ?? name;
    this.rosType = ROS_TYPES[settings.type];
    this.#context = context;
    this.#observation = new Observation(sensor);
    this.#placement = new Placement(context, name, settings);
    this.#stamps = new StampCheck(`Sensor "${name}"`, context.warn);
    this.#rays = new (settings.type === "PointCloud2" ? CloudRays : Beams)(this.#placement.view, this.#observation);
  }

  /** The observation is reused for the next message. A refusal is also warned of, with its cause. */
  read(message: PerceptionMessage, now: number, given?: Circumstances): Observation | Refusal {
    const observation = this.#observation;
    try {
      if (!isObject(message)) throw new InputError(`it is no object with the fields of a ${this.settings.type}`);
      const stamp = this.#timeOf(message, now, given?.stamp);
      if (stamp < this.#newest) return this.#refuse("late", "it is older than the last");
      const frame = message.header?.frame_id ?? "";
      if (typeof frame !== "string") throw new InputError("its frame_id is no string");
      const orientation = given ? (given.orientation ?? "unstated") : "from tf";
      this.#placement.update({ frame, time: stamp, orientation });
      this.#cast(message);
      observation.stamp = stamp;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return this.#refuse("invalid", error.message);
    }
    observation.origin.set(this.#placement.view.origin);
    observation.heading = this.#placement.heading;
    this.#newest = observation.stamp;
    this.fault = undefined;
    if (this.counts.read++ === 0) this.#warnIfSparse();
    return observation;
  }

  reset(): void {
    this.#newest = -Infinity;
  }

  #timeOf({ header }: PerceptionMessage, now: number, given: number | undefined): number {
    const stated = given ?? (header?.stamp ? toSeconds(header.stamp) : undefined);
    if (stated === undefined) return now;
    const stamp = finite("stamp", stated);
    return this.#stamps.timeOf(stamp && (this.#context.clock?.convertStamp(stamp) ?? stamp), now);
  }

  #cast(message: PerceptionMessage): void {
    const rays = this.#rays;
    if (rays instanceof CloudRays) rays.read(message as PointCloud2);
    else if (this.settings.type === "Range") rays.readRange(message as Range);
    else rays.readScan(message as LaserScan);
  }

  #warnIfSparse(): void {
    if (this.settings.type !== "LaserScan" || this.#observation.isFan) return;
    const text = "so few beams can miss a thing that stands between them, and δ does not cover that";
    this.#context.warn(`sparse:${this.name}`, `Sensor "${this.name}": ${text}.`);
  }

  #refuse(refusal: Refusal, fault: string): Refusal {
    this.fault = fault;
    this.counts.refused++;
    this.#context.warn(`${refusal}:${this.name}`, `Sensor "${this.name}": a message was refused: ${fault}.`);
    return refusal;
  }
}

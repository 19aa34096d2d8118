import type { Robot } from "../config/buildRobot.ts";
import type { Belief } from "../estimation/Belief.ts";
import { RigidTransform } from "../geometry/RigidTransform.ts";
import { toVector, ZERO } from "../geometry/vectors.ts";
import { type PerceptionReader, perceptionReaders } from "../messages/perception/PerceptionReader.ts";
import { TransformBuffer } from "../messages/TransformBuffer.ts";
import type { Observation } from "../perception/Observation.ts";
import { TIME_TOLERANCE } from "./pilots/Pilot.ts";
import { attitudeStatesOf } from "./world/sight/Mount.ts";
import { AT_THE_ORIGIN, type SimulatedSighting } from "./world/sight/SimulatedScanner.ts";

/** s. As long as tf remembers. */
const HISTORY = 10;

/** Reads simulated scanners' messages as the nodes read real ones. In place of tf, it has the robot's own beliefs. */
export class SightingReader {
  readonly readers: PerceptionReader[];
  /** Only of a robot that flies and sees. */
  readonly #attitudeStates: number[] | undefined;
  #attitudes: { time: number; angles: number[] }[] = [];

  constructor({ model, parameters: { perception, frame } }: Robot) {
    const mounted = Object.entries(perception).map(
      ([name, spec]) => [name, { mount: AT_THE_ORIGIN, ...spec }] as const,
    );
    const context = { model, frame, transforms: new TransformBuffer(), warn: () => undefined };
    this.readers = perceptionReaders(context, Object.fromEntries(mounted));
    this.#attitudeStates = mounted.length > 0 && model.dimensions === 3 ? attitudeStatesOf(model) : undefined;
  }

  reset(): void {
    for (const reader of this.readers) reader.reset();
    this.#attitudes = [];
  }

  follow({ time, mean }: Belief): void {
    if (!this.#attitudeStates) return;
    this.#attitudes.push({ time, angles: this.#attitudeStates.map((state) => (state < 0 ? 0 : mean[state])) });
    if (this.#attitudes[0].time < time - HISTORY) this.#attitudes.shift();
  }

  /** Undefined if the message is refused. */
  read({ sensor, stamp, message }: SimulatedSighting, now: number): Observation | undefined {
    const attitude = this.#attitudes.findLast(({ time }) => time <= stamp + TIME_TOLERANCE);
    const orientation = attitude && RigidTransform.fromAngles(ZERO, toVector(attitude.angles)).rotation;
    const outcome = this.readers[sensor].read(message, now, { stamp, orientation });
    return typeof outcome === "string" ? undefined : outcome;
  }
}

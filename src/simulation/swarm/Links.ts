import type { SwarmSettings } from "../../config/schema/swarm.ts";
import { TIME_TOLERANCE } from "../pilots/Pilot.ts";
import { RandomStream } from "../RandomStream.ts";

/** The two ends of the links. Robots go by their numbers. */
export interface Radios<Message> {
  /** Undefined if it has nothing to send. All listeners share the message, so nothing may change it later. */
  say(sender: number): Message | undefined;
  hear(listener: number, sender: number, message: Message): void;
}

/**
 * Carries each robot's messages to all the others, late, and loses each copy by its own chance. Robots do not send in
 * step. A tick costs one look at each sender, and the copies that arrive in it.
 */
export class Links<Message> {
  readonly #settings: SwarmSettings["link"];
  readonly #radios: Radios<Message>;
  readonly #random = new RandomStream("links");
  /** s. When each robot next sends. */
  readonly #due: Float64Array;
  /** Oldest first. */
  #underWay: { arrival: number; sender: number; message: Message }[] = [];

  constructor(count: number, settings: SwarmSettings["link"], radios: Radios<Message>) {
    this.#settings = settings;
    this.#radios = radios;
    this.#due = new Float64Array(count);
  }

  restart(runKey: string): void {
    this.#random.restart(runKey);
    this.#due.set(this.#due.map(() => this.#random.uniform() / this.#settings.rate));
    this.#underWay = [];
  }

  /** Sends and delivers what is due by `time`. */
  carry(time: number): void {
    const { rate, delay } = this.#settings;
    const due = this.#due;
    for (let sender = 0; sender < due.length; sender++) {
      if (time < due[sender]) continue;
      due[sender] += 1 / rate;
      const message = this.#radios.say(sender);
      if (message !== undefined) this.#underWay.push({ arrival: time + delay - TIME_TOLERANCE, sender, message });
    }
    let arrived = 0;
    for (const { arrival, sender, message } of this.#underWay) {
      if (arrival > time) break;
      this.#deliver(sender, message);
      arrived++;
    }
    this.#underWay.splice(0, arrived);
  }

  #deliver(sender: number, message: Message): void {
    for (let listener = 0; listener < this.#due.length; listener++) {
      if (listener === sender || this.#random.uniform() < this.#settings.loss) continue;
      this.#radios.hear(listener, sender, message);
    }
  }
}

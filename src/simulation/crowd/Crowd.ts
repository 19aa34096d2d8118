import type { PeopleSettings } from "../../config/schema/people.ts";
import { InputError } from "../../input/InputError.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import { RandomStream } from "../RandomStream.ts";
import { Body } from "../world/Body.ts";
import type { SimulatedRobot } from "../world/SimulatedRobot.ts";
import { inventWalks } from "./inventWalks.ts";
import { readWalks } from "./readWalks.ts";
import { type Person, personAt, type Walk } from "./Walk.ts";

/** A touch is the robot's fault if it moves towards the person faster than this, in m/s, and has had so many s of notice. */
const FAULT = { speed: 0.1, notice: 1 };

/** The true people of a run, and whether the robot has touched one. They walk on through it. */
export class Crowd {
  /** Those who are there now. */
  people: Person[] = [];
  /** m from the robot's body to the nearest of them. */
  gap = Infinity;
  /** In this run. */
  hasTouched = false;
  /** How many ticks of this run had a touch that was the robot's fault. */
  faults = 0;

  readonly #settings: PeopleSettings;
  readonly #robot: SimulatedRobot;
  readonly #duration: number;
  readonly #recorded: Walk[];
  readonly #random = new RandomStream("people");
  #walks: Walk[] = [];
  /** The body at this tick, and at the one before. */
  #bodies: Body[];
  #time = NaN;

  constructor(settings: PeopleSettings, robot: SimulatedRobot, duration: number) {
    const { dimensions, footprint } = robot.model;
    const { file, min, max, walkers, talkers } = settings;
    const refuse = (key: string, reason: string) => new ParameterError(`simulation.people${key}`, reason);
    if (dimensions < 2) throw refuse("", "needs an x and a y in model.position.");
    if (min.some((low, axis) => low >= max[axis])) throw refuse(".max", "must be above min in every coordinate.");
    if (file === undefined && walkers + talkers === 0)
      throw refuse("", "there is nobody: give a file, walkers or talkers.");
    try {
      this.#recorded = file === undefined ? [] : readWalks(file);
    } catch (error) {
      throw error instanceof InputError ? refuse(".file", error.message) : error;
    }
    this.#settings = settings;
    this.#robot = robot;
    this.#duration = duration;
    this.#bodies = [0, 1].map(() => new Body(dimensions, footprint));
  }

  restart(runKey: string): void {
    this.#random.restart(runKey);
    this.#walks = [...this.#excerpt(), ...inventWalks(this.#settings, this.#duration, this.#random)];
    this.hasTouched = false;
    this.faults = 0;
    this.#time = NaN;
  }

  /** To be called at the start, and after each tick. */
  follow(time: number): void {
    const { model, state } = this.#robot;
    const [body, before] = this.#bodies.reverse();
    const tick = time - this.#time;
    this.#time = time;
    body.place(model, state, model.heading === undefined ? 0 : state[model.heading]);
    this.people = [];
    this.gap = Infinity;
    let isAtFault = false;
    for (const walk of this.#walks) {
      const person = personAt(walk, time);
      if (!person) continue;
      this.people.push(person);
      const distance = body.distanceToPoint(...person.position);
      const gap = distance - model.radius - this.#settings.radius;
      this.gap = Math.min(this.gap, gap);
      if (gap > 0) continue;
      this.hasTouched = true;
      const towards = (before.distanceToPoint(...person.position) - distance) / tick;
      isAtFault ||= towards > FAULT.speed && time - Math.max(0, walk.moments[0].t) >= FAULT.notice;
    }
    if (isAtFault) this.faults++;
  }

  /** As much of the recording as a run lasts, from a random time. */
  #excerpt(): Walk[] {
    const endOf = ({ moments }: Walk) => moments[moments.length - 1].t;
    const first = this.#recorded.reduce((least, { moments }) => Math.min(least, moments[0].t), Infinity);
    const last = this.#recorded.reduce((most, walk) => Math.max(most, endOf(walk)), -Infinity);
    const start = first + this.#random.uniform() * Math.max(0, last - first - this.#duration);
    return this.#recorded
      .filter((walk) => endOf(walk) >= start && walk.moments[0].t <= start + this.#duration)
      .map(({ name, moments }) => ({ name, moments: moments.map((moment) => ({ ...moment, t: moment.t - start })) }));
  }
}

import { Actuator } from "../../../dist/simulation/world/Actuator.js";
import { castRay } from "./geometry.js";
import { wrapAngle } from "./robots.js";

/** s. The integration step. */
export const TICK = 0.01;
const BEAM_COUNT = 180;
const MAX_RANGE = 5;

/** The true robot and its sensors. The initial state and all noise are drawn as the parameters state. */
export class TruePlant {
  state;
  /** m/s in the plane, without the process noise. */
  velocity = [0, 0];

  #robot;
  #parameters;
  #random;
  #actuator;

  constructor({ robot, parameters }, random) {
    const { model } = parameters;
    this.#robot = robot;
    this.#parameters = parameters;
    this.#random = random;
    this.state = model.initial_state.map((mean, i) => mean + random.drawNormal(Math.sqrt(model.initial_variance[i])));
    this.#actuator = new Actuator({
      inputs: model.input_max.length,
      delay: model.delay ?? 0,
      lag: model.lag ?? 0,
      tick: TICK,
      rates: model.input_rate,
      turningRadius: model.turning_radius,
    });
  }

  get pose() {
    const { states, heading } = this.#robot;
    return { x: this.state[0], y: this.state[1], heading: heading ? this.state[states.indexOf(heading)] : 0 };
  }

  /** The input after the delay, the rate limit and the lag. */
  get appliedInput() {
    return this.#actuator.applied;
  }

  /** Integrates one tick by the midpoint rule. */
  advanceTick(command) {
    this.#actuator.advance(command);
    const input = Array.from(this.appliedInput);
    const { computeRates } = this.#robot;
    const midpoint = computeRates(this.state, input).map((rate, i) => this.state[i] + (TICK / 2) * rate);
    const rates = computeRates(midpoint, input);
    const noise = this.#parameters.model.process_noise;
    this.state = rates.map(
      (rate, i) => this.state[i] + TICK * rate + this.#random.drawNormal(Math.sqrt(TICK * noise[i])),
    );
    this.velocity = rates.slice(0, 2);
  }

  readPoseSensor() {
    const { measures, stddev } = this.#parameters.sensors.pose;
    return measures.map((name) => {
      const value = this.state[this.#robot.states.indexOf(name)] + this.#random.drawNormal(stddev);
      return name === this.#robot.heading ? wrapAngle(value) : value;
    });
  }

  /** A level LaserScan of `solids`, from the body's origin. */
  readScan(solids) {
    const { x, y, heading } = this.pose;
    const increment = (2 * Math.PI) / BEAM_COUNT;
    const ranges = [];
    for (let i = 0; i < BEAM_COUNT; i++) {
      const angle = heading - Math.PI + i * increment;
      const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
      let range = Infinity;
      for (const solid of solids) range = Math.min(range, castRay(solid, x, y, dx, dy));
      ranges.push(
        range < MAX_RANGE ? range + this.#random.drawNormal(this.#parameters.perception.scan.stddev) : Infinity,
      );
    }
    return { angle_min: -Math.PI, angle_increment: increment, range_min: 0.02, range_max: MAX_RANGE, ranges };
  }
}

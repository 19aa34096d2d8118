import type { Robot } from "../../config/buildRobot.ts";
import type { Belief } from "../../estimation/Belief.ts";
import { FlightWatch } from "../../crazyflie/FlightWatch.ts";
import { EmptySetForecast } from "../../filter/forecast/EmptySetForecast.ts";
import type { SimulatedStep } from "../Controller.ts";
import type { SimulatedRobot } from "../world/SimulatedRobot.ts";

/** Lands a run when the Crazyflie bridge's own watch says so. The descent is timed, not flown. */
export class TimedLanding {
  /** s. Infinity until it is known. */
  touchdown = Infinity;
  emptyAt = Infinity;

  readonly #parameters: Robot["parameters"];
  readonly #settings: Robot["supervisor"]["perInstant"];
  readonly #truth: SimulatedRobot;
  readonly #forecast: EmptySetForecast;
  #watch: FlightWatch;
  #nextLook = 0;

  constructor({ parameters, model, safeSet, supervisor }: Robot, truth: SimulatedRobot) {
    this.#parameters = parameters;
    this.#settings = supervisor.perInstant;
    this.#truth = truth;
    this.#forecast = new EmptySetForecast(model, safeSet);
    this.#watch = this.#newWatch();
  }

  restart(): void {
    this.touchdown = this.emptyAt = Infinity;
    this.#nextLook = 0;
    this.#forecast.reset();
    this.#watch = this.#newWatch();
  }

  follow({ time, state, belief }: SimulatedStep): void {
    if (time >= this.#nextLook) this.#look(belief);
    if (this.touchdown < Infinity) return;
    const watch = this.#watch;
    watch.heardFix(belief.lastMeasurement);
    watch.heardCommand(time);
    watch.heardStatus(time, { state, time_to_empty: this.#forecast.timeToEmpty(time) });
    if (watch.trouble(time)?.land) this.touchdown = time + this.#descentSeconds();
  }

  /** Forecasts cost more than the flight itself, so a distant landing is looked at again only halfway there. */
  #look(belief: Belief): void {
    const { crazyflie } = this.#parameters;
    this.#forecast.complete(belief, this.#settings);
    const timeLeft = this.#forecast.timeToEmpty(belief.time);
    if (timeLeft < Infinity) this.#nextLook = belief.time + (timeLeft - crazyflie.land_before_empty) / 2;
    if (timeLeft === 0) this.emptyAt = Math.min(this.emptyAt, belief.time);
  }

  /** Any sensor's reading counts as a fix. */
  #newWatch(): FlightWatch {
    const { crazyflie, safety } = this.#parameters;
    const fix = Math.max(...this.#truth.model.sensors.map(({ rate }) => rate));
    return new FlightWatch(crazyflie, { fix, command: safety.rate });
  }

  #descentSeconds(): number {
    const { floor_height, vertical_speed } = this.#parameters.crazyflie;
    const position = this.#truth.position();
    return position.length === 3 ? Math.abs(position[2] - floor_height) / vertical_speed : 0;
  }
}

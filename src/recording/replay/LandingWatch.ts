import type { Parameters } from "../../config/Parameters.ts";
import { checkDrone } from "../../crazyflie/checkDrone.ts";
import { type FilterReport, FlightWatch } from "../../crazyflie/FlightWatch.ts";
import { AIRBORNE } from "../../crazyflie/specs.ts";
import type { Belief } from "../../estimation/Belief.ts";
import type { Model } from "../../model/Model.ts";

export interface Landing {
  /** s from the start. */
  time: number;
  reason: string;
}

/** When `crazyflie_bridge` would first have landed the recorded drone, by the bridge's own rules. */
export class LandingWatch {
  landing: Landing | undefined;
  readonly #watch: FlightWatch;
  readonly #heightIndex: number;
  readonly #lowestFlight: number;
  #wasAirborne = false;

  constructor(model: Model, { crazyflie, sensors, safety }: Parameters) {
    checkDrone(model, crazyflie);
    const fix = Object.hasOwn(sensors, crazyflie.sensing) ? sensors[crazyflie.sensing].rate : Infinity;
    this.#watch = new FlightWatch(crazyflie, { fix, command: safety.rate });
    this.#heightIndex = model.stateNames.indexOf("z");
    this.#lowestFlight = crazyflie.floor_height + AIRBORNE;
  }

  heardFix(time: number): void {
    this.#watch.heardFix(time);
  }

  step(time: number, belief: Belief | undefined, report: FilterReport): void {
    const watch = this.#watch;
    watch.heardCommand(time);
    watch.heardStatus(time, report);
    // With no fix, the believed height drifts: only a measured one says whether the drone was flying.
    if (belief && !watch.fixTrouble(time)) this.#wasAirborne = belief.mean[this.#heightIndex] > this.#lowestFlight;
    const trouble = watch.trouble(time);
    if (trouble?.land && this.#wasAirborne) {
      this.landing ??= { time: Math.min(time, watch.fixDeadline), reason: trouble.reason };
    }
  }
}

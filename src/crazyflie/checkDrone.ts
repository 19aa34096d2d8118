import { ParameterError } from "../input/ParameterError.ts";
import type { Model } from "../model/Model.ts";
import { GRAVITY, hardestInput, MAX_THRUST, thrustFor } from "./setpoint.ts";
import type { CrazyflieSettings } from "./specs.ts";

const STATES = ["x", "y", "z", "vx", "vy", "vz"];
const INPUTS = ["ax", "ay", "az"];
/** m. Below this the floor's cushion of air upsets the hover, and flow is poor. */
const LEAST_CLIMB = 0.3;
/** m/s². With less than half its weight in thrust, the firmware takes the drone for tumbled. */
const LEAST_INPUT = -GRAVITY / 2;
/** The share of `hover_thrust` that the drone may turn out to need. The takeoff checks what it does need. */
const LIGHTEST = 0.75;

/** Refuses parameters under which the filter would count on something that a Crazyflie cannot do. */
export function checkDrone(model: Model, settings: CrazyflieSettings): void {
  if (model.inputNames.join() !== INPUTS.join() || !STATES.every((state) => model.stateNames.includes(state))) {
    throw new ParameterError("model", "the Crazyflie bridge needs the states and inputs of `type: drone`");
  }
  if (settings.takeoff_height < settings.floor_height + LEAST_CLIMB) {
    throw new ParameterError("crazyflie.takeoff_height", `must be at least ${LEAST_CLIMB} m above floor_height`);
  }
  if (model.inputMin[2] < LEAST_INPUT) {
    throw new ParameterError("model.input_min", `a Crazyflie needs az of at least ${LEAST_INPUT.toFixed(1)} m/s²`);
  }
  const thrust = thrustFor(hardestInput(model), LIGHTEST * settings.hover_thrust);
  if (thrust > MAX_THRUST) {
    throw new ParameterError(
      "model.input_max",
      `even well below crazyflie.hover_thrust these limits take ${Math.round(thrust)} counts of thrust, ` +
        `and the motors stop at ${MAX_THRUST}. Lower the limits`,
    );
  }
}

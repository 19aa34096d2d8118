import { mapAxes, type Triple } from "./specs.ts";

/** The `gamepad` block, with keys spelt as in the parameter file. */
export interface GamepadSettings {
  dead_man_button: number;
  takeoff_button: number;
  land_button: number;
  axes: readonly number[];
  speed: readonly number[];
}

/** sensor_msgs/Joy. */
export interface Joy {
  axes: ArrayLike<number>;
  buttons: ArrayLike<number>;
}

/** s. `joy_node` repeats its last message at 20 Hz, so a gamepad that is silent for this long is gone. */
const SILENCE = 0.3;
/** s of asking to stop after a release, since the filter would hold the last reference until its timeout. */
const STOPPING = 1;

/** Turns a gamepad into references. The sticks ask for a velocity, so that letting go of them holds the drone. */
export class Gamepad {
  readonly #settings: GamepadSettings;
  #wanted: Triple | undefined;
  #heldAt = -Infinity;
  /** Undefined before the first message, so that a button that is stuck down does nothing. */
  #buttons: number[] | undefined;

  constructor(settings: GamepadSettings) {
    this.#settings = settings;
  }

  /** What the settings name that this gamepad does not have. */
  whatIsMissing({ axes, buttons }: Joy): string | undefined {
    const { dead_man_button, takeoff_button, land_button } = this.#settings;
    const [axis, button] = [Math.max(...this.#settings.axes), Math.max(dead_man_button, takeoff_button, land_button)];
    if (axis >= axes.length) return `axis ${axis}`;
    return button >= buttons.length ? `button ${button}` : undefined;
  }

  /** Returns the service to call, if its button has just gone down. */
  read(joy: Joy, now: number): "takeoff" | "land" | undefined {
    const { dead_man_button, takeoff_button, land_button, axes, speed } = this.#settings;
    const sticks = mapAxes((i) => speed[i] * Math.max(-1, Math.min(1, joy.axes[axes[i]])));
    const isHeld = joy.buttons[dead_man_button] === 1 && sticks.every(Number.isFinite);
    this.#wanted = isHeld ? sticks : undefined;
    if (isHeld) this.#heldAt = now;

    const before = this.#buttons;
    this.#buttons = Array.from(joy.buttons);
    const wentDown = (button: number): boolean => joy.buttons[button] === 1 && before?.[button] === 0;
    if (wentDown(land_button)) return "land";
    return isHeld && wentDown(takeoff_button) ? "takeoff" : undefined;
  }

  /** The velocity to ask for. There is none while the gamepad is idle, so that a planner can have its turn. */
  reference(now: number): Triple | undefined {
    const idle = now - this.#heldAt;
    if (idle > SILENCE + STOPPING) return undefined;
    const wanted = idle > SILENCE ? undefined : this.#wanted;
    return mapAxes((i) => wanted?.[i] ?? 0);
  }
}

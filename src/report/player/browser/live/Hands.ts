import type { Axes } from "../../live.ts";
import { element } from "../dom.ts";

/** By their place on the keyboard: to the right, ahead and up. */
const KEYS: Partial<Record<string, Axes>> = {
  ArrowRight: [1, 0, 0],
  ArrowLeft: [-1, 0, 0],
  ArrowUp: [0, 1, 0],
  ArrowDown: [0, -1, 0],
  KeyD: [1, 0, 0],
  KeyA: [-1, 0, 0],
  KeyW: [0, 1, 0],
  KeyS: [0, -1, 0],
  KeyR: [0, 0, 1],
  KeyF: [0, 0, -1],
};
/** A gamepad's sticks rest anywhere within this. */
const DEAD_ZONE = 0.15;

/** What the user holds: keys, a gamepad's sticks, and two sticks on the screen. */
export class Hands {
  readonly stick = new ScreenStick("Stick: drag to move", "stick");
  readonly lift = new ScreenStick("Height: drag up or down", "stick lift");
  readonly #keys = new Set<string>();

  constructor() {
    addEventListener("keydown", (event) => {
      const { code, target, ctrlKey, metaKey, altKey } = event;
      const isForSlider = code.startsWith("Arrow") && target instanceof Element && target.matches("input, select");
      if (!KEYS[code] || ctrlKey || metaKey || altKey || isForSlider || event.defaultPrevented) return;
      event.preventDefault();
      this.#keys.add(code);
    });
    // With the Meta key down, macOS tells of no other key that is let go.
    addEventListener("keyup", ({ code, key }) => {
      if (key === "Meta") this.#keys.clear();
      else this.#keys.delete(code);
    });
    addEventListener("blur", this.#letGo.bind(this));
    document.addEventListener("visibilitychange", this.#letGo.bind(this));
  }

  /** To the right, ahead and up. All are zero while the page does not have the focus. */
  read(): Axes {
    if (document.hidden || !document.hasFocus()) return [0, 0, 0];
    const held = [...[...this.#keys].map((code) => KEYS[code]), ...gamepadAxes()];
    held.push([this.stick.right, this.stick.up, this.lift.up]);
    const sum = (axis: number) => clamped(held.reduce((total, axes) => total + (axes?.[axis] ?? 0), 0));
    return [sum(0), sum(1), sum(2)];
  }

  #letGo(): void {
    this.#keys.clear();
    this.stick.move(0, 0);
    this.lift.move(0, 0);
  }
}

export function clamped(value: number): number {
  return Math.max(-1, Math.min(1, value));
}

/** The left stick moves and the right one climbs. In a layout that is not standard, the fourth axis may be a trigger. */
function gamepadAxes(): Axes[] {
  // Some browsers offer gamepads only to a page on localhost.
  const gamepads = "getGamepads" in navigator ? navigator.getGamepads() : [];
  return gamepads.flatMap((gamepad): Axes[] => {
    if (!gamepad) return [];
    const axis = (index: number) => {
      const value = gamepad.axes.at(index) ?? 0;
      return Math.abs(value) > DEAD_ZONE ? value : 0;
    };
    return [[axis(0), -axis(1), gamepad.mapping === "standard" ? -axis(3) : 0]];
  });
}

/** For a finger or a mouse. It springs back. */
class ScreenStick {
  readonly element: HTMLElement;
  right = 0;
  up = 0;
  readonly #knob = element("span");

  constructor(label: string, classes: string) {
    const pad = (this.element = element("div", { class: classes, role: "img", "aria-label": label }, this.#knob));
    const follow = ({ pointerId, clientX, clientY }: PointerEvent) => {
      if (!pad.hasPointerCapture(pointerId)) return;
      const { x, y, width, height } = pad.getBoundingClientRect();
      const travel = (height - this.#knob.offsetHeight) / 2;
      this.move(clamped((clientX - x - width / 2) / travel), clamped((y + height / 2 - clientY) / travel));
    };
    pad.addEventListener("pointerdown", (event) => {
      pad.setPointerCapture(event.pointerId);
      follow(event);
    });
    pad.addEventListener("pointermove", follow);
    pad.addEventListener("lostpointercapture", this.move.bind(this, 0, 0));
  }

  move(right: number, up: number): void {
    [this.right, this.up] = [right, up];
    this.#knob.style.setProperty("--right", String(right));
    this.#knob.style.setProperty("--up", String(up));
  }
}

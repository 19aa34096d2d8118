import type { Axes, Controls, Order } from "../../live.ts";
import { element, setText } from "../dom.ts";
import type { Player } from "../Player.ts";
import { clamped, Hands } from "./Hands.ts";

/** ms between repeats of what is held. The robot lets go by itself when they stop. */
const REPEAT = 50;
/** The slider is over the powers of ten of δ. */
const DELTA_SLIDER = { type: "range", min: "-6", max: "-0.4", step: "0.1" };
const HELP = {
  drone: "Arrows or W A S D to fly, R and F for height. Or use a gamepad, or drag the sticks.",
  base: "Arrows or W A S D to drive. Or use a gamepad, or drag the stick.",
};

/** The controls of a simulated robot. It shows what the robot has confirmed, not what was asked for. */
export class ControlPanel {
  readonly #player: Player;
  readonly #send: (order: Order) => void;
  readonly #hands = new Hands();
  readonly #headline = element("p", { class: "situation", role: "status" });
  readonly #help = element("p", { class: "help" });
  readonly #filter = element("button", { role: "switch", "aria-label": "Filter" });
  readonly #delta = element("input", DELTA_SLIDER);
  readonly #deltaText = element("span");
  readonly #handBack = element("button", {}, "Hand back");
  readonly #restart = element("button", { class: "restart" }, "Start again");
  readonly #root: HTMLElement;
  #controls: Controls | undefined;
  #wasHeld = false;

  constructor(player: Player, send: (order: Order) => void) {
    this.#player = player;
    this.#send = send;
    const buttons = element("div", { class: "buttons" }, this.#filter, this.#handBack, this.#restart);
    this.#root = element(
      "section",
      { class: "cockpit", "aria-label": "Controls" },
      this.#headline,
      element("div", { class: "deck" }, this.#hands.stick.element, this.#hands.lift.element, buttons),
      element("label", {}, this.#deltaText, this.#delta),
      this.#help,
    );
    player.panel.append(this.#root);
    this.#listen();
    setInterval(this.#steer.bind(this), REPEAT);
  }

  get isRunning(): boolean {
    return this.#controls?.phase === "running";
  }

  show(controls: Controls): void {
    const { robot, phase, isTaken, isFilterOn, delta, deltaOver, note } = controls;
    const isLive = phase === "running" || phase === "taking_off";
    if (delta !== this.#controls?.delta || note !== "") this.#delta.value = String(Math.log10(delta));
    this.#controls = controls;
    Object.assign(this.#root.dataset, { robot, phase });
    setText(this.#headline, `${headlineOf(controls)} ${note}`.trim());
    setText(this.#help, HELP[robot]);
    setText(this.#filter, isFilterOn ? "Filter on" : "Filter off");
    setText(this.#deltaText, `Accepted risk δ = ${delta}${deltaOver > 0 ? ` in any ${deltaOver} s` : ""}`);
    this.#filter.setAttribute("aria-checked", String(isFilterOn));
    this.#filter.disabled = this.#delta.disabled = !isLive;
    this.#handBack.disabled = !isLive || !isTaken;
    this.#restart.disabled = phase === "starting";
  }

  #listen(): void {
    this.#filter.addEventListener("click", () => {
      this.#send({ kind: "filter", isOn: !this.#controls?.isFilterOn });
    });
    this.#handBack.addEventListener("click", this.#send.bind(this, { kind: "hand_back" }));
    this.#restart.addEventListener("click", () => {
      this.#send({ kind: "restart" });
      if (this.#controls) this.show({ ...this.#controls, phase: "starting", note: "" });
    });
    this.#delta.addEventListener("change", () => {
      this.#send({ kind: "delta", delta: Number((10 ** this.#delta.valueAsNumber).toPrecision(2)) });
    });
    // Otherwise the arrows would go on moving δ, and not the robot.
    this.#delta.addEventListener("pointerup", () => {
      this.#delta.blur();
    });
  }

  #steer(): void {
    const axes = this.#hands.read();
    const isHeld = axes.some((share) => share !== 0);
    if (isHeld || this.#wasHeld) {
      this.#send({ kind: "sticks", axes: this.#controls?.robot === "drone" ? this.#overTheFloor(axes) : axes });
    }
    this.#wasHeld = isHeld;
  }

  /** A drone goes the way that the sticks point on the screen, wherever the camera is. */
  #overTheFloor([right, ahead, up]: Axes): Axes {
    const [cos, sin] = [Math.cos(this.#player.bearing), Math.sin(this.#player.bearing)];
    return [clamped(ahead * cos + right * sin), clamped(ahead * sin - right * cos), up];
  }
}

function headlineOf({ phase, isTaken, isFilterOn }: Controls): string {
  switch (phase) {
    case "starting":
      return "Starting the simulated robot…";
    case "taking_off":
      return "Taking off…";
    case "landing":
      return "Landing.";
    case "landed":
      return "Landed.";
    case "crashed":
      return `Crashed with the filter ${isFilterOn ? "on" : "off"}.`;
    case "running":
      if (!isFilterOn) return "The filter is off. Nothing guards the robot.";
      return isTaken
        ? "You have the controls. Try to crash."
        : "A script is trying to crash. Move a stick to take over.";
  }
}

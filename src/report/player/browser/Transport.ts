import { button, Choice, element, setText } from "./dom.ts";
import { clock } from "./figures.ts";
import { clamp } from "./space.ts";

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4, 16];

/** The time on show, and the buttons that move it. */
export class Transport {
  readonly element: HTMLElement;
  time = 0;
  span: [number, number] = [0, 0];
  /** Whether it keeps to the newest frame of a live run. */
  #isAtEdge: boolean;
  #isPlaying = false;
  #speed = 1;
  /** ms, on the browser's clock. */
  #lastTick: number | undefined;
  readonly #isLive: boolean;
  readonly #changed: () => void;
  readonly #play = button("Play", () => {
    this.toggle();
  });
  readonly #live = button("Live", () => {
    this.seek(Infinity);
  });
  readonly #clock = element("span", { class: "clock" });

  constructor(isLive: boolean, showWorst: () => void, changed: () => void) {
    this.#isAtEdge = this.#isLive = isLive;
    this.#changed = changed;
    const speeds = new Choice("Speed", (index) => (this.#speed = SPEEDS[index]));
    speeds.offer(
      SPEEDS.map((speed) => `${speed}×`),
      SPEEDS.indexOf(1),
    );
    this.#play.className = "main";
    this.#live.hidden = !isLive;
    const worst = button("Worst moment", showWorst);
    this.element = element("div", { class: "transport" }, this.#play, speeds.element, worst, this.#live, this.#clock);
  }

  seek(time: number): void {
    this.time = clamp(time, ...this.span);
    this.#isAtEdge = this.#isLive && time >= this.span[1];
    this.#isPlaying = false;
    this.#changed();
  }

  toggle(): void {
    this.#isPlaying = !this.#isPlaying && !this.#isAtEdge;
    if (this.#isPlaying && !this.#isLive && this.time >= this.span[1]) this.time = this.span[0];
    this.#isAtEdge = false;
    this.#lastTick = undefined;
    this.#changed();
  }

  /** Call it before each picture, with the browser's time in ms. The clock counts from `origin`. */
  tick(now: number, origin: number): void {
    if (this.#isPlaying) {
      // A hidden tab gets no ticks, and should go on from where it was.
      this.time += this.#speed * Math.min(0.25, (now - (this.#lastTick ?? now)) / 1000);
      this.#lastTick = now;
      if (this.time >= this.span[1]) this.seek(Infinity);
      this.#changed();
    }
    this.time = this.#isAtEdge ? this.span[1] : clamp(this.time, ...this.span);
    setText(this.#play, this.#isPlaying || this.#isAtEdge ? "Pause" : "Play");
    setText(this.#clock, `${clock(this.time - origin, 2)} of ${clock(this.span[1] - origin)}`);
    this.#live.ariaPressed = String(this.#isAtEdge);
  }
}

import type { Frame, Run, Take, Update } from "../format.ts";
import { addStyle, Choice, element, setText } from "./dom.ts";
import { extend } from "./extend.ts";
import { frameAt, indexAt, spanOf, worstMoment } from "./moments.ts";
import { PALETTES } from "./palette.ts";
import { Readout } from "./Readout.ts";
import { Stage } from "./Stage.ts";
import { STYLE } from "./style.ts";
import { Timeline } from "./Timeline.ts";
import { Transport } from "./Transport.ts";

/** ms between drawings of the timeline and the key, while frames stream in. */
const CHART_PERIOD = 200;

export class Player {
  /** An empty place beside the picture, for the controls of a live page. */
  readonly panel = element("div", { class: "panel" });
  readonly #host: HTMLElement;
  readonly #runs: Run[];
  readonly #isLive: boolean;
  readonly #layout: HTMLElement;
  readonly #stage: Stage;
  readonly #transport: Transport;
  readonly #timeline = new Timeline((time) => {
    this.#transport.seek(time);
  });
  readonly #readout = new Readout();
  readonly #note = element("div", { class: "note" });
  readonly #runChoice = new Choice("Run", (index) => {
    this.#open(this.#runs[index]);
  });
  readonly #robotChoice = new Choice("Robot", (index) => {
    this.#watch(this.#run?.robots[index]);
  });
  #palette = PALETTES.light;
  #run: Run | undefined;
  #robot: Take | undefined;
  /** The time that the clock counts from. It stays when a live run's oldest frames are dropped. */
  #origin = Infinity;
  #isDue = false;
  /** ms. When the timeline is next drawn; never, while it is up to date. */
  #chartDue = 0;

  /** A live player follows the newest frame, and leaves the keyboard to the page unless its timeline has the focus. */
  constructor(host: HTMLElement, runs: Run[], { isLive = false } = {}) {
    [this.#host, this.#runs, this.#isLive] = [host, runs, isLive];
    const isWhole = host.parentElement === document.body;
    const redraw = () => {
      this.#redraw();
    };
    this.#stage = new Stage(isWhole, redraw);
    this.#transport = new Transport(
      isLive,
      () => {
        this.#showWorst();
      },
      redraw,
    );
    const { words, gauges, inputs } = this.#readout;
    const choices = element("div", { class: "choices" }, this.#runChoice.element, this.#robotChoice.element);
    const side = element("div", { class: "side" }, words, this.panel, gauges, inputs, choices, this.#note);
    const time = element("div", { class: "time" }, this.#transport.element, this.#timeline.element);
    this.#layout = element("div", { class: "layout" }, this.#stage.element, side, time);
    addStyle(STYLE);
    host.className = `player${isWhole ? " whole" : ""}${isLive ? " live" : ""}`;
    host.replaceChildren(this.#layout);

    // A report has no dark form.
    const darkness = matchMedia(isWhole ? "(prefers-color-scheme: dark)" : "not all");
    darkness.addEventListener("change", () => {
      this.#colour(darkness.matches);
    });
    this.#colour(darkness.matches);
    new ResizeObserver(() => {
      this.#rechart();
    }).observe(this.#layout);
    const listener = isLive ? this.#timeline.element : isWhole ? document.body : host;
    listener.addEventListener("keydown", (event) => {
      this.#onKey(event);
    });
    this.#runChoice.offer(
      runs.map(({ label }) => label),
      0,
    );
    if (runs.length > 0) this.#open(runs[0]);
  }

  /** rad. The direction on the floor that is up on the screen, so that sticks can follow the camera. */
  get bearing(): number {
    return this.#stage.camera.bearing;
  }

  /** What is on show. */
  get frame(): Frame | undefined {
    return this.#robot && frameAt(this.#robot, this.#transport.time);
  }

  append({ scene, robots = [] }: Update): void {
    const run = this.#run ?? (scene && { label: "", scene, robots: [] });
    if (!run) return;
    this.#run = run;
    const [count, wasEmpty] = [run.robots.length, !this.#robot?.frames.length];
    for (const more of robots) extend(run, more);
    if (scene) run.scene = scene;
    if (scene ?? (wasEmpty || run.robots.length > count)) this.#setScene(run);
    if (!this.#robot || run.robots.length > count) this.#watch(this.#robot ?? run.robots.at(0));
    this.#transport.span = spanOf(run);
    if (run.robots.some(({ frames }) => frames.length > 0))
      this.#origin = Math.min(this.#origin, this.#transport.span[0]);
    if (this.#chartDue === Infinity) this.#chartDue = Number(document.timeline.currentTime) + CHART_PERIOD;
    this.#redraw();
  }

  #open(run: Run): void {
    this.#run = run;
    this.#transport.span = spanOf(run);
    if (run.robots.some(({ frames }) => frames.length > 0)) this.#origin = this.#transport.span[0];
    this.#setScene(run);
    this.#watch(run.robots.at(0));
    if (!this.#isLive) this.#showWorst();
  }

  #setScene(run: Run): void {
    const { dimensions, undrawn } = run.scene;
    this.#layout.classList.toggle("placeless", dimensions === 0);
    setText(this.#note, dimensions > 0 && undrawn.length > 0 ? `Kept to, but not drawn: ${undrawn.join(", ")}` : "");
    this.#stage.set(run, this.#isLive);
  }

  #showWorst(): void {
    const worst = worstMoment(this.#run?.robots ?? []);
    if (!worst) return;
    this.#watch(worst.robot);
    this.#transport.seek(worst.time);
  }

  #watch(robot: Take | undefined): void {
    const robots = this.#run?.robots ?? [];
    this.#robot = robot;
    this.#robotChoice.offer(
      robots.map(({ name }) => name),
      robot ? robots.indexOf(robot) : 0,
    );
    this.#rechart();
  }

  #colour(isDark: boolean): void {
    this.#palette = PALETTES[isDark ? "dark" : "light"];
    for (const [name, color] of Object.entries(this.#palette)) this.#host.style.setProperty(`--${name}`, color);
    this.#host.style.colorScheme = isDark ? "dark" : "light";
    this.#rechart();
  }

  #onKey(event: KeyboardEvent): void {
    const { key, target, shiftKey } = event;
    if (target instanceof HTMLSelectElement || event.altKey || event.ctrlKey || event.metaKey) return;
    const { time, span } = this.#transport;
    const frames = this.#robot?.frames ?? [];
    const index = indexAt(frames, time);
    const targets: Partial<Record<string, number>> = {
      ArrowLeft: shiftKey ? time - 1 : (frames.findLast((frame) => frame.time < time)?.time ?? time),
      ArrowRight: shiftKey ? time + 1 : (frames.at(index + 1)?.time ?? time),
      PageUp: time + (span[1] - span[0]) / 10,
      PageDown: time - (span[1] - span[0]) / 10,
      Home: span[0],
      End: span[1],
    };
    if (targets[key] !== undefined) this.#transport.seek(targets[key]);
    else if (key === " " && !(target instanceof HTMLButtonElement)) this.#transport.toggle();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  #rechart(): void {
    this.#chartDue = 0;
    this.#redraw();
  }

  #redraw(): void {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame((now) => {
      this.#isDue = false;
      this.#draw(now);
    });
  }

  #draw(now: number): void {
    const [run, robot, transport] = [this.#run, this.#robot, this.#transport];
    const origin = Number.isFinite(this.#origin) ? this.#origin : 0;
    transport.tick(now, origin);
    if (now >= this.#chartDue) {
      this.#chartDue = Infinity;
      this.#timeline.draw(robot?.frames ?? [], transport.span, origin, this.#palette);
      if (run && robot) this.#stage.explain(run, robot);
    } else if (this.#chartDue < Infinity) this.#redraw();
    this.#timeline.point(transport.time);
    this.#readout.show(run, this.frame);
    if (run) this.#stage.draw(run, robot, transport.time, this.#palette);
  }
}

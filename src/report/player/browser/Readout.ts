import type { Frame, Run, Scene } from "../format.ts";
import { element, setText } from "./dom.ts";
import { length, percent, plain } from "./figures.ts";
import { hasMargin } from "./key.ts";
import { deviationIn, marginIn } from "./moments.ts";
import { toneOf } from "./palette.ts";
import { clamp } from "./space.ts";
import { wordsFor } from "./words.ts";

const NOTHING = "–";

/** One frame in words and figures. */
export class Readout {
  readonly #words = { state: part("state"), headline: part("headline"), detail: part("detail") };
  readonly words = element("div", { class: "words" }, ...Object.values(this.#words));
  readonly gauges = part("gauges");
  readonly inputs = part("inputs");
  #scene: Scene | undefined;
  #rows: InputRow[] = [];

  show(run: Run | undefined, frame: Frame | undefined): void {
    const scene = run?.scene;
    const words =
      run && frame
        ? wordsFor(frame, hasMargin(run))
        : { state: "Waiting", headline: "No step has come yet", detail: "" };
    for (const key of ["state", "headline", "detail"] as const) setText(this.#words[key], words[key]);
    this.words.style.setProperty(
      "--tone",
      `var(--${frame?.isUnfiltered ? "danger" : toneOf(frame?.state ?? "waiting")})`,
    );
    if (!scene || !frame) return;
    this.gauges.replaceChildren(...gaugesOf(scene, frame));
    if (scene !== this.#scene) {
      this.#scene = scene;
      this.#rows = scene.inputs.map((input) => new InputRow(input));
      const heading = [part(""), part(""), part("asked", "asked"), part("sent", "sent")];
      this.inputs.replaceChildren(...heading, ...this.#rows.flatMap(({ cells }) => cells));
    }
    this.#rows.forEach((row, i) => {
      row.show(frame.reference?.values.at(i), frame.command?.values.at(i));
    });
  }
}

class InputRow {
  readonly cells: HTMLElement[];
  readonly #marks = { sent: element("i", { class: "sent" }), asked: element("i", { class: "asked" }) };
  readonly #figures = { asked: part("asked"), sent: part("sent") };
  readonly #input: Scene["inputs"][number];
  /** Stands in for a limit that is not known. */
  #largest = 1e-9;

  constructor(input: Scene["inputs"][number]) {
    this.#input = input;
    const bar = element("div", { class: "bar" }, ...Object.values(this.#marks));
    this.cells = [part("", input.name), bar, ...Object.values(this.#figures)];
  }

  show(asked: number | undefined, sent: number | undefined): void {
    this.#largest = Math.max(this.#largest, Math.abs(asked ?? 0), Math.abs(sent ?? 0));
    const { min = -this.#largest, max = this.#largest } = this.#input;
    const along = (value = 0) => 100 * clamp((value - min) / (max - min) || 0, 0, 1);
    this.#marks.asked.hidden = asked === undefined;
    this.#marks.asked.style.left = `${along(asked)}%`;
    this.#marks.sent.style.left = `${Math.min(along(sent), along(0))}%`;
    this.#marks.sent.style.width = `${Math.abs(along(sent) - along(0))}%`;
    setText(this.#figures.asked, asked === undefined ? NOTHING : plain(asked));
    setText(this.#figures.sent, sent === undefined ? NOTHING : plain(sent));
  }
}

function gaugesOf({ isInMetres }: Scene, frame: Frame): HTMLElement[] {
  const { risk, delta, belief, truth } = frame;
  const gauge = (label: string, value: number | undefined, format: (value: number) => string, isAlarming = false) =>
    element(
      "div",
      {},
      element("span", {}, label),
      element("b", { class: isAlarming ? "alarming" : "" }, value === undefined ? NOTHING : format(value)),
    );
  const room = (label: string, value: number | undefined) =>
    gauge(label, value, isInMetres ? length : plain, (value ?? 0) < 0);
  return [
    room("Margin", marginIn(frame)),
    gauge(`Risk (δ = ${percent(delta)})`, risk, percent, (risk ?? 0) > delta),
    ...(belief ? [gauge("σ of position", deviationIn(frame), length)] : []),
    ...(truth ? [room("True clearance", truth.clearance)] : []),
  ];
}

function part(name: string, text = ""): HTMLElement {
  return element("div", { class: name }, text);
}

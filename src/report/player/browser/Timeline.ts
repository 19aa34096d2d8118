import type { Frame } from "../format.ts";
import { element } from "./dom.ts";
import { clock, percent, plain, roundStep } from "./figures.ts";
import { marginIn } from "./moments.ts";
import { type Palette, toneOf } from "./palette.ts";
import { freshContext } from "./Pen.ts";
import { clamp } from "./space.ts";

/** Pixels. */
const [GUTTER, AXIS, STRIP, GAP] = [50, 16, 10, 7];
/** How many powers of ten the risk is shown below δ. */
const DECADES = 3;

interface Lane {
  name: string;
  top: number;
  height: number;
  range: [number, number];
  /** The line that is not to be crossed. */
  limit: number;
  caption: string;
  curves: { color: keyof Palette; valueOf: (frame: Frame) => number | undefined }[];
}

/** Margin, risk and state over time, and a slider through them. */
export class Timeline {
  readonly #canvas = element("canvas");
  readonly #playhead = element("div", { class: "playhead" });
  readonly element = element(
    "div",
    { class: "timeline", role: "slider", tabindex: "0", "aria-label": "Time" },
    this.#canvas,
    this.#playhead,
  );
  #span: [number, number] = [0, 0];

  constructor(seek: (time: number) => void) {
    const follow = ({ clientX }: PointerEvent) => {
      const { left, width } = this.element.getBoundingClientRect();
      const [from, to] = this.#span;
      seek(from + (to - from) * clamp((clientX - left - GUTTER) / (width - GUTTER), 0, 1));
    };
    this.element.addEventListener("pointerdown", (event) => {
      this.element.setPointerCapture(event.pointerId);
      follow(event);
    });
    this.element.addEventListener("pointermove", (event) => {
      if (this.element.hasPointerCapture(event.pointerId)) follow(event);
    });
  }

  point(time: number): void {
    const [from, to] = this.#span;
    this.#playhead.style.left = `calc(${GUTTER}px + (100% - ${GUTTER}px) * ${this.#shareOf(time)})`;
    const values = { min: 0, max: (to - from).toFixed(2), now: (time - from).toFixed(2), text: clock(time - from) };
    for (const [key, value] of Object.entries(values)) this.element.setAttribute(`aria-value${key}`, String(value));
  }

  /** `origin` is the time that the axis counts from. */
  draw(frames: readonly Frame[], span: [number, number], origin: number, palette: Palette): void {
    this.#span = span;
    const context = freshContext(this.#canvas);
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const xOf = (time: number) => GUTTER + (width - GUTTER) * this.#shareOf(time);
    const write = (text: string, x: number, y: number, textAlign: CanvasTextAlign = "left") => {
      Object.assign(context, { fillStyle: palette.muted, textAlign, textBaseline: "middle" });
      context.fillText(text, x, y);
    };

    for (const lane of lanesOf(frames, height - AXIS - STRIP - 2 * GAP)) {
      const [low, high] = lane.range;
      const yOf = (value: number) => lane.top + 2 + (lane.height - 4) * clamp((high - value) / (high - low), 0, 1);
      context.fillStyle = palette.page;
      context.fillRect(GUTTER, lane.top, width, lane.height);
      context.fillStyle = palette.danger;
      for (let x = GUTTER; x < width; x += 6) context.fillRect(x, Math.round(yOf(lane.limit)), 3, 1);
      for (const { color, valueOf } of lane.curves) {
        Object.assign(context, { strokeStyle: palette[color], lineWidth: color === "belief" ? 1.5 : 1 });
        context.stroke(curve(frames, xOf, valueOf, yOf));
      }
      write(lane.name, 0, lane.top + lane.height / 2);
      write(lane.caption, GUTTER + 5, lane.top + 8);
    }

    const top = height - AXIS - STRIP;
    // What matters more is painted later, so that a single step of it shows.
    for (const tone of ["command", "idle", "caution", "danger"] as const) {
      const strip = new Path2D();
      let painted = -Infinity;
      frames.forEach((frame, i) => {
        if ((frame.isUnfiltered ? "danger" : toneOf(frame.state)) !== tone) return;
        const left = Math.max(painted, Math.floor(xOf(frame.time)));
        const right = Math.floor(xOf(frames.at(i + 1)?.time ?? frame.time)) + (tone === "danger" ? 2 : 1);
        if (right > left) strip.rect(left, top, (painted = right) - left, STRIP);
      });
      context.fillStyle = palette[tone];
      context.fill(strip);
    }
    write("state", 0, top + STRIP / 2);
    const step = roundStep((Math.max(1, span[1] - span[0]) * 70) / Math.max(70, width - GUTTER));
    for (let i = Math.ceil((span[0] - origin) / step); origin + i * step <= span[1]; i++) {
      const x = xOf(origin + i * step);
      if (x < width - 16) write(clock(i * step, step < 1 ? 1 : 0), x, height - AXIS / 2 + 2, "center");
    }
  }

  #shareOf(time: number): number {
    const [from, to] = this.#span;
    return to > from ? clamp((time - from) / (to - from), 0, 1) : 0;
  }
}

function lanesOf(frames: readonly Frame[], height: number): Lane[] {
  const clearanceIn = ({ truth }: Frame) => truth?.clearance;
  const values = frames.flatMap((frame) => [marginIn(frame) ?? 0, clearanceIn(frame) ?? 0]);
  const high = values.reduce((a, b) => Math.max(a, b), 0.01);
  const low = values.reduce((a, b) => Math.min(a, b), -high / 12);
  const delta = frames.at(-1)?.delta ?? 0.01;
  const level = Math.log10(Math.max(delta, 1e-12));
  const upper = Math.round(0.6 * height);
  const hasTruth = frames.some(({ truth }) => truth);
  return [
    {
      name: "margin",
      top: 0,
      height: upper,
      range: [Math.max(low, -high), 1.4 * high],
      limit: 0,
      caption: `up to ${plain(high)}${hasTruth ? "; grey is the true clearance" : ""}`,
      curves: [
        { color: "idle", valueOf: clearanceIn },
        { color: "belief", valueOf: marginIn },
      ],
    },
    {
      name: "risk",
      top: upper + GAP,
      height: height - upper,
      range: [level - DECADES, Math.max(0, level + 2)],
      limit: level,
      caption: `δ = ${percent(delta)}; log scale`,
      curves: [{ color: "belief", valueOf: ({ risk }) => (risk === undefined ? undefined : Math.log10(risk)) }],
    },
  ];
}

/** Each column of pixels is drawn from its least value to its largest, so no peak is lost and the path stays short. */
function curve(
  frames: readonly Frame[],
  xOf: (time: number) => number,
  valueOf: Lane["curves"][number]["valueOf"],
  yOf: (value: number) => number,
): Path2D {
  const path = new Path2D();
  let column: { x: number; ys: number[] } | undefined;
  const finish = () => {
    if (!column) return;
    const { x, ys } = column;
    for (const y of ys.length > 2 ? [Math.min(...ys), Math.max(...ys), ys[ys.length - 1]] : ys) path.lineTo(x, y);
  };
  for (const frame of frames) {
    const [x, value] = [Math.round(xOf(frame.time)), valueOf(frame)];
    if (value !== undefined && x === column?.x) {
      column.ys.push(yOf(value));
      continue;
    }
    finish();
    if (value !== undefined && !column) path.moveTo(x, yOf(value));
    column = value === undefined ? undefined : { x, ys: [yOf(value)] };
  }
  finish();
  return path;
}

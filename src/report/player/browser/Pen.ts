import type { Camera } from "./Camera.ts";
import type { Palette } from "./palette.ts";
import type { Pixel, Place } from "./space.ts";

export interface Ink {
  fill?: keyof Palette;
  /** Of the fill. */
  tint?: number;
  stroke?: keyof Palette;
  /** Of the stroke. */
  opacity?: number;
  width?: number;
  dash?: number[];
  rule?: CanvasFillRule;
}

const LONGEST_LABEL = 28;

/** Sizes a canvas's pixels to its place on the screen, and clears it. The context then counts in CSS pixels. */
export function freshContext(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const ratio = Math.min(2, devicePixelRatio);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((length) => Math.round(ratio * length));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  if (!context) throw new Error("This browser cannot draw on a canvas.");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  context.font = "11px system-ui, sans-serif";
  context.lineJoin = context.lineCap = "round";
  return context;
}

export function pathThrough(pixels: readonly (Pixel | Place)[], isClosed: boolean, path = new Path2D()): Path2D {
  pixels.forEach(([x, y], i) => {
    if (i === 0) path.moveTo(x, y);
    else path.lineTo(x, y);
  });
  // closePath takes longer the more a path already holds.
  if (isClosed && pixels.length > 0) path.lineTo(pixels[0][0], pixels[0][1]);
  return path;
}

/** Draws places in the world, as a camera sees them. */
export class Pen {
  readonly #labels: { x: number; y: number; width: number }[] = [];

  constructor(
    readonly context: CanvasRenderingContext2D,
    readonly camera: Camera,
    readonly palette: Palette,
  ) {}

  paint(path: Path2D, { fill, tint = 1, stroke, opacity = 1, width = 1, dash = [], rule }: Ink): void {
    const { context, palette } = this;
    if (fill) {
      Object.assign(context, { fillStyle: palette[fill], globalAlpha: tint });
      context.fill(path, rule);
    }
    if (stroke) {
      Object.assign(context, { strokeStyle: palette[stroke], globalAlpha: opacity, lineWidth: width });
      context.setLineDash(dash);
      context.stroke(path);
    }
    context.globalAlpha = 1;
  }

  /** Paints a path in x and y, laid level at this height. */
  level(path: Path2D, z: number, ink: Ink): void {
    const placed = new Path2D();
    placed.addPath(path, this.camera.level(z));
    this.paint(placed, ink);
  }

  line(places: readonly Place[], ink: Ink): void {
    this.paint(pathThrough(this.#pixelsOf(places), false), ink);
  }

  polygon(places: readonly Place[], ink: Ink): void {
    this.paint(pathThrough(this.#pixelsOf(places), true), ink);
  }

  /** `radius` is in pixels. */
  disc(center: Place, radius: number, ink: Ink): void {
    const path = new Path2D();
    path.arc(...this.camera.project(center), Math.max(0, radius), 0, 2 * Math.PI);
    this.paint(path, ink);
  }

  /** One that is too short to have a direction is left out. */
  arrow(places: readonly Place[], ink: Ink & { width: number }): void {
    const pixels = this.#pixelsOf(places);
    const [x, y] = pixels.at(-1) ?? [0, 0];
    const from = pixels.findLast(([a, b]) => Math.hypot(x - a, y - b) > 6);
    if (!from) return;
    this.paint(pathThrough(pixels, false), ink);
    const [angle, size] = [Math.atan2(y - from[1], x - from[0]), 3.5 + ink.width];
    const head = [0, 2.2, -2.2].map((turn): Pixel => [
      x + size * Math.cos(angle + turn),
      y + size * Math.sin(angle + turn),
    ]);
    this.paint(pathThrough(head, true), { fill: ink.stroke });
  }

  /** One that would cover an earlier one is left out. */
  label(text: string, [x, y]: Pixel, color: keyof Palette = "muted"): void {
    const { context, palette } = this;
    const shown = text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text;
    const { width } = context.measureText(shown);
    if (this.#labels.some((old) => Math.abs(old.y - y) < 13 && Math.abs(old.x - x) < (old.width + width) / 2 + 4))
      return;
    this.#labels.push({ x, y, width });
    Object.assign(context, {
      textAlign: "center",
      fillStyle: palette[color],
      strokeStyle: palette.floor,
      lineWidth: 3,
    });
    context.setLineDash([]);
    context.strokeText(shown, x, y);
    context.fillText(shown, x, y);
  }

  #pixelsOf(places: readonly Place[]): Pixel[] {
    return places.map((place) => this.camera.project(place));
  }
}

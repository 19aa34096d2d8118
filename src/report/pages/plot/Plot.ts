import { type ScaleLinear, scaleLinear } from "d3-scale";
import { COLORS } from "../../colors.ts";
import { type Content, type Markup, svg } from "../html.ts";
import { legend, type LegendEntry } from "./legend.ts";

export type Point = readonly [x: number, y: number];
export type Range = readonly [low: number, high: number];

/** Pixels, for a picture that fills a page's section, and for one of two or three abreast. */
export const FULL_WIDTH = 1112;
export const HALF_WIDTH = 548;
export const THIRD_WIDTH = 360;
export const MARGIN = { top: 10, right: 16, bottom: 42, left: 62 } as const;

export interface PlotOptions {
  /** For those who cannot see the picture. */
  description: string;
  /** Of the area within the axes, in pixels. */
  width: number;
  height: number;
  x: { label: string; range: Range };
  y: { label: string; range: Range };
}

/** A pair of axes. Its scales give pixels within them, and whatever is drawn beyond them is cut off. */
export class Plot {
  readonly x: ScaleLinear<number, number>;
  readonly y: ScaleLinear<number, number>;
  readonly width: number;
  readonly height: number;
  readonly #options: PlotOptions;

  constructor(options: PlotOptions) {
    this.#options = options;
    this.width = options.width;
    this.height = options.height;
    this.x = scaleLinear(options.x.range, [0, this.width]);
    this.y = scaleLinear(options.y.range, [this.height, 0]);
  }

  toPixels([x, y]: Point): Point {
    return [this.x(x), this.y(y)];
  }

  grid(): Markup {
    const upright = this.#ticks("x").map(({ at }) => `M${at} 0V${this.height}`);
    const level = this.#ticks("y").map(({ at }) => `M0 ${at}H${this.width}`);
    return svg`<path d="${upright}${level}" stroke="${COLORS.grey}" stroke-opacity="0.16"/>`;
  }

  /** The picture, which is also a valid SVG file. `heading` is drawn above it. */
  draw(content: Content, entries: readonly LegendEntry[] = [], heading?: string): Markup {
    const { width, height } = this;
    const { x, y, description } = this.#options;
    const key = legend(entries, width);
    const headingHeight = heading === undefined ? 0 : 32;
    const top = MARGIN.top + headingHeight + key.height;
    const [outerWidth, outerHeight] = [MARGIN.left + width + MARGIN.right, top + height + MARGIN.bottom];
    return svg`<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="${description}"
width="${outerWidth}" height="${outerHeight}" viewBox="0 0 ${outerWidth} ${outerHeight}"
font-family="system-ui, sans-serif" font-size="12" fill="${COLORS.muted}" stroke-linejoin="round">
<rect width="${outerWidth}" height="${outerHeight}" fill="white"/>
${heading !== undefined && svg`<text x="${MARGIN.left}" y="26" font-size="16" font-weight="600" fill="${COLORS.ink}">${heading}</text>`}
<g transform="translate(${MARGIN.left} ${top - key.height})">${key.markup}</g>
<g transform="translate(${MARGIN.left} ${top})">
<svg width="${width}" height="${height}" overflow="hidden">${content}</svg>
<rect width="${width}" height="${height}" fill="none" stroke="${COLORS.frame}"/>
<g text-anchor="middle">
${this.#ticks("x").map(({ at, text }) => svg`<text x="${at}" y="${height + 17}">${text}</text>`)}
<text x="${width / 2}" y="${height + 36}">${x.label}</text>
<text transform="translate(${14 - MARGIN.left} ${height / 2}) rotate(-90)">${y.label}</text>
</g>
<g text-anchor="end">${this.#ticks("y").map(({ at, text }) => svg`<text x="-7" y="${at + 4}">${text}</text>`)}</g>
</g></svg>`;
  }

  #ticks(axis: "x" | "y"): { at: number; text: string }[] {
    const scale = this[axis];
    const count = Math.max(3, axis === "x" ? this.width / 85 : this.height / 60);
    const ticks = scale.ticks(count);
    const plain = scale.tickFormat(count, "f");
    const format = axis === "y" && ticks.some((tick) => plain(tick).length > 6) ? scale.tickFormat(count, "~g") : plain;
    return ticks.map((tick) => ({ at: pixel(scale(tick)), text: format(tick) }));
  }
}

/** Rounded, and kept within what browsers can draw. */
export function pixel(value: number): number {
  return Math.round(10 * Math.min(1e6, Math.max(-1e6, value))) / 10;
}

/** The `d` of a path through pixels. A point that is not finite leaves a gap. */
export function pathData(points: readonly Point[]): string {
  let [data, last] = ["", ""];
  for (const [x, y] of points) {
    const here = Number.isFinite(x + y) ? `${pixel(x)} ${pixel(y)}` : "";
    // A line of no length shows as a dot, so a lone point is not lost.
    if (here !== "" && here !== last) data += last === "" ? `M${here}h0` : `L${here}`;
    last = here;
  }
  return data;
}

/** The least and greatest of the finite values, if there are any. */
export function rangeOf(values: Iterable<number>): Range | undefined {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low <= high ? [low, high] : undefined;
}

/** Text that stays legible over lines. */
export function label(text: string, [x, y]: Point, style: { anchor: string; color?: string }): Markup {
  return svg`<text x="${pixel(x)}" y="${pixel(y)}" text-anchor="${style.anchor}" fill="${style.color ?? COLORS.muted}"
stroke="white" stroke-width="3" stroke-opacity="0.8" paint-order="stroke">${text}</text>`;
}

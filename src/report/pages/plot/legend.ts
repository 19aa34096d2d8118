import { COLORS } from "../../colors.ts";
import { type Markup, svg } from "../html.ts";

export interface Stroke {
  color: string;
  /** Pixels. */
  width?: number;
  opacity?: number;
  dashed?: boolean;
}

export interface LegendEntry extends Stroke {
  label: string;
  symbol?: "line" | "area" | "ellipse" | "dot" | "cross";
}

const ROW_HEIGHT = 20;
const SYMBOL_WIDTH = 26;
const MAX_LABEL_LENGTH = 56;
/** Pixels, on the wide side: SVG cannot wrap text by itself. */
export const CHARACTER_WIDTH = 6.8;

/** One key for each label, in as many rows as `width` demands. */
export function legend(entries: readonly LegendEntry[], width: number): { markup: Markup; height: number } {
  const distinct = entries.filter((entry, i) => entries.findIndex(({ label }) => label === entry.label) === i);
  let [x, y] = [0, 0];
  const keys = distinct.map((entry) => {
    const text = shorten(entry.label, MAX_LABEL_LENGTH);
    const length = SYMBOL_WIDTH + CHARACTER_WIDTH * text.length;
    if (x > 0 && x + length > width) [x, y] = [0, y + ROW_HEIGHT];
    const key = svg`<g transform="translate(${Math.round(x)} ${y + 6})">${symbol(entry)}<text x="${SYMBOL_WIDTH}" y="4">${text}</text></g>`;
    x += length + 14;
    return key;
  });
  return { markup: svg`${keys}`, height: keys.length > 0 ? y + ROW_HEIGHT + 2 : 0 };
}

export function shorten(text: string, length: number): string {
  const characters = Array.from(text);
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}

export function line(data: string, { color, width = 1.6, opacity = 1, dashed = false }: Stroke): Markup {
  return svg`<path d="${data}" fill="none" stroke="${color}" stroke-width="${width}" stroke-opacity="${opacity}"
${dashed ? svg`stroke-dasharray="6 4"` : svg`stroke-linecap="round"`}/>`;
}

/** A symbol centred on the origin. */
export function marker(shape: "dot" | "cross", color: string): Markup {
  if (shape === "dot") return svg`<circle r="4.5" fill="${color}" stroke="white" stroke-width="1.5"/>`;
  return line("M-4 -4l8 8m0 -8l-8 8", { color, width: 2 });
}

function symbol(entry: LegendEntry): Markup {
  const { color, opacity = 1, symbol: shape = "line" } = entry;
  if (shape === "line")
    return line("M0 0h20", { ...entry, opacity: Math.max(opacity, 0.6), width: Math.max(2, entry.width ?? 0) });
  if (shape === "area") {
    return svg`<rect y="-6" width="20" height="12" fill="${color}" fill-opacity="${opacity}" stroke="${COLORS.frame}"/>`;
  }
  if (shape === "ellipse") {
    return svg`<ellipse cx="10" rx="10" ry="6" fill="${color}" fill-opacity="0.15" stroke="${color}"/>`;
  }
  return svg`<g transform="translate(10)">${marker(shape, color)}</g>`;
}

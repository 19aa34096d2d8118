import { scaleLinear } from "d3-scale";
import { colorOf, COLORS } from "../colors.ts";
import { type Markup, svg } from "./html.ts";
import { type LegendEntry, line, type Stroke } from "./plot/legend.ts";
import { FULL_WIDTH, label, MARGIN, pathData, pixel, Plot, type Point, type Range, rangeOf } from "./plot/Plot.ts";

export interface Series extends Partial<Stroke> {
  label: string;
  /** Time and value, in order of time. NaN leaves a gap. */
  points: readonly Point[];
}

export interface TimeSeriesOptions {
  /** The quantity and its unit. */
  yLabel: string;
  series: readonly Series[];
  /** Values to judge the series against. They are always in view. */
  levels?: readonly { value: number; label: string; color?: string }[];
  /** Shaded stretches of time. Those with one label share a key. */
  spans?: readonly { from: number; to: number; label: string; color?: string }[];
  /** Instants. */
  events?: readonly { time: number; label: string; color?: string }[];
  timeRange?: Range;
  yRange?: Range;
  /** Pixels. */
  width?: number;
  height?: number;
}

/** A line chart over time, whose size does not grow with the number of points. */
export function timeSeries(options: TimeSeriesOptions): Markup {
  const { yLabel, levels = [], spans = [], events = [], width = FULL_WIDTH, height = 220 } = options;
  const series = options.series.map((one, i) => ({ ...one, color: one.color ?? colorOf(i) }));
  const points = series.flatMap((one) => one.points);
  const times = [
    ...points.map(([t]) => t),
    ...spans.flatMap(({ from, to }) => [from, to]),
    ...events.map((e) => e.time),
  ];
  const values = [...points.map(([, value]) => value), ...levels.map(({ value }) => value)];
  const plot = new Plot({
    description: `${yLabel} over time`,
    width: width - MARGIN.left - MARGIN.right,
    height,
    x: { label: "time, s", range: widened(options.timeRange ?? rangeOf(times)) },
    y: { label: yLabel, range: options.yRange ? widened(options.yRange) : padded(widened(rangeOf(values))) },
  });

  const shades = spans.map((span) => ({ ...span, color: span.color ?? COLORS.orange, opacity: 0.18 }));
  const content = [
    shades.map(({ from, to, color, opacity }) => {
      const [x, length] = [pixel(plot.x(from)), Math.max(1, pixel(plot.x(to) - plot.x(from)))];
      return svg`<rect x="${x}" width="${length}" height="${height}" fill="${color}" fill-opacity="${opacity}"/>`;
    }),
    plot.grid(),
    series.map((one) => line(pathData(extremesByColumn(one.points.map((point) => plot.toPixels(point)))), one)),
    levels.map(({ value, label: text, color = COLORS.red }) => {
      const y = pixel(plot.y(value));
      const caption = label(text, [plot.width - 6, y < 20 ? y + 15 : y - 6], { anchor: "end", color });
      return [line(`M0 ${y}H${plot.width}`, { color, width: 1.2, dashed: true }), caption];
    }),
    events.map(({ time, label: text, color = COLORS.ink }, i) => {
      const x = pixel(plot.x(time));
      const [anchor, offset] = x > plot.width / 2 ? ["end", -6] : ["start", 6];
      const caption = label(text, [x + offset, 16 + 16 * (i % 4)], { anchor, color });
      return [line(`M${x} 0V${height}`, { color, width: 1.2, dashed: true }), caption];
    }),
  ];
  const entries: LegendEntry[] = [...series, ...shades.map((shade) => ({ ...shade, symbol: "area" as const }))];
  return plot.draw(content, entries);
}

function widened([low, high]: Range = [0, 1]): Range {
  return high - low > 1e-9 * Math.max(1, Math.abs(high)) ? [low, high] : [low - 0.5, high + 0.5];
}

function padded([low, high]: Range): Range {
  const room = 0.06 * (high - low);
  const [bottom, top] = scaleLinear([low - room, high + room], [0, 1])
    .nice(20)
    .domain();
  return [low === 0 ? -room / 2 : bottom, top];
}

/** The first, lowest, highest and last point in each column of pixels, so that no peak is lost. */
function extremesByColumn(points: readonly Point[]): Point[] {
  const kept: Point[] = [];
  for (let first = 0, last = 0; first < points.length; first = ++last) {
    const [x, y] = points[first];
    const isAlike = ([otherX, otherY]: Point) =>
      Math.floor(otherX) === Math.floor(x) && Number.isFinite(otherY) === Number.isFinite(y);
    let [lowest, highest] = [first, first];
    while (last + 1 < points.length && isAlike(points[last + 1])) {
      if (points[++last][1] < points[lowest][1]) lowest = last;
      if (points[last][1] > points[highest][1]) highest = last;
    }
    for (const i of new Set([first, lowest, highest, last].sort((a, b) => a - b))) kept.push(points[i]);
  }
  return kept;
}

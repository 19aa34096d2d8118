import { Model } from "../../../model/Model.ts";
import type { ModelSpec } from "../../../model/specs.ts";
import type { Seen } from "../../../perception/Memory.ts";
import type { StepSnapshot } from "../../../pipeline/StepRecord.ts";
import { COLORS } from "../../colors.ts";
import { footprintAt, type Stance } from "../../footprintAt.ts";
import { inGroupsOf } from "../../inGroupsOf.ts";
import { type Content, svg } from "../html.ts";
import { type LegendEntry, line } from "../plot/legend.ts";
import { pathData, pixel, type Plot } from "../plot/Plot.ts";

/** A part of a map, with its keys. Both are empty if there is nothing to show. */
export interface Layer {
  markup: Content;
  entries: LegendEntry[];
}

/** The robot at one moment. */
export type Moment = Partial<Stance> & Pick<Stance, "position">;

const NOTHING: Layer = { markup: undefined, entries: [] };

export function drawSeenSpace(seen: Seen | undefined, plot: Plot): Layer {
  if (!seen?.free.length) return NOTHING;
  const outlines = seen.free.map((outline) => svg`<path d="${through(inGroupsOf(2, outline), plot)}"/>`);
  return {
    markup: svg`<g fill="${COLORS.seen}">${outlines}</g>`,
    entries: [{ label: "seen free", symbol: "area", color: COLORS.seen }],
  };
}

export function drawPoints(seen: Seen | undefined, plot: Plot): Layer {
  if (!seen?.points.length) return NOTHING;
  const dots = new Set(inGroupsOf(3, seen.points).map((point) => through([point], plot)));
  return {
    markup: line([...dots].join(""), { color: COLORS.purple, width: 2.5 }),
    entries: [{ label: "remembered points", symbol: "dot", color: COLORS.purple }],
  };
}

export function drawFootprints(model: ModelSpec | undefined, moments: readonly Moment[], plot: Plot): Layer {
  if (model?.footprint === undefined || moments.length === 0) return NOTHING;
  const { footprint, radius } = new Model(model);
  if (!footprint) return NOTHING;
  const outlines = moments.map(({ position, heading = 0 }) =>
    through(footprintAt(footprint, { position, heading }), plot),
  );
  const data = outlines.map((outline) => outline && `${outline}Z`).join("");
  const padding = pixel(plot.x(2 * radius) - plot.x(0));
  const stroke = { color: COLORS.ink, width: 1, opacity: 0.75 };
  return {
    markup: [padding > 0 && line(data, { ...stroke, width: padding, opacity: 0.1 }), line(data, stroke)],
    entries: [{ label: "footprint", ...stroke }],
  };
}

export function drawPlans(steps: readonly Pick<StepSnapshot, "plan" | "position">[], plot: Plot): Layer {
  const plans = steps.filter(({ plan, position }) => plan.length > 0 && position.mean.length > 0);
  if (plans.length === 0) return NOTHING;
  const data = plans.map(({ plan, position }) => through(inGroupsOf(position.mean.length, plan), plot));
  const stroke = { color: COLORS.plan, width: 3.5, opacity: 0.9 };
  return { markup: line(data.join(""), stroke), entries: [{ label: "plan", ...stroke }] };
}

function through(places: readonly (readonly number[])[], plot: Plot): string {
  return pathData(places.map(([x, y = 0]) => plot.toPixels([x, y])));
}

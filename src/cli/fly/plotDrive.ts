import type { Parameters } from "../../config/Parameters.ts";
import { formatRisk } from "../../filter/methods.ts";
import type { Seen } from "../../perception/Memory.ts";
import { COLORS } from "../../report/colors.ts";
import { safeSetMapFile } from "../../report/pages/safeSetMap.ts";
import { withoutDrift } from "../../report/withoutDrift.ts";
import type { DriveLog } from "../../simulation/base/DriveLog.ts";

const MOMENTS = 20;

/** The true path and body among the solid things, and what the robot saw of them, as the text of an SVG file. */
export function plotDrive(log: DriveLog, seen: Seen, parameters: Parameters): string {
  const { truth, steps, closest } = log;
  const { safe_set: safeSet, model, simulation, safety } = parameters;
  const filter = safety.method === "none" ? "with the filter off" : `filtered at δ = ${formatRisk(safety)}`;
  const nearest = closest.gap < 0 ? { label: "touch", color: COLORS.red } : { label: "closest approach" };
  return safeSetMapFile({
    heading: `A simulated base at full stick, ${filter}`,
    safeSet,
    world: simulation.world,
    model,
    seen,
    moments: evenlySpread(truth),
    plans: evenlySpread(steps).map((step) => ({
      plan: withoutDrift(step.plan, 2, { believed: step, truth: log.truthAt(step.time) }),
      position: { mean: step.position, covariance: [] },
    })),
    paths: [{ label: "true path", points: truth.map(({ position }) => position), color: COLORS.blue, width: 2 }],
    marks: [
      { label: "start", position: truth[0].position, radius: model.footprint ? 0 : model.radius },
      { ...nearest, position: closest.position, shape: "cross" },
    ],
  });
}

/** The last is among them. */
function evenlySpread<Item>(items: readonly Item[]): Item[] {
  const stride = Math.ceil(items.length / MOMENTS);
  return items.filter((_, i) => (items.length - 1 - i) % stride === 0);
}

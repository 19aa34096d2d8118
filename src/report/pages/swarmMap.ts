import type { SamplePath, SimulationResult } from "../../simulation/study/SimulationResult.ts";
import { colorOf, COLORS } from "../colors.ts";
import type { Markup } from "./html.ts";
import { type MapMark, type MapOptions, type MapPath, safeSetMap } from "./safeSetMap.ts";

export const SWARM_NOTE =
  "The true path of every robot in the first run, from above. Paths cross where robots passed at different times or " +
  "heights. Each body is drawn to scale where it was when the run ended. A cross marks where a robot first touched " +
  "another or left the safe set.";

/** Every robot of a swarm in one run. */
export function swarmMap(
  { scene, paths }: SimulationResult,
  size: Pick<MapOptions, "frame" | "width" | "maxHeight">,
): Markup {
  const width = paths.length > 30 ? 0.8 : 1.5;
  const strokes = paths.map(({ points }, i): MapPath => {
    const { isUnfiltered, fallsSilent } = scene.robots?.[i] ?? {};
    const stroke = { points: points.map(({ truth }) => truth.position), color: colorOf(i), width };
    if (isUnfiltered) return { ...stroke, label: "runs no filter", color: COLORS.grey, dashed: true };
    return fallsSilent ? { ...stroke, label: "falls silent", dashed: true } : { ...stroke, label: "a robot" };
  });
  const bodies = strokes.flatMap(({ points, color }) =>
    points.slice(-1).map((position): MapMark => ({ label: "at the end", position, color, radius: scene.robotRadius })),
  );
  const crosses = placesOfHarm(paths).map((position): MapMark => ({
    label: "touched, or left the safe set",
    position,
    shape: "cross",
    color: COLORS.red,
  }));
  const { world, safeSet, model } = scene;
  return safeSetMap({ world, safeSet, model, paths: strokes, marks: [...bodies, ...crosses], ...size });
}

/** Where each path that collided first did. A brief excursion can fall between the points that were kept. */
export function placesOfHarm(paths: readonly SamplePath[]): number[][] {
  return paths
    .filter(({ collided, points }) => collided && points.length > 0)
    .map(({ points }) => {
      const truths = points.map(({ truth }) => truth);
      const first = truths.find(({ clearance }) => clearance < 0);
      return (first ?? truths.reduce((a, b) => (b.clearance < a.clearance ? b : a))).position;
    });
}

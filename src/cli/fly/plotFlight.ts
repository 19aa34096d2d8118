import { withMapFigures } from "../../config/map/loadMaps.ts";
import { formatRisk } from "../../filter/methods.ts";
import type { Parameters } from "../../config/Parameters.ts";
import { COLORS } from "../../report/colors.ts";
import { safeSetMapFile } from "../../report/pages/safeSetMap.ts";
import type { FlightLog } from "../../simulation/crazyflie/FlightLog.ts";

const ELLIPSES = 14;

/** The true path, the belief and the walls from above, as the text of an SVG file. */
export function plotFlight({ truth, beliefs }: FlightLog, parameters: Parameters): string {
  const { safe_set, model, crazyflie, safety } = parameters;
  const stride = Math.ceil(beliefs.length / ELLIPSES);
  const filter = safety.method === "none" ? "with the filter off" : `filtered at δ = ${formatRisk(safety)}`;
  return safeSetMapFile({
    heading: `A simulated Crazyflie on ${crazyflie.sensing}, ${filter}`,
    safeSet: withMapFigures(safe_set),
    model,
    paths: [
      { label: "true path", points: truth.map(({ position }) => position), color: COLORS.orange, width: 2.5 },
      { label: "belief", points: beliefs.map(({ mean }) => mean), color: COLORS.blue, width: 1.2, dashed: true },
    ],
    ellipses: beliefs.filter((_, i) => i % stride === 0),
    marks: [
      { label: "start", position: truth[0].position },
      { label: "end", position: truth[truth.length - 1].position, shape: "cross" },
    ],
  });
}

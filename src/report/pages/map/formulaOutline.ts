import { contours } from "d3-contour";
import { compile } from "../../../expression/compile.ts";
import { dependsOn } from "../../../expression/Graph.ts";
import type { Model } from "../../../model/Model.ts";
import type { Point } from "../plot/Plot.ts";
import type { Area } from "./geometry.ts";

const CELLS = 160;

/**
 * The rings round the places where a formula is negative, with the states other than position at their initial values.
 * Undefined where a map cannot show it: it is about something else, such as speed, or position is not a state.
 */
export function formulaOutline(model: Model, formula: string, area: Area, height: number): Point[][] | undefined {
  const axes = model.position.map((coordinate) => model.state.indexOf(coordinate));
  const expression = model.parse(formula, "formula");
  if (axes.includes(-1) || !dependsOn([expression], model.position.slice(0, 2))) return undefined;

  const evaluate = compile({ arrays: ["state", "out"], outputs: { out: [expression] } });
  const [state, out] = [Float64Array.from(model.initialState), new Float64Array(1)];
  const toMetres = ([column, row]: readonly number[]): Point => [
    area.x[0] + (column / CELLS) * (area.x[1] - area.x[0]),
    area.y[0] + (row / CELLS) * (area.y[1] - area.y[0]),
  ];
  const depths = Array.from({ length: CELLS * CELLS }, (_, cell) => {
    const position = [...toMetres([(cell % CELLS) + 0.5, Math.floor(cell / CELLS) + 0.5]), height];
    for (const [i, axis] of axes.entries()) state[axis] = position[i];
    evaluate(state, out);
    // Where the formula has no value, it is not satisfied.
    return Number.isNaN(out[0]) ? 1 : Math.min(1e100, Math.max(-1e100, -out[0]));
  });
  const { coordinates } = contours().size([CELLS, CELLS]).contour(depths, Number.MIN_VALUE);
  return coordinates.flat().map((ring) => ring.map(toMetres));
}

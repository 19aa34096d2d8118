import { compile } from "../../expression/compile.ts";
import { dependsOn } from "../../expression/Graph.ts";
import type { Model } from "../../model/Model.ts";
import type { SafeSetSpec } from "../../safeSet/specs.ts";
import { Body } from "./Body.ts";
import { leastOnOutline, type Solid, solidOf } from "./solids.ts";

/** m from the edge of a robot in that state to the nearest thing that it must keep off; negative beyond it. */
export type Clearance = (state: Float64Array) => number;

/** Where a robot may truly be. No filter holds it, so nothing that a filter is told can move it. */
export class Geometry {
  readonly #solids: Solid[];
  /** The entries that have a value only once they are compiled for a robot. */
  readonly #formulas: [name: string, formula: string][] = [];

  /** `solids` are whatever else is truly there. */
  constructor(spec: SafeSetSpec, solids: readonly Solid[] = []) {
    this.#solids = [...solids];
    for (const [name, entry] of Object.entries(spec)) {
      if (entry.type === "formula") this.#formulas.push([name, entry.formula]);
      else this.#solids.push(solidOf(entry));
    }
  }

  /** A state at which the clearance has no value counts as outside. */
  clearanceFor(model: Model): Clearance {
    const { dimensions, footprint, heading = 0, radius } = model;
    const parts = [model, ...model.points];
    const bodies = parts.map((part) => new Body(dimensions, part === model ? footprint : undefined));
    const formulas = this.#formulas.map(([name, formula]) => valueOf(model, name, formula, bodies[0]));
    const solids = this.#solids;
    return (state) => {
      let least = Infinity;
      for (let part = 0; part < parts.length; part++) {
        const body = bodies[part].place(parts[part], state, state[heading]);
        for (let i = 0; i < solids.length; i++) least = Math.min(least, solids[i](body, least));
      }
      let clearance = least - radius;
      for (let i = 0; i < formulas.length; i++) clearance = Math.min(clearance, formulas[i](state));
      return Number.isNaN(clearance) ? -Infinity : clearance;
    };
  }
}

/** A formula of the position alone must hold all round a footprint. `body` has been placed by the time it is asked. */
function valueOf(model: Model, name: string, formula: string, body: Body): Clearance {
  const out = [model.parse(formula, `safe_set.${name}.formula`)];
  const evaluate = compile({ arrays: ["state", "out"], outputs: { out } });
  const value = new Float64Array(1);
  const atState = (state: Float64Array): number => {
    evaluate(state, value);
    return value[0];
  };
  const axes = model.position.map((axis) => model.state.indexOf(axis));
  const others = model.state.filter((_, i) => !axes.includes(i));
  if (body.isPoint || axes.includes(-1) || dependsOn(out, others)) return atState;
  const moved = new Float64Array(model.size);
  const atPoint = (point: Float64Array): number => {
    for (let axis = 0; axis < axes.length; axis++) moved[axes[axis]] = point[axis];
    return atState(moved);
  };
  return () => leastOnOutline(body, atPoint);
}

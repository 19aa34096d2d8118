import { jacobian } from "../../expression/calculus.ts";
import { type CompiledLoop, compileLoop } from "../../expression/compile.ts";
import type { Model } from "../../model/Model.ts";
import { type ConstraintForm, GEOMETRY } from "../../safeSet/ConstraintForm.ts";

/** The clearance gradient of the rows of one constraint form. */
export interface GradientKernel {
  /** Takes (from, to, state, time, geometry, out), and writes one row's gradient with respect to `states`. */
  computeGradient: CompiledLoop;
  states: Int32Array;
}

const ARRAYS = ["state", "time", "geometry", "out"];
const compiled = new WeakMap<ConstraintForm, GradientKernel>();

/** Compiles the kernel on the first call for each form. */
export function getGradientKernel({ graph, state }: Model, form: ConstraintForm): GradientKernel {
  const cached = compiled.get(form);
  if (cached) return cached;
  const [gradient] = jacobian(graph, [form.clearance], state);
  const states = [...gradient.keys()].filter((i) => gradient[i] !== graph.zero);
  const geometry = GEOMETRY.stride;
  const kernels = {
    computeGradient: compileLoop({ arrays: ARRAYS, outputs: { out: states.map((i) => gradient[i]) } }, { geometry }),
    states: Int32Array.from(states),
  };
  compiled.set(form, kernels);
  return kernels;
}

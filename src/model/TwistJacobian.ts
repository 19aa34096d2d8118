import { derivative, jacobian } from "../expression/calculus.ts";
import { compile, type Compiled } from "../expression/compile.ts";
import type { Model } from "./Model.ts";
import { createProbeStates } from "./probeStates.ts";

const TOLERANCE = 1e-9;

/** How the inputs move a base in its own frame. */
export class TwistJacobian {
  /** Three rows, with a column for each input: its effect on the forward speed, the lateral speed and the yaw rate. */
  readonly values: Float64Array;
  /** Whether they depend on the state, as those of a tricycle do on its steering angle. */
  readonly isStateDependent: boolean;
  readonly #evaluate: Compiled;

  constructor(model: Model, heading: number) {
    const { graph, state, input, dynamics, initialState } = model;
    const [x, y] = derivative(graph, model.position, state, dynamics);
    const [cos, sin] = [graph.unary("cos", state[heading]), graph.unary("sin", state[heading])];
    const twist = [graph.dot([cos, sin], [x, y]), graph.dot([cos, graph.neg(sin)], [y, x]), dynamics[heading]];
    this.#evaluate = compile({ arrays: ["state", "out"], outputs: { out: jacobian(graph, twist, input).flat() } });
    this.values = new Float64Array(3 * input.length);
    const probes = createProbeStates(model).map((probe) => {
      this.evaluateAt(probe);
      return this.values.slice();
    });
    this.isStateDependent = probes.some((gains) =>
      gains.some((gain, i) => !(Math.abs(gain - probes[0][i]) < TOLERANCE)),
    );
    this.evaluateAt(initialState);
  }

  evaluateAt(state: Float64Array): void {
    this.#evaluate(state, this.values);
  }

  computeTwist(input: Float64Array, twist: Float64Array): void {
    const { values } = this;
    for (let row = 0, index = 0; row < 3; row++) {
      let sum = 0;
      for (let k = 0; k < input.length; k++) sum += values[index++] * input[k];
      twist[row] = sum;
    }
  }
}

// Our searches as plain data, from which peers/serve_ipopt.py poses a like problem.
import { nodesOf } from "../../dist/expression/Graph.js";
import { BrakingController } from "../../dist/filter/backup/BrakingController.js";
import { DiscreteDynamics } from "../../dist/filter/predictive/DiscreteDynamics.js";
import { APPROACH_STAGES } from "../../dist/filter/predictive/Plan.js";
import { computeScales } from "../../dist/filter/predictive/scales.js";

const toArrays = (arrays) => arrays.map((values) => [...values]);

export function describeSearch({ result, planner: { firstInput, pathConstraints } }) {
  const { table, margins, values } = pathConstraints;
  // Where our plan is inside a margin, IPOPT's may be too. Of a union, the faces that our plan is behind do not count.
  const listLowerBounds = (row) =>
    values.map((at, knot) =>
      row >= table.requiredCount && at[row] < 0 ? null : Math.min(at[row], margins[knot][row]),
    );
  return {
    time: result.start,
    durations: [...result.durations],
    states: toArrays(result.states),
    inputs: toArrays(result.inputs),
    targetRates: result.terminalSet.targetRates,
    reference: [...firstInput.reference],
    weights: [...firstInput.weights],
    lowerBounds: new Map(table.constraints.map((constraint, row) => [constraint, listLowerBounds(row)])),
  };
}

function describeFormulas(roots) {
  const nodes = nodesOf(roots).map((node) => ({ ...node, a: node.a?.id, b: node.b?.id }));
  return { nodes: nodes.toSorted((a, b) => a.id - b.id), roots: roots.map(({ id }) => id) };
}

export function describeProblem({ model, safeSet }, searches) {
  const dynamics = new DiscreteDynamics(model);
  const constraints = [...new Set(searches.flatMap(({ lowerBounds }) => [...lowerBounds.keys()]))];
  return {
    approach: APPROACH_STAGES,
    dynamics: describeFormulas(model.dynamics),
    constraints: constraints.map(({ form, geometry }) => {
      return { clearance: describeFormulas([form.clearance]), geometry: [...geometry] };
    }),
    rampStates: dynamics.rampStates,
    lower: [...dynamics.lower],
    upper: [...dynamics.upper],
    rampLower: [...model.inputMin],
    rampUpper: [...model.inputMax],
    inputScales: [...dynamics.inputScales],
    scales: [...computeScales(model, safeSet, dynamics, new BrakingController(model).trim).rates],
    searches: searches.map((search) => ({
      ...search,
      lowerBounds: constraints.map((constraint) => search.lowerBounds.get(constraint) ?? search.states.map(() => null)),
    })),
  };
}

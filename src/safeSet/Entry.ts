import { splitAtKinks } from "../expression/kinks.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { withParameterContext } from "../model/withParameterContext.ts";
import type { Model } from "../model/Model.ts";
import type { Constraint, ConstraintFactory } from "./ConstraintFactory.ts";
import type { Figure } from "./shapes/Shape.ts";

/** Holds where all the constraints of one member do. */
export type Union = Constraint[][];

/** The constraints of one entry of a safe set, for the whole body. */
export interface Entry {
  required: Constraint[];
  unions: Union[];
  /** Affine constraints that the others imply. They are used only to detect an empty set. */
  implied?: Constraint[];
}

/** A shape applies to the position and to each body point, which may be in another member of a union. */
export function createEntry(model: Model, factory: ConstraintFactory, name: string, figure: Figure): Entry {
  const key = `safe_set.${name}`;
  switch (figure.kind) {
    case "formula":
      return createFormulaEntry(model, factory, name, figure.formula);
    case "map":
      // Its walls come from a MapSource.
      return { required: [], unions: [] };
    case "round":
      return { required: factory.createRound(key, name, figure), unions: [] };
    case "convex":
      return {
        required: factory.bodyPoints.flatMap((point) => factory.createConvex(key, name, figure, point)),
        unions: [],
      };
    case "union": {
      const members = Object.entries(figure.members);
      if (members.length === 0 || members.some(([, { faces }]) => faces.length === 0)) {
        throw new ParameterError(`${key}.members`, "a union needs members, and each member a face.");
      }
      const unions = factory.bodyPoints.map((point) =>
        members.map(([member, convex]) =>
          factory.createConvex(`${key}.members.${member}`, `${name}.${member}`, convex, point),
        ),
      );
      return { required: [], unions };
    }
  }
}

/** The branches of a non-smooth formula are numbered: `lane.1`, `lane.2`. */
function createFormulaEntry(model: Model, factory: ConstraintFactory, name: string, formula: string): Entry {
  const key = `safe_set.${name}.formula`;
  const disjunctions = withParameterContext(key, () => splitAtKinks(model.graph, model.parse(formula, key)));
  if (disjunctions.length === 0)
    throw new ParameterError(key, "no input reaches this constraint: it is never below 0.");
  if (disjunctions.some((members) => members.length === 0)) {
    throw new ParameterError(key, "the safe set is empty: the formula is always below 0.");
  }
  const branches = [...new Set(disjunctions.flat(2))];
  const constraints = branches.map((branch, i) =>
    factory.createFormula(key, branches.length > 1 ? `${name}.${i + 1}` : name, branch),
  );
  const unions = disjunctions.map((members) =>
    members.map((conjunction) => conjunction.flatMap((branch) => constraints[branches.indexOf(branch)])),
  );
  return {
    required: [...new Set(unions.filter((members) => members.length === 1).flat(2))],
    unions: unions.filter((members) => members.length > 1),
  };
}

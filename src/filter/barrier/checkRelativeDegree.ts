import { ParameterError } from "../../input/ParameterError.ts";
import { MAX_RELATIVE_DEGREE } from "../../model/lieDerivatives.ts";
import type { ConstraintForm } from "../../safeSet/ConstraintForm.ts";

/** Throws ParameterError if the relative degree of `form` exceeds MAX_RELATIVE_DEGREE. */
export function checkRelativeDegree(form: ConstraintForm, key = form.key): void {
  if (form.degree <= MAX_RELATIVE_DEGREE) return;
  const what = form.point ? `the point "${form.point.name}"` : "this constraint";
  const reason = `no input reaches ${what} within its first ${MAX_RELATIVE_DEGREE} derivatives, as the closed form needs.`;
  throw new ParameterError(key, reason);
}

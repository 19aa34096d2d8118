import { InputError } from "../input/InputError.ts";
import { ParameterError } from "../input/ParameterError.ts";

/** Runs `action`, and adds the parameter `key` to an InputError that has none. */
export function withParameterContext<Result>(key: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const lacksKey = error instanceof InputError && !(error instanceof ParameterError);
    throw lacksKey ? new ParameterError(key, error.message) : error;
  }
}

import { InputError } from "../dist/input/InputError.js";

export function exitWithCause(error) {
  console.error(error instanceof InputError ? error.message : error);
  process.exitCode = 2;
}

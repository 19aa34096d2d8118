import { InputError } from "./InputError.ts";

/** A fault at one key of the parameters. Whoever read them from a file adds its name and the line. */
export class ParameterError extends InputError {
  constructor(
    /** Dotted, as ROS names it: `safe_set.room.min`. */
    readonly key: string,
    readonly reason: string,
  ) {
    super(`${key}: ${reason}`);
  }
}

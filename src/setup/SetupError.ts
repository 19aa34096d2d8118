import { InputError } from "../input/InputError.ts";

/** The machine lacks something, or a build failed. The message says what to do, so it needs no stack trace. */
export class SetupError extends InputError {}

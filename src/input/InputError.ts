/** A fault in what the user gave us. Commands print its message alone and exit 2; nodes refuse to start. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

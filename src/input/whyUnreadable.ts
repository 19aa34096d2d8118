import { InputError, messageOf } from "./InputError.ts";

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: "no such file or folder.",
  ENOTDIR: "no such file or folder.",
  EISDIR: "this is a folder, not a file.",
  EACCES: "permission to read it is denied.",
};

/** The words to follow a file's name, if it was the operating system that threw `error`. */
export function whyUnreadable(error: unknown): string | undefined {
  if (typeof error !== "object" || error === null || !("syscall" in error && "code" in error)) return undefined;
  return CAUSES[String(error.code)] ?? `cannot be read (${messageOf(error)}).`;
}

/** What `read` gives. A refusal by the operating system becomes an `InputError` that names the file. */
export function readingFile<Result>(file: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    const cause = whyUnreadable(error);
    throw cause === undefined ? error : new InputError(`${file}: ${cause}`, { cause: error });
  }
}

import { InputError } from "./InputError.ts";

/** Rejects a NUL character, as in a binary file. `text` begins at line `firstLine` of the file `source`. */
export function checkIsText(text: string, source: string, firstLine = 1): void {
  const index = text.indexOf("\0");
  if (index < 0) return;
  const line = firstLine + text.slice(0, index).split("\n").length - 1;
  throw new InputError(
    `${source}:${line}: this line holds a zero byte, so the file is not text, or its encoding is UTF-32 or UTF-16 ` +
      "without a byte-order mark. Save the file as UTF-8.",
  );
}

import { accessSync, constants, realpathSync, statSync } from "node:fs";
import path from "node:path";
import { InputError, messageOf } from "../input/InputError.ts";
import { writeFileAtomically } from "./writeFileAtomically.ts";

/**
 * Refuses a --report that cannot be written, or would replace another kind of file, before any work is done.
 * Returns the function that writes it.
 */
export function reportWriter(file: string, inputs: readonly string[]): (html: string) => void {
  const writing = (action: () => void): void => {
    try {
      action();
    } catch (error) {
      throw new InputError(`--report: cannot write ${file}: ${messageOf(error)}`);
    }
  };
  writing(() => {
    if (file === "") throw new Error("the name is empty.");
    if (file.startsWith("-")) throw new Error("that is an option, and the file's name is missing.");
    const existing = statSync(file, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new Error("it is a folder.");
    const sources = inputs.map((input) => statSync(input, { throwIfNoEntry: false }));
    if (existing && sources.some((source) => source?.ino === existing.ino && source.dev === existing.dev)) {
      throw new Error("it is the input.");
    }
    const target = existing?.isFile() ? realpathSync(file) : file;
    if (existing?.isFile() && existing.size > 0 && !/\.html?$/i.test(target)) {
      throw new Error("it exists, and a report replaces only an .html file.");
    }
    if (existing) accessSync(target, constants.W_OK);
    if (existing?.isFile() !== false) accessSync(path.dirname(target), constants.W_OK);
  });
  return (html) => {
    writing(() => {
      writeFileAtomically(file, html);
    });
  };
}

import { realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";

/** A failed write leaves an existing file unchanged. Symbolic links are followed, and a device or pipe is written directly. */
export function writeFileAtomically(file: string, text: string): void {
  const existing = statSync(file, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) {
    writeFileSync(file, text);
    return;
  }
  const target = existing ? realpathSync(file) : file;
  const temporaryFile = `${target}.partial-${process.pid}`;
  try {
    writeFileSync(temporaryFile, text, { flush: true, mode: existing?.mode });
    renameSync(temporaryFile, target);
  } finally {
    rmSync(temporaryFile, { force: true });
  }
}

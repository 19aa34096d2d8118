import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import os from "node:os";
import path from "node:path";

const folders = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true, maxRetries: 3 })));

/** A new, empty folder outside the checkout, deleted when the test file ends. */
export function temporaryFolder(): string {
  folders.push(realpathSync(mkdtempSync(path.join(os.tmpdir(), "bcbf-test-"))));
  return folders.at(-1);
}

/** Gives a function for paths inside a new temporary folder. */
export function temporaryPaths() {
  const folder = temporaryFolder();
  return (...parts) => path.join(folder, ...parts);
}

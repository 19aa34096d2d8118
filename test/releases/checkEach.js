// Runs `bcbf check` on each file in turn. Loading the code takes longer than a check, so they share one process.
import { pathToFileURL } from "node:url";

const [main, ...files] = process.argv.slice(2);

for (const [index, file] of files.entries()) {
  process.argv = [process.execPath, main, "check", file];
  // A distinct query makes Node.js evaluate the entry module again.
  await import(`${pathToFileURL(main).href}?run=${index}`);
}

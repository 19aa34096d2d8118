// Compiles TypeScript for jest.
import { transform } from "esbuild";

/** jest-environment.js binds the other globals once. These two cannot be redeclared at script scope. */
const BINDINGS = "const { Infinity, NaN } = globalThis;";

export default {
  processAsync: (source, sourcefile) =>
    transform(source, { loader: "ts", target: "node26", sourcemap: true, sourcefile, banner: BINDINGS }),
};

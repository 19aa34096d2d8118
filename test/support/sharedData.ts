import { existsSync } from "node:fs";
import path from "node:path";
import { describeUnless } from "./skip.ts";

const DATA = process.env.BCBF_DATA ?? path.resolve(import.meta.dirname, "../../../shared/data");

/** `describe` for tests that need the public flights and bags. */
export const describeWithData = describeUnless(
  !existsSync(DATA) && `the public data is not in ${DATA} (set BCBF_DATA)`,
);
export const dataPath = (...parts) => path.join(DATA, ...parts);

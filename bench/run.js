// `npm run bench [-- PART...]`. The soak and the long drive take minutes, so they run only when named.
import os from "node:os";
import { exitWithCause } from "../scripts/exit-with-cause.js";
import { InputError } from "../dist/input/InputError.js";

const USUAL_PARTS = [
  "step",
  "look-ahead",
  "scaling",
  "far",
  "maps",
  "perception",
  "peers",
  "allocation",
  "startup",
  "player",
  "relay",
];
const PARTS = [...USUAL_PARTS, "recording", "soak", "long-drive"];

async function main(named) {
  const unknown = named.find((part) => !PARTS.includes(part));
  if (unknown) throw new InputError(`There is no benchmark "${unknown}". Choose from: ${PARTS.join(", ")}.`);
  console.log(`${os.availableParallelism()} cores of ${os.cpus()[0].model}, Node ${process.versions.node}`);
  for (const part of named.length > 0 ? named : USUAL_PARTS) await (await import(`./${part}.js`)).default();
}

main(process.argv.slice(2)).catch(exitWithCause);

import path from "node:path";
import { runPython } from "../support/python.ts";

/** Has Python write bags, as write_bags.py describes. A message is `{ topic, type, time (ns), message | hex }`. */
export function writeBags(bags): void {
  const plain = (_, value) => {
    if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
    return typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)) ? String(value) : value;
  };
  runPython([path.join(import.meta.dirname, "write_bags.py")], JSON.stringify(bags, plain));
}

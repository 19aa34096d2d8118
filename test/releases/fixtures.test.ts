import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { RELEASES } from "./Release.ts";

// Fix an incompatibility in the product, never in a fixture.
test.each(RELEASES)("no fixture of the $name release has changed", (release) => {
  const hash = createHash("sha256");
  for (const file of release.listFiles()) hash.update(file).update(readFileSync(release.getPath(file)));
  expect(hash.digest("hex")).toBe(release.checksum);
});

import path from "node:path";
import { ROOT } from "../support/setUp.ts";
import { RELEASES } from "./Release.ts";

describe.each(RELEASES)("the $name release", (release) => {
  test("the example stops its rover short of the wall", () => {
    const lines = [...release.runNode("examples/library.mjs").matchAll(/x = (\S+) m, (\w+)/g)];
    const positions = lines.map(([, x]) => Number(x));
    expect(positions).toHaveLength(9);
    expect(Math.max(...positions)).toBeGreaterThan(4);
    // Its noise is not seeded, so this leaves room for the risk that it accepts.
    expect(Math.max(...positions)).toBeLessThan(5.2);
    expect(lines.map(([, , state]) => state)).toContain("filtering");
  });

  test.each(release.listFiles(/^library\/members\./))("%s, which uses every member, runs", (file) => {
    expect(release.runNode(file)).toBe("Every member works.\n");
  });

  test("a program that uses every type compiles", () => {
    // "belief-cbf" resolves to the built declarations through the package's own exports.
    const options = ["--ignoreConfig", "--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext"];
    const compiler = path.join(ROOT, "node_modules/typescript/bin/tsc");
    expect(release.runNode(compiler, ...options, release.getPath("library/types.ts"))).toBe("");
  });
});

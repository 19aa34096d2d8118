import { readFileSync } from "node:fs";
import path from "node:path";
import { parse } from "@foxglove/rosmsg";
import { runPython } from "../support/python.ts";
import { ROOT } from "../support/setUp.ts";
import { RELEASES } from "./Release.ts";

const readLayout = (file) => parse(readFileSync(file, "utf8"), { ros2: true, skipTypeFixup: true })[0].definitions;

describe.each(RELEASES)("the $name release", (release) => {
  test.each(release.listFiles(/\.msg$/))("%s has the same fields and constants", (file) => {
    expect(readLayout(path.join(ROOT, file))).toEqual(readLayout(release.getPath(file)));
  });

  describe("the launch files", () => {
    const frozenByFile = release.readJson("launch.json");
    let declaredByFile;
    beforeAll(() => {
      const files = Object.keys(frozenByFile).map((file) => path.join(ROOT, "launch", file));
      declaredByFile = JSON.parse(runPython(["-B", path.join(import.meta.dirname, "declared_arguments.py"), ...files]));
    });

    test.each(Object.entries(frozenByFile))("%s takes its arguments, and requires no new one", (file, args) => {
      const declared = declaredByFile[file];
      for (const [name, frozen] of Object.entries(args)) {
        // A required argument may gain a default, and its choices may be extended or become unrestricted.
        const choices = declared[name]?.choices ? frozen.choices && expect.arrayContaining(frozen.choices) : null;
        expect(declared).toHaveProperty(name, { default: frozen.default ?? declared[name]?.default, choices });
      }
      expect(Object.keys(declared).filter((name) => !(name in args) && declared[name].default === null)).toEqual([]);
    });
  });
});

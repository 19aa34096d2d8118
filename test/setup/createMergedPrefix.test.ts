import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { createMergedPrefix } from "../../src/setup/createMergedPrefix.ts";
import { ROOT } from "../support/setUp.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";

test("a ROS with a prefix for each package compiles as one, and an overlay wins", () => {
  const root = temporaryFolder();
  const files = {
    "overlay/include/rmw/rmw/rmw.h": "overlay_rmw",
    "rcl/include/rcl/rcl/rcl.h": "#include <rmw/rmw.h>",
    "rcl/lib/librcl.so": "rcl",
    "rmw/include/rmw/rmw/rmw.h": "hidden_rmw",
    "rmw/lib/librmw.so": "rmw",
  };
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(root, file)), { recursive: true });
    writeFileSync(path.join(root, file), text);
  }
  const AMENT_PREFIX_PATH = ["overlay", "python_only", "rcl", "rmw"].map((name) => path.join(root, name)).join(":");
  const prefix = path.dirname(createMergedPrefix(path.join(root, "merged"), { env: { AMENT_PREFIX_PATH } }));

  const includes = ["rcl", "rmw"].map((name) => `-I${prefix}/include/${name}`);
  const compiled = execFileSync("g++", ["-E", "-P", ...includes, "-"], { input: "#include <rcl/rcl.h>" });
  expect(String(compiled).trim()).toBe("overlay_rmw");
  expect(["rcl", "rmw"].map((name) => readFileSync(`${prefix}/lib/lib${name}.so`, "utf8"))).toEqual(["rcl", "rmw"]);
});

test.each(["ament_index_python", "launch", "launch_ros"])(
  "package.xml has %s, which the launch files import",
  (name) => {
    expect(readFileSync(path.join(ROOT, "package.xml"), "utf8")).toContain(`<exec_depend>${name}</exec_depend>`);
  },
);

import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { findPackagePrefix } from "./environment.ts";
import { packagePath } from "./paths.ts";
import { listBuildPrerequisites, requirePrerequisites } from "./prerequisites.ts";
import type { Ros } from "./Ros.ts";
import { writeLocalSetup } from "./shell.ts";
import { ensureStep } from "./step.ts";

/** Third-party interface packages that the nodes use, and that many ROS installations lack. */
export const STAND_INS = ["crazyflie_interfaces", "motion_capture_tracking_interfaces", "tf2_msgs"];

/** The prefixes of the stand-ins for those packages that `ros` does not have. */
export async function ensureStandIns(ros: Ros): Promise<string[]> {
  const absent = STAND_INS.filter((name) => findPackagePrefix(name, ros.env) === undefined);
  return Promise.all(absent.map((name) => ensureInterfaces(ros, name, packagePath("deps/stand_ins", name))));
}

/** The prefix of a package built from the `msg` and `srv` directories in `source`. */
export async function ensureInterfaces(ros: Ros, name: string, source: string): Promise<string> {
  const template = (file: string): string => readFileSync(packagePath("deps/interfaces", file), "utf8");
  const files = {
    ...readDefinitions(source),
    "CMakeLists.txt": template("CMakeLists.txt"),
    "generate.cmake": template("generate.cmake"),
    "package.xml": template("package.xml.in").replace("@PACKAGE@", name),
  };
  return ensureStep({
    name,
    title: `Building the messages of ${name}`,
    // generate.cmake omits the C++ type support if rclcpp is absent.
    inputs: [ros.identity, files, findPackagePrefix("rclcpp", ros.env) !== undefined],
    check: () => {
      requirePrerequisites(listBuildPrerequisites(ros.python, ros.env));
    },
    build: async (directory, run) => {
      for (const [file, text] of Object.entries(files)) {
        const target = path.join(directory, "work", file);
        mkdirSync(path.dirname(target), { recursive: true });
        writeFileSync(target, text);
      }
      const options = [`-DPACKAGE=${name}`, `-DCMAKE_INSTALL_PREFIX=${directory}`, "-DBUILD_TESTING=OFF"];
      // Humble reads the second variable.
      options.push(...["Python3_EXECUTABLE", "PYTHON_EXECUTABLE"].map((key) => `-D${key}=${ros.python.executable}`));
      const jobs = String(os.availableParallelism());
      await run("cmake", ["-S", "work", "-B", "work/build", "-DCMAKE_C_FLAGS=-O2", ...options], ros.env);
      await run("cmake", ["--build", "work/build", "--parallel", jobs, "--target", "install"], ros.env);
      rmSync(path.join(directory, "work"), { recursive: true });
      writeLocalSetup(directory, {}, {});
    },
  });
}

function readDefinitions(source: string): Record<string, string> {
  const files = ["msg", "srv"]
    .filter((kind) => existsSync(path.join(source, kind)))
    .flatMap((kind) =>
      readdirSync(path.join(source, kind))
        .filter((file) => file.endsWith(`.${kind}`))
        .map((file) => path.join(kind, file)),
    );
  return Object.fromEntries(files.sort().map((file) => [file, readFileSync(path.join(source, file), "utf8")]));
}

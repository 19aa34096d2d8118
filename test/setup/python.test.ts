import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { getWheelIncompatibility } from "../../src/setup/privateRos.ts";
import {
  findWheelPython,
  requireSourcedPython,
  requireWheelPython,
  WHEEL_PYTHON_VERSIONS,
} from "../../src/setup/python.ts";
import { ROOT } from "../support/setUp.ts";
import { describeUnless } from "../support/skip.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";
import { createFailingShim, createFakePython, writeScript } from "./fakePython.ts";

const WITHOUT_MODULES = "importlib.util.find_spec = lambda name: None";
const createBin = (name, version, patch?) => createFakePython(temporaryFolder(), name, version, patch);
const runNode = (args, env, cwd = ROOT) => spawnSync(process.execPath, args, { cwd, env, encoding: "utf8" });

test(".python-version names the preferred version", () => {
  expect(readFileSync(path.join(ROOT, ".python-version"), "utf8")).toBe(`${WHEEL_PYTHON_VERSIONS[0]}\n`);
});

describe("the private ROS's Python", () => {
  test("is the newest supported one, behind an unsupported python3 and a failing shim", () => {
    const shims = createFailingShim(createBin("python3", "3.15"), "python3.14");
    const expected = createBin("python3.14", "3.14");
    const PATH = [shims, createBin("python3.11", "3.11"), expected].join(":");
    expect(findWheelPython({ PATH }).executable).toBe(`${expected}/python3.14`);
  });

  test.each([".pyenv/versions/3.13.2/bin", ".local/share/uv/python/cpython-3.13.2-linux-x86_64-gnu/bin"])(
    "is found in ~/%s, which is not on PATH",
    (relativePath) => {
      const HOME = temporaryFolder();
      const expected = createFakePython(path.join(HOME, relativePath), "python3.13", "3.13");
      expect(findWheelPython({ HOME, PATH: createBin("python3", "3.15") }).executable).toBe(`${expected}/python3.13`);
    },
  );

  test("is found through a shim that fails on the clone's .python-version", () => {
    const expected = createBin("python3", "3.12");
    const PATH = writeScript(temporaryFolder(), "python3", `[ ! -e .python-version ] && exec ${expected}/python3 "$@"`);
    expect(spawnSync(`${PATH}/python3`, ["-c", "pass"]).status).toBe(1);
    expect(findWheelPython({ PATH }).executable).toBe(`${expected}/python3`);
  });

  test("has venv if any does, and is never free-threaded", () => {
    const freeThreaded = createBin("python3.14", "3.14", "sysconfig.get_config_vars()['Py_GIL_DISABLED'] = 1");
    const PATH = `${freeThreaded}:${createBin("python3.13", "3.13", WITHOUT_MODULES)}`;
    expect(findWheelPython({ PATH })).toMatchObject({ version: "3.13", hasVenv: false });
    expect(findWheelPython({ PATH: `${PATH}:${createBin("python3", "3.10")}` }).version).toBe("3.10");
  });

  test("is BCBF_PYTHON if that is set, with no fallback", () => {
    const PATH = createBin("python3.14", "3.14");
    const select = (BCBF_PYTHON) => requireWheelPython({ PATH, BCBF_PYTHON });
    expect(select(`${createBin("python", "3.11")}/python`).version).toBe("3.11");
    expect(() => select(`${createBin("python", "3.9")}/python`)).toThrow("3.10 to 3.14, but BCBF_PYTHON is 3.9");
    expect(() => select("absent")).toThrow('BCBF_PYTHON is "absent", which does not run');
  });
});

describe("a sourced ROS's Python", () => {
  function createRosPrefix(version, packages = `lib/python${version}/site-packages`) {
    const prefix = temporaryFolder();
    const extension = `${packages}/rclpy/_rclpy_pybind11.cpython-${version.replace(".", "")}-x86_64-linux-gnu.so`;
    for (const file of ["share/ament_index/resource_index/packages/rclpy", extension]) {
      mkdirSync(path.dirname(path.join(prefix, file)), { recursive: true });
      writeFileSync(path.join(prefix, file), "");
    }
    return prefix;
  }

  test.each(["lib/python3.12/site-packages", "local/lib/python3.12/dist-packages"])(
    "has the version of the rclpy in %s, and the generators' modules",
    (packages) => {
      const expected = createBin("python3", "3.12");
      const PATH = [createBin("python3", "3.14"), createBin("python3", "3.12", WITHOUT_MODULES), expected].join(":");
      const env = { PATH, AMENT_PREFIX_PATH: createRosPrefix("3.12", packages) };
      expect(requireSourcedPython(env).executable).toBe(`${expected}/python3`);
      expect(runNode(["scripts/print-ros-python.js"], env)).toMatchObject({
        stdout: `${expected}/python3`,
        stderr: "",
      });
    },
  );

  test("is the one in its prefix, even of a version that has no wheels", () => {
    const prefix = createRosPrefix("3.15");
    createFakePython(path.join(prefix, "bin"), "python3", "3.15");
    const env = { PATH: createBin("python3", "3.15"), BCBF_PYTHON: "python3", AMENT_PREFIX_PATH: prefix };
    expect(requireSourcedPython(env).executable).toBe(`${prefix}/bin/python3`);
  });

  test("is never replaced by another version", () => {
    const env = { PATH: createBin("python3", "3.14"), AMENT_PREFIX_PATH: createRosPrefix("3.99") };
    expect(() => requireSourcedPython(env)).toThrow("needs Python 3.99, but found only 3.14");
  });
});

describeUnless(getWheelIncompatibility())("with only an unsupported Python", () => {
  const REASON = /needs Python 3\.10 to 3\.14, but found only 3\.15 .*uv python install 3\.14/;
  const main = path.join(ROOT, "dist/cli/main.js");

  test("bcbf fly flies in one process, and says what the live nodes need", () => {
    const [cwd, BCBF_HOME] = [temporaryFolder(), temporaryFolder()];
    const { status, stdout } = runNode([main, "fly"], { PATH: createBin("python3", "3.15"), BCBF_HOME }, cwd);
    expect(stdout).toMatch(REASON);
    expect(stdout).toMatch(/in one process instead[^]*The drone stayed in the room/);
    expect([status, existsSync(path.join(cwd, "flight.svg")), readdirSync(BCBF_HOME)]).toEqual([0, true, []]);
  });

  test("bcbf env exits 2 with the reason", () => {
    const env = { PATH: createBin("python3", "3.15"), BCBF_HOME: temporaryFolder() };
    expect(runNode([main, "env"], env)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(REASON) });
  });
});

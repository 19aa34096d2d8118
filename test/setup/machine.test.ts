import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { claimDomain, onLoopback } from "../../src/setup/domain.ts";
import { removeNpmPaths } from "../../src/setup/environment.ts";
import { getWheelIncompatibility } from "../../src/setup/privateRos.ts";
import { findAnyPython, requireWheelPython } from "../../src/setup/python.ts";
import { formatAssignment } from "../../src/setup/shell.ts";
import { ROOT } from "../support/setUp.ts";
import { describeUnless } from "../support/skip.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";

const node = (args, env) => spawnSync(process.execPath, args, { cwd: ROOT, env, encoding: "utf8" });
const bcbf = (args, env = {}) => node(["dist/cli/main.js", ...args], env);

/** A PATH with Python and the named commands alone. They are only looked for, never run. */
function createSearchPath(...commands) {
  const directory = temporaryFolder();
  symlinkSync(requireWheelPython(process.env).baseExecutable, path.join(directory, "python3"));
  for (const command of commands) writeFileSync(path.join(directory, command), "");
  return directory;
}

describeUnless(getWheelIncompatibility())("before anything is downloaded", () => {
  test("every missing prerequisite is named, with the command that installs it", () => {
    const home = temporaryFolder();
    const { status, stdout, stderr } = bcbf(["env"], { PATH: createSearchPath("make", "npm"), BCBF_HOME: home });
    expect(stderr).toMatch(
      /^The set-up needs a C\+\+ compiler and CMake\. Run:\n +sudo (apt install g|dnf install gcc-c)\+\+ cmake\n$/,
    );
    expect([status, stdout, readdirSync(home)]).toEqual([2, "", []]);
  });

  test("a missing Python is named", () => {
    const { status, stderr } = bcbf(["env"], { PATH: temporaryFolder(), BCBF_HOME: temporaryFolder() });
    expect(stderr).toMatch(/^The set-up needs Python 3\. Run:\n +sudo \w+ install python3/);
    expect(status).toBe(2);
  });

  test("a distribution that has no wheels is refused, with those that do", () => {
    const env = { PATH: createSearchPath(), BCBF_HOME: temporaryFolder(), BCBF_ROS_DISTRO: "humble" };
    const { status, stderr } = bcbf(["env"], env);
    expect(stderr).toContain('BCBF_ROS_DISTRO is "humble". Set it to jazzy or kilted');
    expect(status).toBe(2);
  });

  test.each([
    ["/dev/null/cache", /cannot write to \/dev\/null\/cache.*BCBF_HOME/],
    ["/tmp/my cache", /BCBF_HOME to a path with no space/],
  ])("the cache directory %s is refused", (home, cause) => {
    const { status, stderr } = bcbf(["env"], {
      PATH: createSearchPath("make", "npm", "g++", "cmake"),
      BCBF_HOME: home,
    });
    expect(stderr).toMatch(cause);
    expect(status).toBe(2);
  });
});

test.each([
  [{ platform: "linux", arch: "x64", glibc: "2.28" }, undefined],
  [{ platform: "darwin", arch: "arm64", glibc: undefined }, expect.stringContaining("darwin on arm64")],
  [{ platform: "linux", arch: "arm64", glibc: "2.39" }, expect.stringContaining("linux on arm64")],
  [{ platform: "linux", arch: "x64", glibc: "2.27" }, expect.stringContaining("has 2.27")],
  [{ platform: "linux", arch: "x64", glibc: undefined }, expect.stringContaining("has none")],
])("whether the private ROS runs on %j", (machine, reason) => {
  expect(getWheelIncompatibility(machine)).toEqual(reason);
});

test.each([
  [["nonsense"], {}, "unknown command 'nonsense'"],
  [["env", "--nonsense"], {}, "unknown option '--nonsense'"],
  [["env"], { BCBF_DOMAIN_ID: "233" }, 'from 0 to 232, not "233"'],
  [["env"], { BCBF_DOMAIN_ID: "1.5" }, 'from 0 to 232, not "1.5"'],
])("bcbf %j with %j exits 2 with the cause and no stack trace", (args, env, cause) => {
  const { status, stderr } = bcbf(args, env);
  expect(stderr).toContain(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(2);
});

test("bcbf --help loads no library but the parser of its arguments", () => {
  const report = 'require("node:module").registerHooks({ load: (url, _, next) => (console.error(url), next(url)) });';
  const preload = path.join(temporaryFolder(), "report.cjs");
  writeFileSync(preload, report);
  const { status, stdout, stderr } = node(["-r", preload, "dist/cli/main.js", "--help"], {});
  expect([status, stdout]).toEqual([0, expect.stringContaining("Usage: bcbf")]);
  expect(new Set(stderr.match(/(?<=node_modules\/)[^/]+/g))).toEqual(new Set(["commander"]));
});

test("a node outside the ROS environment is told how to join it", () => {
  const { stderr } = node(["-e", 'require("./dist/ros/rclnodejs.js").loadRclnodejs()'], {});
  expect(stderr).toContain('eval "$(npx bcbf env)"');
});

test("a shell reads an assigned value as text", () => {
  const value = `it's $HOME "and" \`id\` $(id) \\ ;\n*`;
  const script = `${formatAssignment("VALUE", value)}\nprintf %s "$VALUE"`;
  expect(execFileSync("sh", ["-c", script], { encoding: "utf8" })).toBe(value);
});

test("claimed domains differ", () => {
  const claims = Array.from({ length: 24 }, () => claimDomain());
  for (const { release } of claims) release();
  expect(new Set(claims.map(({ domain }) => domain)).size).toBe(claims.length);
});

test("loopback drops every setting that names another machine", () => {
  const env = {
    ROS_DISTRO: "jazzy",
    ROS_STATIC_PEERS: "robot",
    ROS_DISCOVERY_SERVER: "robot",
    CYCLONEDDS_URI: "a.xml",
  };
  expect(onLoopback({ ...env, ROS_AUTOMATIC_DISCOVERY_RANGE: "SUBNET" }, 7)).toEqual({
    ROS_DISTRO: "jazzy",
    ROS_AUTOMATIC_DISCOVERY_RANGE: "LOCALHOST",
    ROS_DOMAIN_ID: "7",
  });
  expect(onLoopback({ ROS_DISTRO: "humble" }, 7).ROS_LOCALHOST_ONLY).toBe("1");
});

test.each([
  { ROS_DISTRO: "humble", RMW_IMPLEMENTATION: "rmw_cyclonedds_cpp", CYCLONEDDS_URI: "a.xml", HOME: "/home" },
  { ROS_DISTRO: "jazzy", RMW_IMPLEMENTATION: "rmw_zenoh_cpp", ROS_LOCALHOST_ONLY: "0", ROS_STATIC_PEERS: "robot" },
])("the launch files keep to loopback as bcbf fly does, from %j", (env) => {
  const script = "import json, sys, loopback; print(json.dumps(loopback.on_loopback(json.load(sys.stdin))))";
  const input = JSON.stringify({ ...env, ROS_DOMAIN_ID: "7" });
  const launchEnvironment = execFileSync(findAnyPython(process.env).executable, ["-Bc", script], {
    cwd: path.join(ROOT, "launch"),
    input,
    encoding: "utf8",
  });
  expect(JSON.parse(launchEnvironment)).toEqual(onLoopback(env, 7));
});

test("a shell that joins through npx keeps none of npm's directories on its PATH", () => {
  const env = { ...process.env, PATH: `/my/node_modules/.bin:${process.env.PATH}` };
  const underNpx = execFileSync("npx", ["--offline", "-c", 'printf %s "$PATH"'], {
    cwd: temporaryFolder(),
    env,
    encoding: "utf8",
  });
  expect(underNpx).not.toBe(env.PATH);
  expect(removeNpmPaths(underNpx)).toBe(env.PATH);
});

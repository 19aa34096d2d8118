import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, rmSync, statSync, symlinkSync } from "node:fs";
import path from "node:path";
import { claimDomain, onLoopback } from "../../src/setup/domain.ts";
import { prependPaths, removePathsUnder } from "../../src/setup/environment.ts";
import { getCacheDirectory } from "../../src/setup/paths.ts";
import { findRos } from "../../src/setup/Ros.ts";
import { createFailingShim } from "../setup/fakePython.ts";
import { describeInBrowser } from "../support/browser.ts";
import { Child, stopAll } from "../support/Child.ts";
import { ROOT } from "../support/setUp.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";
import { expectPlayer } from "./expectPlayer.ts";
import { createFreshClone } from "./createFreshClone.ts";

const BUILD_TIMEOUT_MS = 900_000;
const NODES = [
  "crazyflie_bridge",
  "ekf",
  "gamepad",
  "markers",
  "safety_filter",
  "scripted_operator",
  "simulated_crazyflie",
];
const WATCH = `
import rclpy
from belief_cbf.msg import Belief
rclpy.init()
node = rclpy.create_node("watcher")
node.create_timer(0.2, lambda: print("nodes:", *sorted(node.get_node_names()), flush=True))
node.create_subscription(Belief, "/cf231/belief", lambda m: print("belief:", *m.state_names, flush=True), 1)
rclpy.spin(node)`;

const { domain, release } = claimDomain();
const chmod = (mode, directory) => execFileSync("chmod", ["-R", mode, directory]);
const listModificationTimes = (directory) =>
  readdirSync(directory, { recursive: true }).map((name) => `${name} ${statSync(path.join(directory, name)).mtimeMs}`);

/** Installing the npm packages and compiling are the same under any option, so only the plain build does them. */
function createPrecompiledWorkspace() {
  const workspace = temporaryFolder();
  const stage = path.join(workspace, "build/belief_cbf/stage");
  cpSync(path.join(ROOT, "dist"), path.join(stage, "dist"), { recursive: true });
  symlinkSync(path.join(ROOT, "node_modules"), path.join(stage, "node_modules"));
  return workspace;
}

// rclnodejs and the stand-ins come from the cache, as they do in any build after a user's first.
async function build(workspace, ...options) {
  const source = createFreshClone(path.join(workspace, "src/belief_cbf"));
  const ros = await findRos();
  const env = {
    ...prependPaths(ros.env, { PATH: [createFailingShim(temporaryFolder(), "python3")] }),
    npm_config_prefer_offline: "true",
    // The compilers' executables are optional dependencies, and the build must install them all the same.
    npm_config_omit: "optional",
  };
  const colcon = new Child("colcon", ["build", ...options], { cwd: workspace, env, group: true });
  await colcon.succeeded();
  expect(colcon.output).not.toMatch(/stderr|WARNING/);
  const changes = execFileSync("git", ["status", "--short", "--ignored"], {
    cwd: source,
    env: { PATH: process.env.PATH },
  });
  expect(String(changes)).toBe("");
  return workspace;
}

/** Runs a command as in a new terminal that has sourced the workspace and nothing else. */
function startIn(workspace, ...command) {
  const shell = { ...removePathsUnder(getCacheDirectory(), process.env), BCBF_RCLNODEJS: undefined };
  const script = '. install/setup.bash && exec "$@"';
  return new Child("bash", ["-c", script, "bash", ...command], { cwd: workspace, env: onLoopback(shell, domain) });
}

async function expectWorkingInstall(workspace) {
  const [lib, share] = ["lib", "share"].map((kind) => path.join(workspace, "install/belief_cbf", kind, "belief_cbf"));
  expect(readdirSync(lib).sort()).toEqual(
    ["bcbf", "replay_outputs", "scripted_driver", "simulated_base", "simulated_swarm", ...NODES].sort(),
  );
  expect(statSync(path.join(share, "launch/crazyflie.launch.py")).isFile()).toBe(true);

  const parameters = ["--ros-args", "-r", "__ns:=/cf231", "--params-file", `${share}/config/crazyflie_mocap.yaml`];
  const nodes = NODES.map((name) => startIn(workspace, path.join(lib, name), ...parameters));
  const watcher = startIn(workspace, "python3", "-c", WATCH);
  const firstNodeExit = Promise.race(nodes.map((node) => node.exited.then(() => node.output)));
  // The belief has come from the simulated drone, through a stand-in's message, the bridge and the EKF.
  const allLinesReceived = Promise.all(
    [`nodes: ${NODES.join(" ")} watcher`, "belief: x y z"].map((line) => watcher.waitForLine(line)),
  );
  expect(await Promise.race([firstNodeExit, allLinesReceived.then(() => "running")])).toBe("running");
  expect(await Promise.all(nodes.map((node) => node.stop()))).toEqual(NODES.map(() => 0));

  const simulation = startIn(workspace, path.join(lib, "bcbf"), "simulate", "unicycle", "--runs", "2", "--json");
  expect(JSON.parse(await simulation.succeeded())).toMatchObject({ runs: 2, goal_reached: 1 });
}

afterEach(stopAll);
afterAll(release);

test(
  "colcon build --symlink-install gives working nodes [long]",
  async () => expectWorkingInstall(await build(createPrecompiledWorkspace(), "--symlink-install")),
  BUILD_TIMEOUT_MS,
);

describe("colcon build, with the source gone,", () => {
  const workspace = temporaryFolder();
  beforeAll(async () => {
    await build(workspace);
    for (const name of ["src", "build"]) rmSync(path.join(workspace, name), { recursive: true });
  }, BUILD_TIMEOUT_MS);

  test("gives nodes that work with the install read-only", async () => {
    const install = path.join(workspace, "install");
    chmod("a-w", install);
    const before = listModificationTimes(path.join(install, "belief_cbf/share"));
    try {
      await expectWorkingInstall(workspace);
      // Root may write all the same.
      expect(listModificationTimes(path.join(install, "belief_cbf/share"))).toEqual(before);
    } finally {
      chmod("u+w", install);
    }
  });

  describeInBrowser("in a browser", () => {
    test("its report plays", async () => {
      const bcbf = "install/belief_cbf/lib/belief_cbf/bcbf";
      await startIn(workspace, bcbf, "simulate", "unicycle", "--runs", "2", "--report", "report.html").succeeded();
      await expectPlayer(path.join(workspace, "report.html"));
    });
  });
});

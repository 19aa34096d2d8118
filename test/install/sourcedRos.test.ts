import { readdirSync, symlinkSync } from "node:fs";
import path from "node:path";
import { splitSearchPath, findPackagePrefix } from "../../src/setup/environment.ts";
import { getCacheDirectory } from "../../src/setup/paths.ts";
import { createFailingShim } from "../setup/fakePython.ts";
import { rosEnv, start } from "../support/ros.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";

// To a set-up with another cache, the ROS of these tests is one that the user has sourced. What was compiled against
// that very ROS is linked into the new cache, to save minutes.
function createCacheWith(steps: RegExp) {
  const home = temporaryFolder();
  for (const name of readdirSync(getCacheDirectory()).filter((name) => steps.test(name) && !name.includes("."))) {
    symlinkSync(path.join(getCacheDirectory(), name), path.join(home, name));
  }
  return home;
}

const NETWORK = { ROS_DOMAIN_ID: "3", ROS_AUTOMATIC_DISCOVERY_RANGE: "SUBNET", ROS_STATIC_PEERS: "127.0.0.1" };
const JOIN = 'commands=$("$0" dist/cli/main.js env) && eval "$commands"';
const SHOW = '"$0" -p "JSON.stringify(process.env)"';
const shell = (script, env) => start("sh", ["-c", script, process.execPath], { env, group: true });

function createSourcedEnvironment(home, realPackages = []) {
  const cachedPrefixes = splitSearchPath(rosEnv.AMENT_PREFIX_PATH).filter((prefix) =>
    prefix.startsWith(getCacheDirectory()),
  );
  const sourcedPrefixes = ["rcl", ...realPackages].map((name) => findPackagePrefix(name, rosEnv));
  const prefixes = splitSearchPath(rosEnv.AMENT_PREFIX_PATH).filter(
    (it) => sourcedPrefixes.includes(it) || !cachedPrefixes.includes(it),
  );
  return {
    BCBF_HOME: home,
    BCBF_DOMAIN_ID: undefined,
    BCBF_RCLNODEJS: undefined,
    AMENT_PREFIX_PATH: prefixes.join(":"),
  };
}

const COMPILED = /^(rclnodejs|belief_cbf|bindings|\w+_interfaces|tf2_msgs)-/;

test("a sourced ROS is used, with its own packages and its network settings", async () => {
  const home = createCacheWith(COMPILED);
  const env = JSON.parse(
    await shell(`${JOIN} && ${SHOW}`, { ...createSourcedEnvironment(home, ["tf2_msgs"]), ...NETWORK }).succeeded(),
  );
  expect(env).toMatchObject(NETWORK);
  expect(findPackagePrefix("rcl", env)).toBe(findPackagePrefix("rcl", rosEnv));
  expect(env.LD_LIBRARY_PATH).toContain(`${home}/belief_cbf-`);
  expect(env.LD_LIBRARY_PATH).not.toContain(`${home}/tf2_msgs-`);
  expect(readdirSync(home).filter((name) => name.startsWith("ros-"))).toEqual([]);
});

test("python3 is the sourced ROS's interpreter, whichever is first on PATH", async () => {
  const PATH = `${createFailingShim(temporaryFolder(), "python3")}:${rosEnv.PATH}`;
  const script = `${JOIN} && python3 -c 'import rclpy, belief_cbf.msg; print(rclpy.__file__)'`;
  const output = await shell(script, { ...createSourcedEnvironment(createCacheWith(COMPILED)), PATH }).succeeded();
  expect(output).toContain(findPackagePrefix("rclpy", rosEnv));
});

test("BCBF_DOMAIN_ID moves the shell to the simulated flight's network", async () => {
  const before = { ...createSourcedEnvironment(createCacheWith(COMPILED)), ...NETWORK, BCBF_DOMAIN_ID: "17" };
  const env = JSON.parse(await shell(`${JOIN} && ${SHOW}`, before).succeeded());
  expect(env).toMatchObject({ ROS_DOMAIN_ID: "17", ROS_AUTOMATIC_DISCOVERY_RANGE: "LOCALHOST" });
  expect(env).not.toHaveProperty("ROS_STATIC_PEERS");
});

test("a shell that has already joined is left as it is", async () => {
  const child = start(process.execPath, ["dist/cli/main.js", "env"]);
  expect(await child.succeeded()).toBe("");
  expect(child.stderr).toBe("");
});

test("a set-up that was killed is finished by the next run [long]", async () => {
  const env = createSourcedEnvironment(createCacheWith(/^(rclnodejs|belief_cbf|\w+_interfaces|tf2_msgs)-/));
  const killed = shell(JOIN, env);
  await killed.waitForLine("Generating the messages' JavaScript ...");
  await killed.stop("SIGKILL");
  expect(killed.stderr).not.toContain("done");

  const script = `new (require("./dist/ros/rclnodejs.js").loadRclnodejs().require("belief_cbf/msg/Belief"))().toPlainObject()`;
  const next = shell(`${JOIN} && "$0" -p '${script}'`, env);
  expect(await next.succeeded()).toContain("state_names");
  expect(next.stderr).toMatch(/^\[set-up\] Generating .*done in/m);
});

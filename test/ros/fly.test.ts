import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { packagePath } from "../../src/setup/paths.ts";
import { rosEnv, start, stopAll } from "../support/ros.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";
import { eventually } from "./support/RclpyClient.ts";

afterEach(stopAll);

function fly(args = [], env = {}) {
  const cwd = temporaryFolder();
  return {
    cwd,
    child: start(process.execPath, [packagePath("dist/cli/main.js"), "fly", ...args], { cwd, env, group: true }),
  };
}

const read = (pid, file) => {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    return "";
  }
};
/** The ids of the living nodes in a folder of a flight's own, by name. */
function nodesIn(cwd) {
  const ours = readdirSync("/proc").filter((pid) => existsSync(`/proc/${pid}/cwd/${path.basename(cwd)}.mark`));
  const named = ours.map((pid) => [/bin\/(\w+)\.js/.exec(read(pid, "cmdline"))?.[1], Number(pid)]);
  return Object.fromEntries(named.filter(([name]) => name));
}

async function running() {
  const { cwd, child } = fly();
  writeFileSync(path.join(cwd, `${path.basename(cwd)}.mark`), "");
  await eventually(() => expect(Object.keys(nodesIn(cwd))).toHaveLength(6), 100);
  return { cwd, child };
}

describe("bcbf fly", () => {
  // Side by side, as they mostly wait. The second finds itself a free domain.
  const flights = {};
  beforeAll(async () => {
    Object.assign(flights, { mocap: fly(), flow: fly(["--sensing", "flow"], { BCBF_DOMAIN_ID: "" }) });
    await Promise.all([flights.mocap.child.exited, flights.flow.child.exited]);
  }, 200_000);

  it.each(["mocap", "flow"])("flies for 20 s on %s, stays in the room and says what happened", async (sensing) => {
    const { cwd, child } = flights[sensing];
    const output = await child.succeeded();
    expect(/ROS domain (\d+)/.exec(output)[1] === rosEnv.ROS_DOMAIN_ID).toBe(sensing === "mocap");
    expect(output).toMatch(new RegExp(`landed[^]*Flight +2\\d\\.\\d s on ${sensing}[^]*Closest approach +0\\.\\d+ m`));
    expect(Number(/Commands changed +(\d+) %/.exec(output)[1])).toBeGreaterThan(30);
    expect(output).toMatch(/Rates +belief [1-9]\d+ Hz.* cmd_vel_legacy [1-9]\d+ Hz/);
    expect(readFileSync(path.join(cwd, "flight.svg"), "utf8")).toMatch(/<svg[^]*true path[^]*<ellipse transform/);
  });

  it("leaves the room with the filter off, and exits 1 [long]", async () => {
    const { child } = fly(["--no-filter"]);
    expect([await child.exited, child.stderr]).toEqual([1, expect.stringContaining("left the room")]);
    expect(child.stdout).toMatch(/Commands changed +0 %/);
  });

  it("exits 1 when a node dies, naming it", async () => {
    const { cwd, child } = await running();
    process.kill(nodesIn(cwd).ekf, "SIGKILL");
    expect([await child.exited, child.stderr]).toEqual([1, expect.stringContaining("ekf died (SIGKILL)")]);
    expect(nodesIn(cwd)).toEqual({});
  });

  it("leaves no process behind on Ctrl-C", async () => {
    const { cwd, child } = await running();
    await child.waitForLine("taking off");
    child.signal("SIGINT");
    expect([await child.exited, child.stderr, nodesIn(cwd)]).toEqual([130, "", {}]);
  });

  it("leaves no process behind when it is killed [long]", async () => {
    const { cwd, child } = await running();
    child.signal("SIGKILL");
    await eventually(() => expect(nodesIn(cwd)).toEqual({}));
  });
});

import { readFileSync } from "node:fs";
import { started } from "../launch/started.ts";
import { startRclpy, stopAll } from "../support/ros.ts";
import { inNamespace, launch } from "./support/nodes.ts";
import { RclpyClient } from "./support/RclpyClient.ts";

// As in config/ground_robot.yaml: the room and the pillar, less the robot's radius.
const gap = ([x, y]) => Math.min(5 - x, x + 3, 3 - Math.abs(y), Math.hypot(x - 2, y) - 0.3) - 0.2;
/** For each instant, which is what a short run can judge. */
const DELTA = 0.01;
/** m. Of the stand-in's localiser. */
const STDDEV = 0.1;

const MANUAL = readFileSync("docs/ground-robot.md", "utf8");
const [JAZZY, HUMBLE] = MANUAL.match(/<launch>[^]*?<\/launch>/g).map((xml) =>
  [...xml.matchAll(/set_remap from="(.+?)" to="(.+?)"/g)].map(([, from, to]) => `${from}:=${to}`),
);

afterEach(stopAll);

/** Starts the stand-in under the manual's recipe, and our nodes as the launch file would. */
function startStack(distribution, recipe) {
  const peer = startRclpy(["test/ros/support/nav2_peer.py", distribution, ...recipe]);
  const topics = { reference_topic: "cmd_vel_unfiltered", safe_topic: "cmd_vel" };
  const given = { namespace: "robot1", remap_tf: "true", use_sim_time: "true", ...topics };
  for (const { executable, namespace, parameters, remappings } of started("ground_robot", given)) {
    const rules = (flag, pairs) => pairs.flatMap(([name, value]) => [flag, `${name}:=${value}`]);
    const changes = rules("-p", Object.entries({ ...parameters[1], frame: "map", "safety.delta_over": "0.0" }));
    launch(executable, parameters[0], ...inNamespace(`/${namespace}`), ...rules("-r", remappings), ...changes);
  }
  let legs = 0;
  return async (seconds, driver?, speed?) => {
    const label = `leg ${legs++}:`;
    peer.process.stdin.write(`${JSON.stringify({ seconds, driver, speed })}\n`);
    const { steps, publishers } = JSON.parse((await peer.waitForLine(label)).slice(label.length));
    return { steps, publishers, commands: steps.flatMap(({ commands }) => commands) };
  };
}

test("on Humble, the controller and the behaviours reach the base through the filter alone", async () => {
  const drive = startStack("humble", HUMBLE);
  for (const [driver, speed] of Object.entries({ controller_server: -0.2, behavior_server: -0.1 })) {
    const { commands, publishers } = await drive(0.5, driver, speed);
    expect([commands.at(-1), publishers]).toEqual([speed, ["safety_filter"]]);
  }
});

test("on Jazzy, under a localiser that errs as it says, the base docks, and keeps δ to the map's walls [long]", async () => {
  const drive = startStack("jazzy", JAZZY);
  const client = new RclpyClient();

  // Nav2's docking goes through the filter, with no zero in between.
  await drive(0.2, "docking_server", -0.1);
  const docking = await drive(1, "docking_server", -0.1);
  expect([new Set(docking.commands), docking.publishers]).toEqual([new Set([-0.1]), ["safety_filter"]]);

  // A base's own docking has the topic to itself once the filter is idle, or at once if it is paused.
  await drive(3.5);
  expect((await drive(1, "own_dock", -0.05)).commands).toEqual(Array(20).fill(-0.05));
  await drive(0.5, "controller_server", 0);
  const pause = (data) => client.call("std_srvs/srv/SetBool", "/robot1/safety_filter/pause", { data });
  await pause(true);
  await drive(0.2);
  expect((await drive(1, "own_dock", 0.05)).commands).toEqual(Array(20).fill(0.05));
  await pause(false);
  expect((await drive(0.5, "controller_server", -0.2)).commands.at(-1)).toBe(-0.2);

  const pushes = [];
  for (let i = 0; i < 8; i++) {
    pushes.push((await drive(4, "controller_server", 0.5)).steps);
    await drive(1, "behavior_server", -0.4);
  }
  const steps = pushes.flat();
  expect(steps.filter(({ truth }) => gap(truth) < 0).length / steps.length).toBeLessThanOrEqual(DELTA);
  // A run this short cannot show 1 % by counting. The gap that the localiser sees does: δ needs 2.33 deviations.
  const seenGap = ({ truth, error }) => gap([truth[0] + error[0], truth[1] + error[1]]) / STDDEV;
  const seen = pushes.map((push) => Math.min(...push.map(seenGap))).sort((a, b) => a - b);
  expect(seen[seen.length / 2]).toBeGreaterThan(2.33);
  expect(seen[seen.length / 2]).toBeLessThan(5);
});

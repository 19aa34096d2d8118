import { writeFileSync } from "node:fs";
import path from "node:path";
import { stringify } from "yaml";
import { startNode } from "../../support/ros.ts";
import { temporaryFolder } from "../../support/temporaryFolder.ts";
import { eventually, type RclpyClient } from "./RclpyClient.ts";

export const stamp = (seconds) => ({ sec: Math.floor(seconds), nanosec: Math.round((seconds % 1) * 1e9) });
export const seconds = ({ sec, nanosec }) => sec + nanosec / 1e9;
export const header = (time, frame_id = "") => ({ stamp: stamp(time), frame_id });
export const xyz = ([x = 0, y = 0, z = 0]) => ({ x, y, z });
export const heading = (yaw) => ({ x: 0, y: 0, z: Math.sin(yaw / 2), w: Math.cos(yaw / 2) });
export const diagonal = (values) => values.flatMap((value, i) => values.map((_, j) => (i === j ? value : 0)));

export function transform(parent, child, translation, yaw = 0, time = 0) {
  const pose = { translation: xyz(translation), rotation: heading(yaw) };
  return { header: header(time, parent), child_frame_id: child, transform: pose };
}

export function writeFile(text: string): string {
  const file = path.join(temporaryFolder(), "robot.yaml");
  writeFileSync(file, text);
  return file;
}

export const parameterFile = (parameters) => writeFile(stringify({ "/**": { ros__parameters: parameters } }));

/** Starts a node on a parameter file, or on one written from an object. `more` are further ROS arguments. */
export function launch(name: string, parameters: string | object, ...more: string[]) {
  const file = typeof parameters === "string" ? parameters : parameterFile(parameters);
  return startNode(name, ["--ros-args", "--params-file", file, ...more]);
}

export const inNamespace = (namespace) => ["-r", `__ns:=${namespace}`];
export const ON_SIM_TIME = ["-p", "use_sim_time:=true"];

/** The first of `messages` that is stamped with this time, once it has come. */
export function stamped(messages, time, from = 0) {
  return eventually(() => {
    const found = messages.slice(from).find((message) => Math.abs(seconds(message.header.stamp) - time) < 1e-5);
    if (!found) throw new Error(`Nothing came for ${time} s. The last was ${JSON.stringify(messages.at(-1))}`);
    return found;
  }, 2);
}

/** Simulated time, published best effort as `ros2 bag play` does. */
export async function simulatedTime(client: RclpyClient) {
  const publisher = await client.advertise("rosgraph_msgs/Clock", "/clock", { best_effort: true });
  const time = {
    now: 0,
    async set(now) {
      time.now = Math.round(now * 1e6) / 1e6;
      await publisher.publish({ clock: stamp(time.now) });
    },
    advance: (step) => time.set(time.now + step),
  };
  return time;
}

/** The next report of this name on /diagnostics that passes `check`, with its values as an object. */
export function diagnosis(diagnostics, name, check) {
  const from = diagnostics.length;
  return eventually(() => {
    const reports = diagnostics.slice(from).flatMap(({ status }) => status);
    const report = reports.findLast((entry) => entry.name === name);
    const values = Object.fromEntries(report?.values.map(({ key, value }) => [key, value]) ?? []);
    check({ ...report, values });
  });
}

import path from "node:path";
import { readRobot } from "../../src/config/readParameterFile.ts";
import { openRecording } from "../../src/recording/read/openRecording.ts";
import { Replay } from "../../src/recording/replay/Replay.ts";
import { runPython } from "../support/python.ts";
import { ROOT, startRclpy, stopAll } from "../support/ros.ts";
import { dataPath, describeWithData } from "../support/sharedData.ts";
import { launch, ON_SIM_TIME } from "./support/nodes.ts";

/** Hz. Between mocap frames the deviation grows by 3 % a millisecond, so the times compared must lie close. */
const OFFLINE_RATE = 2000;
/** s. Discovery may cost the live nodes their first messages. */
const WARM_UP = 2;

async function playLive({ bag, file, nodes, topics, overrides }) {
  const settings = overrides.flatMap((override) => ["-p", override.replace("=", ":=")]);
  const started = nodes.map((name) => launch(name, file, ...ON_SIM_TIME, ...settings));
  const player = startRclpy([path.join(import.meta.dirname, "support/play_bag.py"), String(nodes.length)]);
  player.process.stdin.end(runPython([path.join(import.meta.dirname, "support/read_bag.py"), bag, ...topics]));
  const lines = (await player.succeeded()).trim().split("\n");
  for (const node of started) expect([node.running, node.output]).toEqual([true, expect.not.stringContaining("Fault")]);
  return lines.map((line) => JSON.parse(line));
}

async function replayOffline({ bag, file, overrides }) {
  const robot = readRobot(file, { overrides: [...overrides, `safety.rate=${OFFLINE_RATE}`] });
  const beliefs = [];
  for await (const { belief } of new Replay({ recording: openRecording(bag), robot }).steps()) {
    const { time, lastMeasurement, mean, covariance } = belief;
    beliefs.push({ time, lastMeasurement, mean: [...mean], covariance: [covariance[0]] });
  }
  return beliefs;
}

afterEach(stopAll);

describeWithData("a bag played into live nodes gives the beliefs of bcbf replay [long]", () => {
  test.each([
    {
      name: "crazyflie_humble_db3",
      file: "config/crazyflie_mocap.yaml",
      nodes: ["crazyflie_bridge", "ekf"],
      topics: ["/poses", "/cf231/pose"],
      overrides: ["crazyflie.name=cf231"],
      seconds: 28,
    },
    {
      name: "neato_square_humble_db3",
      file: "config/ground_robot.yaml",
      nodes: ["ekf"],
      topics: ["/odom", "/cmd_vel", "/tf", "/tf_static"],
      overrides: [],
      seconds: 41,
    },
  ])("$name", async ({ name, file, seconds, ...rest }) => {
    const run = { bag: dataPath("bags", name), file: path.join(ROOT, file), ...rest };
    const live = await playLive(run);
    const offline = await replayOffline(run);
    expect(live.at(-1).time - live[0].time).toBeGreaterThan(seconds - 0.5);

    // A belief jumps at each measurement, so compare with the neighbour in time that has seen the same ones.
    let index = 0;
    const pairs = live
      .filter(({ time }) => time > live[0].time + WARM_UP)
      .map((ours) => {
        while (offline[index]?.time < ours.time) index++;
        const nearby = [0, -1, 1, -2, 2].map((step) => offline[index + step]);
        return [ours, nearby.find((other) => Math.abs(other?.lastMeasurement - ours.lastMeasurement) < 1e-3)];
      });
    const matched = pairs.filter(([, other]) => other);
    expect(matched.length).toBeGreaterThan(0.9 * pairs.length);
    const worst = (measure) => Math.max(...matched.map(([ours, other]) => Math.abs(measure(ours, other))));
    const found = {
      position: worst((ours, other) => Math.hypot(...[0, 1].map((axis) => ours.mean[axis] - other.mean[axis]))),
      heightOrHeading: worst((ours, other) => Math.sin(ours.mean[2] - other.mean[2])),
      deviation: worst((ours, other) => Math.sqrt(ours.covariance[0] / other.covariance[0]) - 1),
    };
    expect(found.position).toBeLessThan(0.01);
    expect(found.heightOrHeading).toBeLessThan(0.01);
    expect(found.deviation).toBeLessThan(0.1);
  });
});

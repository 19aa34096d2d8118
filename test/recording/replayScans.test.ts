import { parseRobot } from "../../src/config/parseParameters.ts";
import { decodeMessage } from "../../src/messages/decodeMessage.ts";
import type { LaserScan } from "../../src/messages/perception/types.ts";
import type { Bag } from "../../src/recording/read/Bag.ts";
import { openRecording } from "../../src/recording/read/openRecording.ts";
import { Replay } from "../../src/recording/replay/Replay.ts";
import { runReplay } from "../../src/recording/replay/runReplay.ts";
import { Sightings } from "../../src/recording/replay/Sightings.ts";
import { dataPath, describeWithData } from "../support/sharedData.ts";

const NEATO = { bag: "neato_square_humble_db3", radius: 0.17 };
const TURTLEBOT = { bag: "turtlebot3_scan_db3", radius: 0.11 };

const options = ({ bag, radius }, eye, safe_topic = "cmd_vel") => ({
  recording: openRecording(dataPath("bags", bag)) as Bag,
  robot: parseRobot({
    frame: "odom",
    model: { type: "differential_drive", radius, delay: 0.05, lag: 0.1 },
    sensors: { odom: { type: "Odometry", measures: ["x", "y", "theta"], stddev: [0.03, 0.03, 0.1], rate: 4 } },
    safety: { rate: 10 },
    command: { safe_topic },
    perception: { eye: { type: "LaserScan", topic: "scan", rate: 4, ...eye } },
  }),
});

async function play(given) {
  const replay = new Replay(given);
  const sightings = new Sightings();
  const steps = [];
  for await (const record of replay.steps()) {
    sightings.add(record);
    steps.push(record.createSnapshot());
  }
  const points = sightings.seen.points.flatMap((x, i, all) => (i % 3 === 0 ? [[x, all[i + 1]]] : []));
  return { steps, points, counts: replay.robot.perceptionReaders[0].counts };
}

/** The steps under way for which no recorded scan of the last or the next second has a range under `room`. */
function inTheOpen(steps, bag: Bag, room) {
  const close = [...bag.messages(({ topic }) => topic === "/scan")].flatMap(({ channel, data, time }) => {
    const { ranges } = decodeMessage(channel.type, data) as LaserScan;
    return Array.from(ranges).some((range) => range > 0 && range < room) ? Number(time) / 1e9 : [];
  });
  return steps.filter(({ time, reference }) => reference?.[0] > 0 && close.every((at) => Math.abs(at - time) > 1));
}

describeWithData("public bags with scans", () => {
  test("the Neato's scans, placed by tf, fall where its own driver put them in its clouds", async () => {
    const scans = await play(options(NEATO, {}));
    const clouds = await play(options(NEATO, { type: "PointCloud2", topic: "projected_stable_scan" }));
    // One cloud is stamped before the one that it follows.
    expect([scans.counts, clouds.counts]).toEqual([
      { read: 185, refused: 0 },
      { read: 185, refused: 1 },
    ]);
    const matched = scans.points.filter(([x, y]) => clouds.points.some(([u, v]) => (x - u) ** 2 + (y - v) ** 2 < 0.02));
    expect(scans.points.length).toBeGreaterThan(200);
    expect(matched.length / scans.points.length).toBeGreaterThan(0.9);
  });

  test("the TurtleBot3 has no tf, so without a mount its scans are refused and it is stopped", async () => {
    const result = await runReplay(options(TURTLEBOT, {}, "unrecorded"));
    expect(result.perception).toEqual([{ name: "eye", read: 0, refused: 555 }]);
    expect(result.warnings).toContainEqual(expect.stringContaining("set perception.eye.mount"));
    expect(result.stops.seconds).toBeGreaterThan(47);
  });

  test("where the TurtleBot3 drove in the open the filter changes nothing, and elsewhere it steps in", async () => {
    const given = options(TURTLEBOT, { mount: [-0.032, 0, 0] });
    const { steps, counts, points } = await play(given);
    const open = inTheOpen(steps, given.recording, 0.6);
    expect(counts).toEqual({ read: 555, refused: 0 });
    expect(open.length).toBeGreaterThan(150);
    expect(open.map(({ command }) => command)).toEqual(open.map(({ reference }) => reference));
    expect(steps.map(({ state }) => state)).toContain("filtering");
    // The wall on its left stays where it is, though the recorded robot took none of the filter's turns.
    expect(points.filter(([x, y]) => x > 0 && x < 3 && y > 1.3).length / points.length).toBeLessThan(0.01);
  });
});

import { readRobot } from "../../src/config/readParameterFile.ts";
import { toHeader } from "../../src/messages/stamps.ts";
import { openRecording } from "../../src/recording/read/openRecording.ts";
import { Replay } from "../../src/recording/replay/Replay.ts";
import { packagePath } from "../../src/setup/paths.ts";
import { diagonal } from "../messages/messageBench.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";
import { writeBags } from "./writeBags.ts";

const scratch = temporaryPaths();

test("replay reads odometry through a map→odom at 1 Hz, and counts AMCL's covariance", async () => {
  const recorded = (topic, type, t, frame, message) => ({
    topic,
    type,
    time: BigInt(Math.round(t * 1e9)),
    message: message({ header: toHeader(t, frame) }),
  });
  const messages = [
    recorded("/amcl_pose", "geometry_msgs/msg/PoseWithCovarianceStamped", 99.9, "map", (stamped) => ({
      ...stamped,
      pose: { pose: { position: { x: -1 } }, covariance: diagonal([0.16, 0.16, 0, 0, 0, 0.01]) },
    })),
  ];
  for (let i = 0; i < 200; i++) {
    const placed = (stamped) => ({
      transforms: [{ ...stamped, child_frame_id: "odom", transform: { translation: { x: -1 }, rotation: { w: 1 } } }],
    });
    const still = (stamped) => ({ ...stamped, pose: { pose: { orientation: { w: 1 } } } });
    if (i % 20 === 0) messages.push(recorded("/tf", "tf2_msgs/msg/TFMessage", 100 + i / 20, "map", placed));
    messages.push(recorded("/odom", "nav_msgs/msg/Odometry", 100.01 + i / 20, "odom", still));
  }
  writeBags([{ path: scratch("amcl"), messages }]);

  const robot = readRobot(packagePath("config", "ground_robot.yaml"), { overrides: ["frame=map"] });
  const replay = new Replay({ recording: openRecording(scratch("amcl")), robot });
  let last;
  for await (const { belief } of replay.steps()) last = [belief.mean[0], Math.sqrt(belief.covariance[0])];
  expect(replay.robot.readings).toMatchObject({ fused: 200, rejected: 0 });
  expect(last).toEqual([expect.closeTo(-1, 3), expect.closeTo(0.4, 2)]);
  expect([...replay.robot.warnings.keys()]).toEqual([]);
});

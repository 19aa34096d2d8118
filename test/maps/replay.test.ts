import { readRobot } from "../../src/config/readParameterFile.ts";
import { toHeader } from "../../src/messages/stamps.ts";
import { openRecording } from "../../src/recording/read/openRecording.ts";
import { Replay } from "../../src/recording/replay/Replay.ts";
import { packagePath } from "../../src/setup/paths.ts";
import { writeBags } from "../recording/writeBags.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";
import { toMessage, createWalledGrid } from "./grids.ts";

const getTemporaryPath = temporaryPaths();

test("replay waits for a bag's map, and applies it once its transform is available", async () => {
  const createMessage = (t, topic, type, message) => ({ topic, type, time: BigInt(Math.round(t * 1e9)), message });
  const transform = { translation: { x: -0.5 }, rotation: { w: 1 } };
  const messages = Array.from({ length: 60 }, (_, i) => 100 + i / 20).map((t) =>
    createMessage(t, "/odom", "nav_msgs/msg/Odometry", {
      header: toHeader(t, "odom"),
      pose: { pose: { orientation: { w: 1 } } },
    }),
  );
  messages.push(
    createMessage(100.51, "/map", "nav_msgs/msg/OccupancyGrid", toMessage(createWalledGrid(1.5), "site")),
    createMessage(101.51, "/tf_static", "tf2_msgs/msg/TFMessage", {
      transforms: [{ header: toHeader(0, "odom"), child_frame_id: "site", transform }],
    }),
  );
  writeBags([{ path: getTemporaryPath("bag"), messages: messages.toSorted((a, b) => Number(a.time - b.time)) }]);

  const overrides = ["safe_set.site.type=map", "safe_set.site.topic=map"];
  const robot = readRobot(packagePath("config", "ground_robot.yaml"), { overrides });
  const causes = new Set();
  for await (const step of new Replay({ recording: openRecording(getTemporaryPath("bag")), robot }).steps())
    causes.add(step.getCause());
  expect([...causes].slice(-3)).toEqual([
    "stopping, as safe_set.site has no usable map from map yet.",
    expect.stringMatching(/cannot be placed/),
    expect.stringMatching(/no reference came/),
  ]);
  expect(robot.safeSet.computeClearance(new Float64Array(robot.model.size), 0)).toBeCloseTo(0.8);
});

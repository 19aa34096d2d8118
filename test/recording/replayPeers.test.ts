import { toHeader } from "../../src/messages/stamps.ts";
import { readRobot } from "../../src/config/readParameterFile.ts";
import { openRecording } from "../../src/recording/read/openRecording.ts";
import { runReplay } from "../../src/recording/replay/runReplay.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";
import { writeBags } from "./writeBags.ts";

const T0 = 1_700_000_000;
const STATES = ["x", "y", "z", "vx", "vy", "vz"];
const bag = temporaryPaths()("pair");

const stream = (topic, type, messageAt) =>
  Array.from({ length: 50 }, (_, i) => ({
    topic,
    type,
    time: BigInt(T0) * 10n ** 9n + BigInt(i) * 20_000_000n,
    message: messageAt(toHeader(T0 + 0.02 * i, "world")),
  }));
const beliefs = (name, x) =>
  stream(`/${name}/belief`, "belief_cbf/msg/Belief", (header) => ({
    header,
    state_names: STATES,
    mean: [x, 0, 1, 0, 0, 0],
    covariance: STATES.flatMap((_, i) => STATES.map((_, j) => (i === j ? 1e-4 : 0))),
  }));

beforeAll(() => {
  const push = stream("/a/cmd_ref", "geometry_msgs/msg/AccelStamped", (header) => ({
    header,
    accel: { linear: { x: 2 } },
  }));
  const guarded = stream("/b/belief/guarded", "std_msgs/msg/Header", (header) => header);
  writeBags([{ path: bag, messages: [...beliefs("a", 0), ...beliefs("b", 0.5), ...guarded, ...push] }]);
});

const replay = (...overrides) =>
  runReplay({
    recording: openRecording(bag),
    robot: readRobot("config/crazyflie_mocap.yaml", { overrides }),
    name: "a",
  });

test("a recorded peer holds the robot back, and one that the bag lacks is named", async () => {
  const alone = await replay();
  const among = await replay("peers.topics=[/a/belief, /b/belief, /c/belief]");
  expect(alone.samples.at(-1).activeConstraints).toEqual([]);
  expect(among.samples.at(-1).activeConstraints).toContain("peer b");
  expect(among.routes).toContainEqual({ role: "share of b", source: "/b/belief/guarded" });
  expect(JSON.stringify(among.warnings)).toMatch("no belief on /c/belief");
});

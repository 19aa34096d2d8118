import { BeliefFilter, InputError } from "../../src/index.ts";
import { checkParameterFile } from "../../src/config/checkParameterFile.ts";
import { cloud, scan } from "../messages/perceptionBench.ts";
import { parameterFile } from "../ros/support/nodes.ts";

const ROBOT = {
  model: { type: "differential_drive", radius: 0.2 },
  sensors: { pose: { measures: ["x", "y", "theta"], stddev: 0.01, rate: 20 } },
};
const OPEN = scan(Array(360).fill(Infinity), { angle_min: -Math.PI, angle_increment: Math.PI / 180 });
const STEP = 0.05;

/** A base that drives along x for a while, as the filter lets it. `look` is its sensors' turn. */
function drive(perception, seconds, look) {
  const warnings = [];
  const robot = new BeliefFilter({ ...ROBOT, perception }, { onWarning: (_, message) => warnings.push(message) });
  const steps = [];
  for (let i = 0, x = 0; i * STEP < seconds; i++) {
    const time = 1 + i * STEP;
    robot.measure(time, "pose", [x, 0, 0]);
    const outcome = look((name, message) => robot.observe(time, name, message), { x, elapsed: i * STEP });
    const [speed] = robot.filter(time, [0.4, 0]);
    steps.push({ x, speed, outcome, state: robot.status().state });
    x += STEP * speed;
  }
  return { steps, warnings };
}

test("a malformed scan leaves the last good one in force until it is stale", () => {
  const { steps, warnings } = drive({ scan: { type: "LaserScan", timeout: 0.32 } }, 1, (observe, { elapsed }) =>
    observe("scan", elapsed === 0 ? OPEN : { ...OPEN, range_max: NaN }),
  );
  expect(steps[0]).toMatchObject({ outcome: "read", state: "passing", speed: 0.4 });
  expect(steps[6]).toMatchObject({ outcome: "invalid", state: "passing", speed: 0.4 });
  expect(steps[7]).toMatchObject({ state: "stale_belief", speed: 0 });
  expect(warnings.at(-1)).toBe('Sensor "scan": a message was refused: its range_max is no finite number.');
});

test("a scanner that looks over a kerb does not talk the robot out of what its camera saw", () => {
  const KERB = 1.5;
  const perception = {
    scan: { type: "LaserScan", mount: [0, 0, 0.4, 0, 0, 0] },
    camera: { type: "PointCloud2", mount: [0, 0, 0.4, 0, 0, 0] },
  };
  // The camera sees nothing that is lower than 25° under the horizon, so the kerb leaves its view 0.64 m ahead.
  const view = (x) =>
    Array.from({ length: 161 }, (_, i) => ((i - 80) * Math.PI) / 360).flatMap((bearing) =>
      Array.from({ length: 84 }, (_, i) => Math.tan(((25 - i / 4) * Math.PI) / 180)).map((slope) => {
        const toKerb = (KERB - x) / Math.cos(bearing);
        const distance = slope * toKerb >= 0.3 ? Math.min(toKerb, 0.4 / slope) : 0.4 / slope;
        return [distance * Math.cos(bearing), distance * Math.sin(bearing), -slope * distance];
      }),
    );
  const { steps } = drive(perception, 6, (observe, { x }) => [
    observe("scan", OPEN),
    observe("camera", cloud(view(x))),
  ]);
  expect(steps.at(-1).x).toBeGreaterThan(KERB - 0.6);
  expect(steps.at(-1).x).toBeLessThan(KERB - 0.2);
});

test("a wrong name or option is the caller's mistake, and throws", () => {
  const robot = new BeliefFilter({ ...ROBOT, perception: { scan: { type: "LaserScan" } } });
  expect(() => robot.observe(1, "scna", OPEN)).toThrow(/no "scna" under perception.*scan/);
  expect(() => robot.observe(1, "scan", OPEN, { stmap: 1 } as object)).toThrow(InputError);
  expect([2, 1.9].map((stamp) => robot.observe(2, "scan", OPEN, { stamp }))).toEqual(["read", "late"]);
});

test.each([
  [{ "front-scan": { type: "LaserScan" } }, "perception.front-scan: this name cannot be that of a ROS topic"],
  [{ eye: { type: "Range", topic: "pose" } }, 'perception.eye: the topic "pose" carries Measurement already'],
  [{ eye: { type: "Range", min_height: 1, max_height: 0.5 } }, "perception.eye.max_height: must be above min_height"],
  [Object.fromEntries(Array.from({ length: 17 }, (_, i) => [`r${i}`, { type: "Range" }])), "16 at most"],
])("perception block %# is refused", (perception, cause) => {
  expect(() => checkParameterFile(parameterFile({ ...ROBOT, perception }))).toThrow(cause);
});

// What it costs to take in a scan and a cloud: in the reader alone, and through the library with the step that follows.
import { BeliefFilter } from "../dist/index.js";
import { parseRobot } from "../dist/config/parseParameters.js";
import { perceptionReaders } from "../dist/messages/perception/PerceptionReader.js";
import { robotContext } from "../dist/messages/robotContext.js";
import { SLOWEST, median, printTable, slowest } from "./measure.js";

const WARM_UP_ROUNDS = 15;
const ROUNDS = 15;
const PERIOD = 0.1;
const [WIDTH, HEIGHT] = [640, 480];

const BASE = {
  model: { type: "differential_drive", footprint: [0.21, 0.165, -0.21, 0.165, -0.21, -0.165, 0.21, -0.165] },
  sensors: { pose: { measures: ["x", "y", "theta"], stddev: 0.02, rate: 10 } },
};
const FAST_BASE = {
  ...BASE,
  model: { ...BASE.model, input_min: [-2, -1.57], input_max: [2, 1.57], input_rate: [2, 4], delay: 0.05, lag: 0.1 },
};
const DRONE = {
  model: { type: "drone", radius: 0.15 },
  sensors: { pose: { measures: ["x", "y", "z"], stddev: 0.02, rate: 10 } },
};

/** m, from the middle of a corridor that is 2 m wide and ends 4 m away. */
const toWall = (x, y) => Math.min(4 / Math.abs(x), 1 / Math.abs(y));
const ripple = (i) => 0.01 * Math.sin(i * i);

function scan() {
  const [angle_min, angle_increment] = [-0.75 * Math.PI, (1.5 * Math.PI) / 719];
  const ranges = Float32Array.from({ length: 720 }, (_, i) => {
    const angle = angle_min + i * angle_increment;
    return toWall(Math.cos(angle), Math.sin(angle)) + ripple(i);
  });
  return { angle_min, angle_increment, range_min: 0.1, range_max: 10, ranges };
}

/** The same corridor and its floor, by a depth camera 0.3 m up. */
function cloud() {
  const points = new Float32Array(4 * WIDTH * HEIGHT);
  for (let i = 0; i < WIDTH * HEIGHT; i++) {
    const [right, down] = [((i % WIDTH) - WIDTH / 2) / 380, (Math.floor(i / WIDTH) - HEIGHT / 2) / 380];
    const depth = Math.min(toWall(1, right), down > 0 ? 0.3 / down : Infinity) + ripple(i);
    points.set([right * depth, down * depth, depth], 4 * i);
  }
  return {
    header: { frame_id: "camera_optical_frame" },
    width: WIDTH,
    height: HEIGHT,
    fields: ["x", "y", "z"].map((name, i) => ({ name, offset: 4 * i, datatype: 7 })),
    point_step: 16,
    row_step: 16 * WIDTH,
    data: Buffer.from(points.buffer),
  };
}

/** µs of CPU time. A round outlasts a time slice, so on a busy computer the clock would count other programs too. */
function timed(count, once) {
  const times = Array.from({ length: WARM_UP_ROUNDS + ROUNDS }, () => {
    const start = process.cpuUsage();
    for (let i = 0; i < count; i++) once();
    const { user, system } = process.cpuUsage(start);
    return (user + system) / count;
  });
  return median(times.slice(WARM_UP_ROUNDS));
}

function row(name, robot, message, count, asked = [0.3]) {
  const type = message.ranges ? "LaserScan" : "PointCloud2";
  const parameters = { ...robot, perception: { eye: { type, rate: 10, mount: [0.1, 0, 0.3, 0, 0, 0] } } };
  const built = parseRobot(parameters);
  const context = robotContext(built.model, built.parameters, console.warn);
  const [reader] = perceptionReaders(context, built.parameters.perception);
  const filter = new BeliefFilter(parameters);
  const reference = filter.inputNames.map((_, i) => asked[i] ?? 0);
  let time = 0;
  const reading = timed(count, () => reader.read(message, 1, {}));
  const step = () => {
    time += PERIOD;
    filter.measure(time, "pose", [0, 0, 0]);
    filter.observe(time, "eye", message);
    filter.filter(time, reference);
  };
  const whole = timed(count, step);
  const tail = slowest(count, step);
  const { state } = filter.status();
  if (state !== "passing" && state !== "filtering") throw new Error(`${name}: the filter is ${state}.`);
  return [name, reading, whole, ...tail];
}

export default function perception() {
  printTable(
    "Perception",
    ["Message", "µs to read", "µs with a pose and the next step", ...SLOWEST],
    [
      row("720 beams, base", BASE, scan(), 200),
      row("720 beams, base swerving at 2 m/s", FAST_BASE, scan(), 200, [2, 1]),
      row("307,200 points, base", BASE, cloud(), 3),
      row("307,200 points, drone", DRONE, cloud(), 3),
    ],
  );
}

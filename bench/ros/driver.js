// Sends `cmd_ref` at 1 kHz and `belief` at 100 Hz. It prints "ready", "answered" at the first `cmd_safe`, "counting"
// after a warm-up, and SECONDS later what came back, as JSON.
//   node driver.js SECONDS
import { Worker } from "node:worker_threads";
import { toHeader } from "../../dist/messages/stamps.js";
import { BeliefCdr } from "../../dist/messages/cdr/BeliefCdr.js";
import { CommandCdr } from "../../dist/messages/cdr/CommandCdr.js";
import { loadRclnodejs } from "../../dist/ros/rclnodejs.js";
import { Belief } from "../../dist/estimation/Belief.js";
import { buildModel } from "../../dist/config/buildRobot.js";
import { readParameterFile } from "../../dist/config/readParameterFile.js";
import { CRAZYFLIE } from "./Processes.js";

const COMMAND = "geometry_msgs/msg/AccelStamped";
const PERIOD_MS = 1;
const WARM_UP_MS = 4000;
const DRAIN_MS = 300;

const seconds = Number(process.argv[2]);
const header = () => toHeader((performance.timeOrigin + performance.now()) / 1000, "world");
/** An answer carries the stamp of its reference. */
const keyOf = ({ stamp }) => `${stamp.sec}.${stamp.nanosec}`;

function playEstimator(node) {
  const model = buildModel(readParameterFile(CRAZYFLIE));
  const { mean, covariance } = Belief.initial(model);
  // At rest against a wall, so that the filter has a constraint to enforce.
  mean.set([1.35, 0, 1]);
  const message = { state_names: model.stateNames, mean, covariance: covariance.map((value) => value * 1e-4) };
  const publisher = node.createPublisher("belief_cbf/msg/Belief", "belief");
  const cdr = new BeliefCdr();
  node.createTimer(10_000_000n, () => {
    const now = header();
    publisher.publish(cdr.write({ ...message, header: now, last_measurement: now.stamp }));
  });
}

function drive(node) {
  const [outgoing, incoming] = [0, 1].map(() => new CommandCdr("AccelStamped", [0, 1, 2]));
  const publisher = node.createPublisher(COMMAND, "cmd_ref");
  const sentAt = new Map();
  const roundTrips = [];
  let onTime = 0;
  let [start, end] = [Infinity, Infinity];

  node.createSubscription(COMMAND, "cmd_safe", { isRaw: true }, (bytes) => {
    const now = performance.now();
    if (start === Infinity) {
      [start, end] = [now + WARM_UP_MS, now + WARM_UP_MS + 1000 * seconds];
      console.log("answered");
      setTimeout(() => console.log("counting"), WARM_UP_MS);
      setTimeout(report, end - now + DRAIN_MS);
    }
    const answered = keyOf(incoming.read(bytes).header);
    if (sentAt.has(answered)) roundTrips.push(now - sentAt.get(answered));
    sentAt.delete(answered);
  });
  new Worker(new URL("./metronome.js", import.meta.url), { workerData: PERIOD_MS }).on("message", (due) => {
    const now = performance.now();
    const stamped = header();
    const bytes = outgoing.write([2 * Math.cos(now / 2000), 2 * Math.sin(now / 2000), 0], stamped);
    if (now >= start && now < end) {
      sentAt.set(keyOf(stamped), performance.now());
      if (Number(process.hrtime.bigint() - due) / 1e6 < PERIOD_MS) onTime++;
    }
    publisher.publish(bytes);
  });

  function report() {
    console.log(JSON.stringify({ sent: roundTrips.length + sentAt.size, onTime, lost: sentAt.size, roundTrips }));
  }
}

const rcl = loadRclnodejs();
rcl.init(undefined, []).then(() => {
  const node = new rcl.Node("driver");
  playEstimator(node);
  drive(node);
  node.spin();
  console.log("ready");
});

import { BeliefFilter } from "../../src/index.ts";
import { readRobot } from "../../src/config/readParameterFile.ts";
import { openRecording } from "../../src/recording/read/openRecording.ts";
import { Replay } from "../../src/recording/replay/Replay.ts";
import { writeBags } from "../recording/writeBags.ts";
import { stopAll } from "../support/ros.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";
import { header, launch, ON_SIM_TIME, parameterFile, seconds, simulatedTime, stamped } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

const [START, PERIOD, TICKS, SPEED, GAIN] = [100, 0.02, 331, 0.3, 4];
/** Ticks. A reading passes through two nodes, each of which acts on the next tick. */
const SLACK = 3;
const TYPES = { fix: "belief_cbf/Measurement", cmd_ref: "geometry_msgs/Twist", driven: "geometry_msgs/Twist" };

const scratch = temporaryPaths();
const ROBOT = {
  frame: "odom",
  model: { type: "differential_drive", radius: 0.2, input_rate: Infinity },
  sensors: { fix: { topic: "fix", measures: ["x", "y", "theta"], stddev: 0.02, rate: 10 } },
  safe_set: { wall: { type: "half_space", normal: [1, 0], offset: 2.35 } },
  estimator: { rate: 1 / PERIOD, input_topic: "driven" },
  safety: { delta: 0.05, rate: 1 / PERIOD, gain: GAIN },
};

/** When a reading that arrives at `t` was taken, and what its stamp says. */
function readingAt(t) {
  if (t > 2.25 && t < 3.45) return { taken: t - 0.7, stamp: START + t - 0.7 };
  if (t > 3.95 && t < 4.85) return { taken: 4, stamp: START + 4 };
  return { taken: t, stamp: t > 4.85 && t < 5.65 ? 0 : START + t };
}

/** A robot drives at a wall. Its operator pauses; then its sensor's stamps lag, stick, and are zero. */
const RECORDING = Array.from({ length: TICKS }, (_, tick) => {
  const t = tick * PERIOD;
  const { taken, stamp } = readingAt(t);
  const forward = { linear: { x: SPEED } };
  const messages = {
    driven: forward,
    ...(t > 0.25 && { fix: { header: header(stamp, "odom"), values: [SPEED * taken, 0, 0] } }),
    ...((t < 0.95 || t > 1.85) && { cmd_ref: forward }),
  };
  return { time: START + t, messages: tick % 5 === 0 ? messages : {} };
});

async function throughNodes(file) {
  const client = new RclpyClient();
  for (const name of ["ekf", "safety_filter"]) launch(name, file, ...ON_SIM_TIME);
  const clock = await simulatedTime(client);
  const beliefs = await client.subscribe("belief_cbf/Belief", "belief");
  const steps = await client.subscribe("belief_cbf/FilterStep", "filter_step");
  const publishers = {};
  for (const [topic, type] of Object.entries(TYPES)) publishers[topic] = await client.advertise(type, topic);
  const send = async (messages) => {
    for (const [topic, message] of Object.entries(messages)) await publishers[topic].publish(message);
  };

  // Once everyone hears everyone, the clock is set back, and the nodes start afresh.
  await clock.set(2 * START);
  await publishers.driven.matched();
  await eventually(async () => {
    await clock.advance(PERIOD);
    await send({ fix: { header: header(clock.now, "odom"), values: [0, 0, 0] }, cmd_ref: {} });
    expect([beliefs.length > 0, steps.at(-1)?.state]).toEqual([true, "passing"]);
  });
  await clock.advance(PERIOD);
  await stamped(beliefs, clock.now);
  await eventually(async () => {
    await clock.set(clock.now > START ? START - 1 : START - 1.5);
    await clock.advance(2 * PERIOD);
    expect(seconds(steps.at(-1).header.stamp)).toBeLessThan(START);
    expect(steps.at(-1).state).toBe("waiting");
  });

  let hasFix = false;
  for (const { time, messages } of RECORDING) {
    await clock.set(time);
    await stamped(steps, time);
    if (hasFix) await stamped(beliefs, time);
    await send(messages);
    // The first fix must have come before a belief can be waited for.
    hasFix = beliefs.some((belief) => seconds(belief.header.stamp) < 2 * START);
  }
  return RECORDING.map(({ time }) => steps.findLast((step) => Math.abs(seconds(step.header.stamp) - time) < 1e-5));
}

function throughLibrary(file) {
  const robot = new BeliefFilter(file);
  return RECORDING.map(({ time, messages: { fix, cmd_ref } }) => {
    if (fix) robot.measure(time, "fix", fix.values, { stamp: seconds(fix.header.stamp) });
    const command = robot.filter(time, cmd_ref && [cmd_ref.linear.x, 0]);
    robot.command(time, [SPEED, 0]);
    return { state: robot.status().state, command };
  });
}

async function throughReplay(file) {
  const messages = RECORDING.flatMap(({ time, messages }) =>
    Object.entries(messages).map(([topic, message]) => {
      const type = TYPES[topic].replace("/", "/msg/");
      return { topic: `/${topic}`, type, time: Math.round(time * 1e9), message };
    }),
  );
  writeBags([{ path: scratch("bag"), messages }]);
  const replay = new Replay({ recording: openRecording(scratch("bag")), robot: readRobot(file) });
  // Replay gives its steps from the first belief on.
  const steps = [];
  for await (const record of replay.steps())
    steps[Math.round((record.time - START) / PERIOD)] = record.createSnapshot();
  return Array.from(steps, (step) => step ?? { state: "waiting", command: [0, 0] });
}

const changesOf = (steps) =>
  steps.flatMap(({ state }, tick) => (state === steps[tick - 1]?.state ? [] : { state, tick }));

afterEach(stopAll);

test("the live nodes, the library and replay make the same of one recording, stale stamps included", async () => {
  const file = parameterFile(ROBOT);
  const library = throughLibrary(file);
  const expected = changesOf(library);
  expect(expected.map(({ state }) => state)).toEqual([
    ...["waiting", "passing", "stale_reference", "passing"],
    ...["stale_belief", "passing", "stale_belief", "passing", "filtering"],
  ]);
  const [replayed, live] = [await throughReplay(file), await throughNodes(file)];

  for (const steps of [replayed, live]) {
    const changes = changesOf(steps);
    expect(changes.map(({ state }) => state)).toEqual(expected.map(({ state }) => state));
    changes.forEach(({ tick }, i) => expect(Math.abs(tick - expected[i].tick)).toBeLessThanOrEqual(SLACK));
    steps.forEach(({ command }, tick) => {
      const nearby = library.slice(Math.max(0, tick - SLACK), tick + SLACK + 1);
      const gaps = nearby.map((other) => Math.hypot(...command.map((value, k) => value - other.command[k])));
      // The node's belief may be a tick old. It bridges that by its own commands, which the recorded robot ignored.
      const allowed = 0.005 + (steps === live ? GAIN * PERIOD * Math.hypot(command[0] - SPEED, command[1]) : 0);
      expect({ tick, isNear: Math.min(...gaps) < allowed }).toEqual({ tick, isNear: true });
    });
  }
  const lagging = Math.round(3.2 / PERIOD);
  expect(live[lagging]).toMatchObject({ command: [0, 0], reference: [SPEED, 0], constraint_names: [], plan: [] });
  expect(live[lagging].cause).toMatch(/newest measurement is 0\.[78]\d s old/);
  expect(replayed[lagging].cause).toMatch(/newest measurement is 0\.[78]\d s old/);
  expect(live.at(-1)).toMatchObject({ active_constraints: ["wall"], constraint_names: ["wall"], delta: 0.05 });
  expect(live.at(-1).position).toEqual([SPEED * (TICKS - 1) * PERIOD, 0].map((value) => expect.closeTo(value, 1)));
});

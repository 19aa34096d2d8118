// One safety_filter for a whole test file, with the test as its clock, estimator and operator.
import { diagonal, header, launch, ON_SIM_TIME, simulatedTime, stamp, stamped, xyz } from "./nodes.ts";
import { eventually, RclpyClient } from "./RclpyClient.ts";

const DRONE = {
  frame: "world",
  model: { type: "drone", input_min: -1, input_max: 1, process_noise: 0 },
  safe_set: {
    wall: { type: "half_space", normal: [1, 0, 0], offset: 2 },
    pillar: { type: "cylinder", center: [-50, 0], radius: 1 },
  },
  safety: { delta: 0.01, belief_timeout: 0.25, measurement_timeout: 0.5, reference_timeout: 0.5 },
};

export const client = new RclpyClient();
export const node = launch("safety_filter", DRONE, ...ON_SIM_TIME);
export let time, beliefs, references, obstacles, commands, statuses, inForce, diagnostics;

export function believe({ x = 0, vx = 0, sigma = 0.01, at = time.now, measured = 0, ...more } = {}) {
  return beliefs.publish({
    header: header(at, "world"),
    state_names: ["x", "y", "z", "vx", "vy", "vz"],
    mean: [x, 0, 1, vx, 0, 0],
    covariance: diagonal([sigma ** 2, 1e-4, 1e-4, 1e-12, 1e-12, 1e-12]),
    last_measurement: stamp(measured),
    ...more,
  });
}

export const refer = (linear, at = time.now, frame = "world") =>
  references.publish({ header: header(at, frame), accel: { linear: xyz(linear) } });

/** The clock stands still meanwhile, so the next command can only be the answer. */
export async function ask(...reference) {
  const count = commands.length;
  await refer(...reference);
  await eventually(() => expect(commands.length).toBeGreaterThan(count), 2);
  return commands[count];
}

/** Moves the clock on, and gives what the filter then says of its own accord. */
export async function tick(step = 0.02) {
  const [commandsBefore, statusesBefore] = [commands.length, statuses.length];
  await time.advance(step);
  const { accel } = await stamped(commands, time.now, commandsBefore);
  return { ...(await stamped(statuses, time.now, statusesBefore)), command: accel.linear };
}

export async function situation(belief = {}, reference = [0, 0, 0]) {
  await believe(belief);
  await ask(reference);
  return tick();
}

/** Sets the clock, and repeats itself until the filter hears every topic. */
export async function start(at) {
  await time.set(at);
  const from = commands.length;
  await eventually(async () => {
    await time.advance(0.02);
    await believe();
    await refer([0.125]);
    expect(commands.slice(from).at(-1)?.accel.linear.x).toBe(0.125);
    expect(statuses.at(-1)?.state).toBe("passing");
  });
  // References are answered in order, so once this one is, none is left in a queue.
  await refer([0.0625]);
  await eventually(() => expect(commands.at(-1).accel.linear.x).toBe(0.0625));
  await tick(0.11);
}

beforeAll(async () => {
  time = await simulatedTime(client);
  beliefs = await client.advertise("belief_cbf/Belief", "belief", { best_effort: true });
  references = await client.advertise("geometry_msgs/AccelStamped", "cmd_ref", { best_effort: true });
  obstacles = await client.advertise("belief_cbf/ObstacleArray", "obstacles");
  commands = await client.subscribe("geometry_msgs/AccelStamped", "cmd_safe");
  statuses = await client.subscribe("belief_cbf/SafetyStatus", "safety_status");
  inForce = await client.subscribe("belief_cbf/ObstacleArray", "obstacles_in_force", { latched: true });
  diagnostics = await client.subscribe("diagnostic_msgs/DiagnosticArray", "/diagnostics");
});

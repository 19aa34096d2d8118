import { startRclpy } from "../support/ros.ts";
import { rotorPyEnv } from "../support/rotorPy.ts";
import { launch, ON_SIM_TIME } from "./support/nodes.ts";

// The room of config/mavros_drone.yaml, less the drone's radius.
const [WALL, CEILING] = [3.7, 3.2];
const gap = ({ position: [x, y, z] }) => Math.min(WALL - Math.abs(x), WALL - Math.abs(y), CEILING - z);

test("behind MAVROS, RotorPy's drone stays parked, then in its room at full input, even as the filter dies", async () => {
  const peer = startRclpy(["test/ros/support/mavros_peer.py"], { env: rotorPyEnv() });
  const [ekf, filter] = ["ekf", "safety_filter"].map((name) =>
    launch(name, "config/mavros_drone.yaml", ...ON_SIM_TIME),
  );
  let legs = 0;
  const fly = async (leg) => {
    const label = `leg ${legs++}:`;
    peer.process.stdin.write(`${JSON.stringify(leg)}\n`);
    return JSON.parse((await peer.waitForLine(label)).slice(label.length));
  };

  // PX4 wants more than 2 Hz for a second before OFFBOARD, and takes off at any upward velocity.
  for (const { setpoint, age } of await fly({ seconds: 1.2 })) {
    expect(age).toBeLessThan(0.5);
    expect(Math.hypot(...setpoint)).toBeLessThan(1e-9);
  }

  const intoCorner = await fly({ seconds: 8, reference: [1, 1, 0.5, 0.8] });
  const { position, setpoint } = intoCorner.at(-1);
  [WALL, WALL, CEILING].forEach((limit, axis) => expect(limit - position[axis]).toBeLessThan(0.7));
  expect(setpoint[3]).toBeCloseTo(0.8, 9);

  // It ends where braking begins, when a stale command is at its worst.
  const across = await fly({ seconds: 6.4, reference: [-1, 1, 0.5, -1] });
  expect(across.at(-1).setpoint[0]).toBeLessThan(-0.5);
  // The nodes may be up before the peer is.
  expect((ekf.output + filter.output).replace(/.*Still waiting for.*/g, "")).not.toMatch(/WARN|ERROR/);

  await filter.stop("SIGKILL");
  const abandoned = await fly({ seconds: 3, lockstep: false });
  expect(abandoned.at(-1).position[0]).toBeLessThan(across.at(-1).position[0] - 0.5);
  expect(Math.min(...[...intoCorner, ...across, ...abandoned].map(gap))).toBeGreaterThan(0);
});

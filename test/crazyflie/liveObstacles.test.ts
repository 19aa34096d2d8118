import { parseRobot } from "../../src/config/parseParameters.ts";
import { Bridge } from "../../src/crazyflie/Bridge.ts";
import { STREAM_PERIOD } from "../../src/crazyflie/specs.ts";
import { shipped } from "./rehearse.ts";

/** Far from zero, so that a moving obstacle is somewhere else altogether at time zero. */
const START = 1000;
const LEVEL = { x: 0, y: 0, z: 0, w: 1 };

/** A bridge that is ready for takeoff in the middle of the shipped room, with a drone that is wherever it is put. */
function bench() {
  const { parameters, model, safeSet } = parseRobot(shipped("mocap", "crazyflie.takeoff_height=1.0"));
  const { crazyflie: settings, frame } = parameters;
  const ignore = () => undefined;
  const link = { whyNotReady: ignore, apparentBackend: () => "cpp", send: ignore, call: ignore };
  const wiring = { name: "cf", commandRate: 100, link, warn: ignore, onChange: ignore };
  const bridge = new Bridge({ model, safeSet, settings, frame, ...wiring });
  let now = START;
  /** Returns the last acceleration sent. With no height, mocap is lost. */
  const run = (seconds, height?) => {
    let sent;
    for (const end = now + seconds; now < end; now += STREAM_PERIOD) {
      const poses = [{ name: "cf", pose: { position: { x: 0, y: 0, z: height }, orientation: LEVEL } }];
      if (height !== undefined) bridge.onMocap({ header: { frame_id: frame }, poses }, now, now);
      bridge.onCommand([0, 0, 0]);
      bridge.onFilterReport({ state: "passing", time_to_empty: Infinity });
      sent = bridge.step(now);
    }
    return sent;
  };
  run(3, 0);
  return {
    bridge,
    run,
    takeOff: () => bridge.takeOff(now).message,
    throwBall: (center, velocity = [0, 0, 0]) =>
      safeSet.updateObstacles([["ball", { type: "sphere", center, radius: 0.15, velocity, time: now }]]),
  };
}

test("takeoff waits until a moving obstacle has passed", () => {
  const { run, takeOff, throwBall } = bench();
  throwBall([-1, 0, 1], [1, 0, 0]);
  run(1, 0);
  expect(takeOff()).toMatch("would climb to a point outside the safe set");
  run(1, 0);
  expect(takeOff()).toBe("Taking off.");
});

test.each([
  [[0, 0, 0.5], 'would climb through the obstacle "ball"'],
  [[0.15, 0, 0.3], 'would climb through the obstacle "ball"'],
  [[0.3, 0, 0.5], "Taking off."],
])("with an obstacle at %j, below the end of the climb: %s", (center, answer) => {
  const { takeOff, throwBall } = bench();
  throwBall(center);
  expect(takeOff()).toMatch(answer);
});

test.each([1, -1])("a landing without mocap edges away from where an obstacle is now, on side %d", (side) => {
  const { bridge, run, takeOff, throwBall } = bench();
  takeOff();
  run(6, 1);
  expect(bridge.sequence.state).toBe("flying");
  throwBall([0.35 * side, 0, 1], [0.01 * side, 0, 0]);
  const [ax, ay] = run(0.6);
  expect(bridge.sequence.reason).toMatch("no fresh mocap");
  expect(ax * side).toBeLessThan(-0.2);
  expect(ay).toBeCloseTo(0, 2);
});

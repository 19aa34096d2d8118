import { jest } from "@jest/globals";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { packagePath } from "../../src/setup/paths.ts";
import { Child } from "../support/Child.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";
import { rehearse } from "./rehearse.ts";

const SENSINGS = ["mocap", "flow"];

function expectLandedInTheRoom({ drone, log }, reason: string | RegExp) {
  expect(log.changes.at(-1).reason).toMatch(reason);
  expect(log.closest.distance).toBeGreaterThan(0);
  expect([drone.airframe.height, drone.firmware.isLocked]).toEqual([0, false]);
}

/** In its second leg, at speed, with the far corner ahead. */
function dashing(sensing, ...overrides) {
  const run = rehearse(sensing, ...overrides);
  run.untilState("flying");
  run.until(() => run.drone.airframe.velocity[0] < -0.8 && run.drone.airframe.position[0] < -0.3);
  return run;
}

describe.each(SENSINGS)("a flight on %s", (sensing) => {
  it.each([1, 2, 3])("stays in the room for 20 s, and lands softly, with seed %d", (seed) => {
    const run = rehearse(sensing, `simulated_crazyflie.seed=${seed}`);
    run.finish();
    expectLandedInTheRoom(run, "asked for");
    expect(run.log.duration).toBeCloseTo(20, 1);
    expect(run.log.shareChanged).toBeGreaterThan(0.3);
    expect(run.drone.airframe.hardestTouchdown).toBeLessThan(0.6);
  });

  it("leaves the room with the filter off", () => {
    const run = rehearse(sensing, "safety.method=none", "scripted_operator.duration=4");
    run.finish();
    expect(run.log.closest.distance).toBeLessThan(-1);
  });

  it.each([
    ["ekf", "stale_belief", 0.75],
    ["safety_filter", "no command", 0.5],
  ])("brakes and lands when %s freezes", (node, reason, seconds) => {
    const run = dashing(sensing);
    const since = run.flight.time;
    run.flight.frozen.add(node);
    run.untilState("landing");
    expect(run.flight.time - since).toBeCloseTo(seconds, 1);
    run.finish();
    expectLandedInTheRoom(run, reason);
  });

  it("hovers when the operator freezes", () => {
    const run = dashing(sensing);
    run.flight.frozen.add("scripted_operator");
    run.wait(4);
    expect([run.log.state, run.speed() < 0.15, run.log.closest.distance > 0]).toEqual(["flying", true, true]);
  });

  it("brakes and lands when its sensing is cut", () => {
    const run = dashing(sensing);
    const since = run.flight.time;
    run.drone.isSensing = false;
    run.untilState("landing");
    expect(run.flight.time - since).toBeCloseTo(0.5, 1);
    run.finish();
    expectLandedInTheRoom(run, `no fresh ${sensing}`);
    expect(run.drone.airframe.hardestTouchdown).toBeLessThan(1.5);
  });

  it("flies on through stalls of a tenth of a second in every node", () => {
    const run = rehearse(sensing);
    const nodes = ["ekf", "safety_filter", "crazyflie_bridge", "scripted_operator"];
    for (let stall = 0; !run.log.isOver; stall++) {
      for (const node of stall % 5 === 4 ? nodes : [nodes[stall % 5]]) run.flight.frozen.add(node);
      run.wait(0.1);
      run.flight.frozen.clear();
      run.wait(0.33);
    }
    run.finish();
    expectLandedInTheRoom(run, "asked for");
  });
});

describe("the flight sequence", () => {
  it("moves alike on both backends, from any heading", () => {
    const [cpp, cflib] = ["cpp", "cflib"].map((backend) => {
      const run = dashing("mocap", `simulated_crazyflie.backend=${backend}`, "simulated_crazyflie.heading=2.5");
      return run.drone.airframe.position;
    });
    expect(cflib).toEqual(cpp.map((value) => expect.closeTo(value, 6)));
  });

  it("lands at once when pitch turns out to be reversed, and will not take off again", () => {
    const run = rehearse("mocap", "crazyflie.backend=cflib");
    run.finish();
    expectLandedInTheRoom(run, /pitch opposes the command: check crazyflie\.backend/);
    expect(run.log.duration).toBeLessThan(1);
    expect(run.bridge.whyNoTakeoff(run.flight.time)).toMatch("pitch opposes");
  });

  it("brakes before it hands the landing to the firmware", () => {
    const run = dashing("mocap");
    const call = jest.spyOn(run.drone, "call");
    run.bridge.land(run.flight.time, "a test");
    run.until(() => call.mock.calls.length > 0);
    expect(run.speed()).toBeLessThan(0.15);
    expect(call.mock.calls.map(([{ service }]) => service)).toEqual(["land", "notify_setpoints_stop", "land"]);
  });

  it("asks again when a straggling setpoint cancels the landing", () => {
    const run = dashing("mocap");
    const [send, call] = [jest.spyOn(run.drone, "send"), jest.spyOn(run.drone, "call")];
    run.bridge.land(run.flight.time, "a test");
    run.until(() => call.mock.calls.length > 0);
    run.drone.send(send.mock.lastCall[0], run.flight.time + 0.05);
    run.finish();
    expectLandedInTheRoom(run, "a test");
  });

  it("asks again when a straggling setpoint cancels the takeoff", () => {
    const run = rehearse();
    const [send, call] = [jest.spyOn(run.drone, "send"), jest.spyOn(run.drone, "call")];
    run.until(() => call.mock.calls.length > 0);
    run.drone.send(send.mock.lastCall[0], run.flight.time + 0.05);
    run.wait(6);
    expect(run.log.state).toBe("flying");
  });

  it("does not leave a landing without mocap to the firmware, and can take off after it", () => {
    const run = dashing("mocap");
    const call = jest.spyOn(run.drone, "call");
    run.drone.isSensing = false;
    run.finish();
    expect(call.mock.calls.map(([{ service }]) => service)).toEqual(["notify_setpoints_stop"]);
    run.drone.isSensing = true;
    run.wait(1);
    expect(run.bridge.whyNoTakeoff(run.flight.time)).toMatch("not yet run for 2 s");
    run.wait(1.1);
    expect(run.bridge.takeOff(run.flight.time).success).toBe(true);
    run.untilState("flying");
  });

  it.each([0.1, 1.5])("comes down when asked to land %d s into the takeoff", (seconds) => {
    const run = rehearse();
    run.untilState("taking_off");
    run.wait(seconds);
    run.bridge.land(run.flight.time, "a test");
    run.finish();
    expectLandedInTheRoom(run, "a test");
  });

  it.each([0.1, 1, 2])("comes down when mocap is cut %d s into the takeoff", (seconds) => {
    const run = rehearse();
    run.untilState("taking_off");
    run.wait(seconds);
    run.drone.isSensing = false;
    run.finish();
    expectLandedInTheRoom(run, "no fresh mocap");
  });

  it("gives up on a takeoff that does not climb", () => {
    const run = rehearse("mocap", "simulated_crazyflie.wind=[0, 0, -9]");
    run.finish();
    expect([run.log.duration, run.log.changes.at(-1).reason]).toEqual([0, expect.stringMatching(/ended at -?0\.0/)]);
  });

  it("lands on a low battery, and on commands that are not finite", () => {
    const faults = [
      [(bridge) => bridge.onDroneStatus({ supervisor_info: 26, pm_state: 3 }), "battery"],
      [(bridge) => bridge.onCommand([NaN, 0, 0]), "no command"],
    ];
    for (const [cause, reason] of faults) {
      const run = dashing("mocap");
      run.flight.frozen.add("safety_filter");
      run.until(() => cause(run.bridge) ?? run.log.isOver);
      expectLandedInTheRoom(run, reason);
    }
  });

  it("on flow, loses little certainty in two minutes on the floor, and climbs slowly through the blind heights", () => {
    const run = rehearse("flow", "crazyflie.vertical_speed=0.1");
    run.flight.frozen.add("scripted_operator");
    run.wait(120);
    run.flight.frozen.clear();
    run.untilState("taking_off");
    run.wait(0.1);
    expect(Math.sqrt(run.log.beliefs.at(-1).covariance[0][0])).toBeLessThan(0.1);
    run.untilState("flying");
  });

  it("on flow, is down before the safe set is empty, but not needlessly early", () => {
    const run = rehearse("flow", "scripted_operator.duration=1000");
    run.finish();
    expectLandedInTheRoom(run, "no safe place");
    // Two walls at 1.93 m share δ = 0.001, so the set is empty when σ reaches 1.93 / 3.29.
    const spent = run.log.beliefs.at(-1).covariance[0][0] / (1.93 / 3.29) ** 2;
    expect(spent).toBeGreaterThan(0.5);
    expect(spent).toBeLessThan(1);
    expect(run.bridge.whyNoTakeoff(run.flight.time)).toMatch("no safe place");
  });
});

describe("takeoff is refused", () => {
  it.each([
    ["no fresh mocap measurement", [], (run) => (run.drone.isSensing = false)],
    ["no command from the safety filter", [], (run) => run.flight.frozen.add("safety_filter")],
    ["reports stale_belief", [], (run) => run.flight.frozen.add("ekf")],
    ["locked until it is restarted", [], (run) => (run.drone.firmware.isLocked = true)],
    ["no heading from mocap", [], (run) => (run.bridge.onOnboardPose = () => {})],
    ["in the air, 0.60 m above", ["simulated_crazyflie.start=[0, 0, 0.6]"]],
    ["outside the safe set", ["simulated_crazyflie.start=[1.46, 0, 0]"]],
    ["only cflib does", ["crazyflie.backend=cpp", "simulated_crazyflie.backend=cflib"]],
  ])("with the reason: %s", (reason, overrides, cause = () => {}) => {
    const run = rehearse("mocap", ...overrides);
    const send = jest.spyOn(run.drone, "send");
    run.flight.frozen.add("scripted_operator");
    run.wait(1);
    cause(run);
    run.wait(2.5);
    expect(run.bridge.takeOff(run.flight.time)).toEqual({ success: false, message: expect.stringContaining(reason) });
    run.wait(1);
    expect(send).not.toHaveBeenCalled();
  });

  it("in flight, where opening the thrust lock would drop the drone", () => {
    const run = dashing("mocap");
    expect(run.bridge.takeOff(run.flight.time).message).toBe("Takeoff refused: the drone is flying.");
  });
});

it.each([
  ["model.input_max=[3, 3, 9]", /model\.input_max: .* counts of thrust/],
  ["model.input_min=[-3, -3, -9]", /model\.input_min: /],
  ["crazyflie.takeoff_height=0.1", /crazyflie\.takeoff_height: /],
])("the bridge refuses to start with %s", (override, message) => {
  expect(() => rehearse("mocap", override)).toThrow(message);
});

describe("bcbf fly, on a machine for which there is no ROS", () => {
  function fly(...args) {
    const cwd = temporaryFolder();
    writeFileSync(path.join(cwd, "arm.js"), 'Object.defineProperty(process, "arch", { value: "arm64" });');
    const command = ["--require", "./arm.js", packagePath("dist/cli/main.js"), "fly", ...args];
    return { cwd, child: new Child(process.execPath, command, { cwd, env: { PATH: process.env.PATH } }) };
  }

  it("says so, and flies in one process", async () => {
    const { cwd, child } = fly("--sensing", "flow");
    expect(await child.succeeded()).toMatch(/arm64[^]*in one process[^]*20\.0 s on flow[^]*stayed in the room/);
    expect(readFileSync(path.join(cwd, "flight.svg"), "utf8")).toMatch(/<svg[^]*true path/);
  });

  it.each([
    [["--no-filter"], 1, "left the room"],
    [["--sensing", "sonar"], 2, "mocap, flow"],
    [["--config", "absent.yaml"], 2, "absent.yaml"],
    [["--config", packagePath("config/ground_robot.yaml")], 2, "type: drone"],
    [["--plot", "drone.yaml"], 2, "must end in .svg"],
    [["--plot", "absent/flight.svg"], 2, "Cannot write the plot"],
  ])("with %j exits %d", async (args, code, cause) => {
    const { child } = fly(...args);
    expect([await child.exited, child.stderr]).toEqual([code, expect.stringContaining(cause)]);
    expect(child.stderr).not.toMatch(/\n\s+at /);
  });
});

import { jest } from "@jest/globals";
import { rehearse } from "./rehearse.ts";

const drone = (key: string, value: unknown) => `simulated_crazyflie.${key}=${JSON.stringify(value)}`;
const BRIEFLY = "scripted_operator.duration=2";
const STILL_AIR = [drone("wind", [0, 0, 0]), drone("turbulence", 0)];

/** The mean thrust that is sent, and the mean az that the bridge says it stands for, over a second. */
function hovering(run) {
  const [send, step] = [jest.spyOn(run.drone, "send"), jest.spyOn(run.bridge, "step")];
  run.wait(1);
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const thrust = mean(send.mock.calls.map(([{ linear }]) => linear.z));
  return { thrust, az: mean(step.mock.results.map(({ value }) => value[2])) };
}

/** Loads the drone, from now on, with this share of its weight. */
function load({ drone: { airframe } }, share: number) {
  const step = airframe.step.bind(airframe);
  airframe.step = (seconds, target, wind) => step(seconds, { ...target, thrust: target.thrust / (1 + share) }, wind);
}

function expectDownInTheRoom({ log, drone: { airframe, firmware } }, reason: string | RegExp) {
  expect(log.changes.at(-1).reason).toMatch(reason);
  expect(log.closest.distance).toBeGreaterThan(0);
  expect([airframe.height, firmware.isLocked]).toEqual([0, false]);
  expect(airframe.hardestTouchdown).toBeLessThan(1.2);
}

describe("hover thrust", () => {
  it.each([
    ["mocap", 0.75],
    ["mocap", 1.25],
    ["flow", 0.75],
    ["flow", 1.25],
  ])("on %s is learnt before the filter takes over, from a guess of %d times the truth", (sensing, share) => {
    const run = rehearse(sensing, `crazyflie.hover_thrust=${42_500 * share}`, BRIEFLY, ...STILL_AIR);
    run.until(() => run.bridge.sequence.isWeighing);
    let strayed = 0;
    run.until(() => {
      strayed = Math.max(strayed, Math.abs(run.drone.airframe.position[2] - 1));
      return run.log.state !== "taking_off";
    });
    const learnt = Number(/took over.* (\d+) counts/.exec(run.bridge.sequence.reason)?.[1]);
    expect(Math.abs(learnt / 42_500 - 1)).toBeLessThan(0.02);
    expect(run.speed()).toBeLessThan(sensing === "mocap" ? 0.04 : 0.15);
    expect(strayed).toBeLessThan(0.35);
    run.finish();
    expectDownInTheRoom(run, "asked for");
    expect(run.warnings.filter((warning) => !warning.startsWith("Takeoff refused"))).toEqual([]);
  });

  it("follows a sagging battery, so that the filter keeps its whole range of inputs", () => {
    const run = rehearse("mocap", drone("hover_thrust", 38_000), drone("thrust_loss", 0.2), ...STILL_AIR);
    run.untilState("flying");
    run.flight.frozen.add("scripted_operator");
    run.wait(30);
    const { thrust, az } = hovering(run);
    // Unfollowed, this would take an az of 1.1 m/s².
    expect(thrust / 38_000).toBeGreaterThan(1.11);
    expect(Math.abs(az)).toBeLessThan(0.15);
  });

  it("takes a step over from the EKF's disturbance without moving the drone", () => {
    const run = rehearse("mocap", ...STILL_AIR);
    run.untilState("flying");
    run.flight.frozen.add("scripted_operator");
    load(run, 0.06);
    run.wait(4);
    let fastest = 0;
    for (let i = 0; i < 150; i++) {
      run.wait(0.1);
      fastest = Math.max(fastest, Math.abs(run.drone.airframe.velocity[2]));
    }
    expect(fastest).toBeLessThan(0.08);
    expect(Math.abs(hovering(run).az)).toBeLessThan(0.1);
  });

  it("that leaves too little to brake with ends the takeoff", () => {
    const run = rehearse("mocap", drone("hover_thrust", 56_000));
    run.finish();
    expectDownInTheRoom(run, /hovering takes a thrust of 5[56]\d{3} of 60000 counts/);
    expect(run.log.duration).toBe(0);
  });

  it("near the motors' limit is never said to give more than they can", () => {
    const run = rehearse("mocap", drone("hover_thrust", 50_000));
    run.untilState("flying");
    run.bridge.onCommand([3, 3, 2]);
    const [ax, ay, az] = run.bridge.step(run.flight.time)!;
    expect(Math.abs((50_000 * Math.hypot(ax, ay, az + 9.81)) / 9.81 - 60_000)).toBeLessThan(900);
    expect(az).toBeGreaterThan(0.6 * 2);
  });
});

describe("a sudden loss of thrust", () => {
  function losing(share) {
    const run = rehearse("mocap", drone("hover_thrust", 38_000));
    run.untilState("flying");
    run.flight.frozen.add("scripted_operator");
    load(run, share);
    return run;
  }

  it("that can be made up ends in a landing", () => {
    const run = losing(0.22);
    run.finish();
    expectDownInTheRoom(run, /^the thrust suddenly fell/);
  });

  it("that cannot is known for a crash, and the motors stop", () => {
    const run = losing(2);
    run.until(() => run.drone.airframe.height === 0);
    run.wait(0.1);
    expect(run.bridge.sequence.state).toBe("landing");
    const send = jest.spyOn(run.drone, "send");
    run.wait(1);
    expect(run.log.state).toBe("grounded");
    expect(run.bridge.sequence.reason).toMatch(/crashed.*thrust suddenly fell/);
    expect(send.mock.lastCall[0].linear.z).toBe(0);
  });
});

describe("a takeoff", () => {
  it.each([30, 90, -90, 135, 180])("with a heading that is wrong by %d° is aborted in the room", (degrees) => {
    const radians = (degrees * Math.PI) / 180;
    const wrong = [drone("heading", radians), drone("heading_error", -radians), drone("start", [1, -1, 0])];
    const run = rehearse("mocap", ...wrong, "crazyflie.hover_thrust=35000");
    run.finish();
    expectDownInTheRoom(run, "switch it on with its nose along +x");
    const found = Number(/(\d+)°/.exec(run.bridge.sequence.reason)?.[1]);
    expect(Math.abs(found - Math.abs(degrees))).toBeLessThan(12);
    expect(run.log.duration).toBe(0);
  });

  it("finds a wrong heading in still air too, where the climb does not show it", () => {
    const run = rehearse("mocap", drone("heading_error", 0.8), ...STILL_AIR);
    run.finish();
    expectDownInTheRoom(run, "heading is wrong");
  });

  it.each([1, 2, 3])("does not take gusts for a wrong heading, with seed %d", (seed) => {
    const run = rehearse("mocap", drone("wind", [0.8, -0.5, 0]), drone("turbulence", 0.3), drone("seed", seed));
    run.untilState("taking_off");
    run.until(() => run.log.state !== "taking_off");
    expect(run.bridge.sequence.reason).toMatch("took over");
  });

  it("that is blown towards a wall is aborted", () => {
    const run = rehearse("mocap", drone("wind", [1.5, 0, 0]), drone("start", [1.15, 0, 0]));
    run.finish();
    expect([run.log.duration, run.bridge.sequence.reason]).toEqual([0, expect.stringMatching("leave the safe set")]);
  });

  it.each([0.5, 2])("waits for motors that take %d s to spin up", (seconds) => {
    const run = rehearse("mocap", drone("arming_time", seconds), BRIEFLY);
    run.finish();
    expectDownInTheRoom(run, "asked for");
  });

  it("says so if the firmware does not arm", () => {
    const run = rehearse("mocap", drone("arming_time", 60));
    run.finish();
    expectDownInTheRoom(run, "did not arm");
  });
});

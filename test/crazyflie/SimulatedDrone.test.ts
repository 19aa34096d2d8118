import { MOTORS_OFF } from "../../src/crazyflie/setpoint.ts";
import { SimulatedDrone } from "../../src/simulation/crazyflie/SimulatedDrone.ts";
import { shipped } from "./rehearse.ts";

const settings = { ...shipped().simulated_crazyflie, wind: [0, 0, 0], turbulence: 0 };
const twist = (pitch, thrust = settings.hover_thrust) => ({ ...MOTORS_OFF, linear: { x: pitch, y: 0, z: thrust } });
const fly = (drone, time) => [...drone.advanceTo(time)];
const NOTIFY = { service: "notify_setpoints_stop" };
const TAKEOFF = { service: "takeoff", height: 1, duration: 2 };
const LAND = { service: "land", height: 0, duration: 2 };

/** At 1 m by 5 s. */
function hovering({ unlock = true, sensing = "mocap", ...changes } = {}) {
  const drone = new SimulatedDrone({ ...settings, ...changes }, sensing, 0);
  if (unlock) drone.send(MOTORS_OFF, 0);
  drone.call(NOTIFY, 0.1);
  drone.call(TAKEOFF, 0.1);
  fly(drone, 5);
  expect(drone.airframe.height).toBeCloseTo(1, 1);
  return drone;
}

function stream(drone, setpoint, from, to) {
  for (let time = from; time < to; time += 0.01) drone.send(setpoint, time);
}

describe("the simulated Crazyflie", () => {
  it.each([
    ["cpp", false, 0],
    ["cpp", true, 1],
    ["cflib", false, 1],
  ])("on %s, with the thrust lock opened: %s, is at %d m after a second of streaming", (backend, unlock, height) => {
    const drone = hovering({ backend, unlock });
    stream(drone, twist(0), 5, 6);
    fly(drone, 6);
    expect(Math.abs(drone.airframe.height - height)).toBeLessThan(0.15);
  });

  it("ignores takeoff after a setpoint, until it is notified", () => {
    const drone = new SimulatedDrone(settings, "mocap", 0);
    drone.send(MOTORS_OFF, 0);
    drone.call(TAKEOFF, 0.1);
    fly(drone, 3);
    expect(drone.airframe.height).toBe(0);
  });

  it("tilts after its delay, with its lag", () => {
    const drone = hovering();
    stream(drone, twist(10), 5, 6);
    const tiltAt = (time) => fly(drone, time) && (Math.asin(drone.airframe.up[0]) * 180) / Math.PI;
    expect(tiltAt(5.04)).toBeCloseTo(0, 3);
    expect(tiltAt(5.16)).toBeCloseTo(10 * (1 - 1 / Math.E), 1);
  });

  it("levels out after 0.5 s of silence, keeping its thrust, and locks after 2 s", () => {
    const drone = hovering();
    drone.send(twist(10), 5);
    fly(drone, 5.5);
    expect(drone.airframe.up[0]).toBeGreaterThan(0.16);
    fly(drone, 7);
    expect([drone.airframe.up[0], drone.firmware.isLocked]).toEqual([expect.closeTo(0, 3), false]);
    expect(drone.airframe.height).toBeGreaterThan(0.7);
    expect(fly(drone, 8).findLast(({ status }) => status).status.supervisor_info).toBe(64);
    expect(drone.airframe.height).toBe(0);
  });

  it("lands softly when told to, but not if a setpoint straggles in behind", () => {
    const [landed, cancelled] = [hovering(), hovering()];
    for (const drone of [landed, cancelled]) for (const request of [LAND, NOTIFY]) drone.call(request, 5);
    cancelled.send(twist(0), 5.01);
    for (const drone of [landed, cancelled]) fly(drone, 10);
    expect([landed.airframe.height, landed.firmware.isLocked, cancelled.firmware.isLocked]).toEqual([0, false, true]);
    expect(landed.airframe.hardestTouchdown).toBeLessThan(0.5);
  });

  it("flies the same path when it is run in bursts, as on a stalling computer", () => {
    const [smooth, stalled] = [hovering({ turbulence: 0.1 }), hovering({ turbulence: 0.1 })];
    for (let step = 0; step <= 100; step++) {
      const time = 5 + step / 100;
      for (const drone of [smooth, stalled]) drone.send(twist(10 * Math.sin(9 * time)), time);
      fly(smooth, time);
      if (step % 20 === 0) fly(stalled, time);
    }
    expect(stalled.airframe.position).toEqual(smooth.airframe.position);
  });

  it("loses speed to drag, and reports flow that is out of scale and late", () => {
    const errors = { flow_noise: 0, flow_bias: 0, flow_scale: 0.8, flow_lag: 0.2 };
    const drone = hovering({ sensing: "flow", ...errors, drag: 0.5, lag: 0.01 });
    stream(drone, twist(5, 1.01 * settings.hover_thrust), 5, 25);
    const [early, late] = [5.6, 25].map((time) => ({
      reported: fly(drone, time).findLast(({ flow }) => flow).flow.values[0],
      speed: drone.airframe.velocity[0],
    }));
    expect(Math.abs(late.speed)).toBeCloseTo((1.01 * 9.81 * Math.sin((5 * Math.PI) / 180)) / 0.5, 1);
    expect(late.reported / late.speed).toBeCloseTo(0.8, 2);
    expect(early.reported / early.speed).toBeLessThan(0.6);
  });

  it("reports flow whose error is correlated in time", () => {
    const drone = hovering({ sensing: "flow" });
    const errors = [];
    for (const { flow } of drone.advanceTo(305)) if (flow) errors.push(flow.values[0] - drone.airframe.velocity[0]);
    const covariance = (lag) => errors.slice(lag).reduce((sum, error, i) => sum + error * errors[i], 0) / errors.length;
    expect(Math.abs(covariance(0) / (0.02 ** 2 + 0.03 ** 2) - 1)).toBeLessThan(0.2);
    expect(Math.abs(covariance(25) / (0.03 ** 2 * Math.exp(-0.5)) - 1)).toBeLessThan(0.35);
  });
});

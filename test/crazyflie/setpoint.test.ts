import * as fc from "fast-check";
import { attitudeOf } from "../../src/crazyflie/attitudeOf.ts";
import { MAX_THRUST, MOTORS_OFF, setpointFor } from "../../src/crazyflie/setpoint.ts";
import { BACKENDS } from "../../src/crazyflie/specs.ts";
import { SimulatedDrone } from "../../src/simulation/crazyflie/SimulatedDrone.ts";
import { shipped } from "./rehearse.ts";

const level = { heading: 0, backend: "cpp", hoverThrust: 40_000 };
const within = (limit) => fc.double({ min: -limit, max: limit, noNaN: true });
const { simulated_crazyflie: calm } = shipped("mocap", "simulated_crazyflie.turbulence=0");

describe("setpointFor", () => {
  it("hovers level, on the hover thrust", () => {
    const { linear, angular } = setpointFor([0, 0, 0], level);
    expect([linear.x, linear.y, linear.z, angular.z].map(Math.abs)).toEqual([0, 0, 40_000, 0]);
  });

  // From crazyswarm2's source: +x is positive pitch on cpp and negative on cflib, and +y is negative roll on both.
  it.each([
    ["cpp", 0, [9.81, 0, 0], [45, 0]],
    ["cflib", 0, [9.81, 0, 0], [-45, 0]],
    ["cpp", 0, [0, 9.81, 0], [0, -45]],
    ["cflib", 0, [0, 9.81, 0], [0, -45]],
    ["cpp", Math.PI / 2, [9.81, 0, 0], [0, 45]],
  ])("on %s with heading %d, turns %j into pitch and roll %j", (backend, heading, acceleration, [pitch, roll]) => {
    const { linear } = setpointFor(acceleration, { ...level, backend, heading });
    expect(linear).toEqual({
      x: expect.closeTo(pitch),
      y: expect.closeTo(roll),
      z: expect.closeTo(40_000 * Math.SQRT2),
    });
  });

  it("keeps thrust within 16 bits, and above the motors' cut-off", () => {
    expect(setpointFor([0, 0, 100], level).linear.z).toBe(MAX_THRUST);
    expect(setpointFor([0, 0, -9.8], level).linear.z).toBeGreaterThan(11_650);
  });

  it("gives the simulated drone the acceleration that was asked for, on either backend and at any heading", async () => {
    const climbing = fc.tuple(within(3), within(3), fc.double({ min: 0.5, max: 2, noNaN: true }));
    const property = fc.property(climbing, within(3.1), fc.constantFrom(...BACKENDS), (wanted, heading, backend) => {
      const drone = new SimulatedDrone({ ...calm, wind: [0, 0, 0], heading, backend, lag: 0.01 }, "mocap", 0);
      drone.send(MOTORS_OFF, 0);
      drone.send(setpointFor(wanted, { heading, backend, hoverThrust: calm.hover_thrust }), 0.02);
      const [before, after] = [0.25, 0.26].map((time) => {
        Array.from(drone.advanceTo(time));
        return drone.airframe.velocity;
      });
      const drag = (i) => (i < 2 ? 0.45 * before[i] : 0);
      wanted.forEach((value, i) => expect((after[i] - before[i]) / 0.01 + drag(i)).toBeCloseTo(value, 1));
      expect(attitudeOf(drone.airframe.orientation).heading).toBeCloseTo(heading, 9);
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

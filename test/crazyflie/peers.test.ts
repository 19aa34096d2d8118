import { jest } from "@jest/globals";
import { Swarm } from "../../src/cli/fly/Swarm.ts";
import { Airspace } from "../../src/crazyflie/Airspace.ts";
import { rehearse, shipped } from "./rehearse.ts";

/** A drone that hovers at the origin's height, and hears one peer that stands or hovers wherever it is put. */
function withPeer(place) {
  const rehearsal = rehearse("mocap", "peers.topics=[/other/belief]", "scripted_operator.push=1e-6");
  const { flight } = rehearsal;
  const peer = { place, isHeard: true };
  const covariance = Array.from({ length: 36 }, (_, i) => (i % 7 === 0 ? 1e-4 : 0));
  const step = flight.step.bind(flight);
  flight.step = () => {
    const { time } = flight;
    const belief = { time, mean: [...peer.place, 0, 0, 0], covariance, stateNames: ["x", "y", "z", "vx", "vy", "vz"] };
    if (peer.isHeard) flight.pipeline.setPeer(time, "other", belief, { runsFilter: false });
    step();
  };
  return { ...rehearsal, peer };
}

test("takeoff is refused under a peer and while one is silent, and goes ahead once that is over", () => {
  const { peer, wait, log, warnings, untilState } = withPeer([0.1, 0, 1.2]);
  wait(4);
  expect(warnings.at(-1)).toMatch("would climb too near to the peer other");
  peer.place = [1, 0, 1.2];
  peer.isHeard = false;
  wait(2);
  expect(warnings.at(-1)).toMatch("the peer other has been silent for");
  expect(log.state).toBe("grounded");
  peer.isHeard = true;
  untilState("flying");
});

test("takeoff is refused while a peer has never been heard", () => {
  const airspace = new Airspace({ others: () => [], unheard: () => ["cf2"] }, 0.07);
  expect(airspace.whyNoClimb([0, 0, 0], 1, 0)).toMatch("cf2 has never been heard");
});

test.each(["it is asked to", "its filter dies"])("a drone over another lands beside it when %s", (why) => {
  const { peer, flight, bridge, drone, log, wait, untilState, finish } = withPeer([1, 0, 0]);
  untilState("flying");
  wait(1);
  const [x, y] = drone.airframe.position;
  peer.place = [x, y, 0];
  wait(0.1);
  if (why === "its filter dies") flight.frozen.add("safety_filter");
  else expect(bridge.land(flight.time, why).message).toBe("Landing, once clear of the peer other.");
  finish();
  const aside = Math.hypot(drone.airframe.position[0] - x, drone.airframe.position[1] - y);
  expect(aside).toBeGreaterThan(0.25);
  expect(aside).toBeLessThan(0.7);
  expect(log.closest.distance).toBeGreaterThan(0);
  expect(drone.firmware.isLocked).toBe(false);
});

test("a drone lands beside a live obstacle that has come under it", () => {
  const { flight, bridge, drone, untilState, finish } = withPeer([1.2, 1.2, 0]);
  untilState("flying");
  const [x, y] = drone.airframe.position;
  flight.pipeline.robot.safeSet.updateObstacles([["ball", { type: "sphere", center: [x, y, 0.2], radius: 0.2 }]]);
  expect(bridge.land(flight.time, "asked").message).toMatch('clear of the obstacle "ball"');
  finish();
  expect(Math.hypot(drone.airframe.position[0] - x, drone.airframe.position[1] - y)).toBeGreaterThan(0.27);
});

test.each([
  ["bcbf", undefined],
  ["none", expect.stringMatching(/cf\d and cf\d touched/)],
])("three drones that swap places under method %s", (method, failure) => {
  const quiet = jest.spyOn(console, "log").mockImplementation(() => undefined);
  const swarm = new Swarm(
    (rules) => shipped("mocap", ...rules, `safety.method=${method}`, "simulated_swarm.swaps=1"),
    3,
  );
  swarm.playInOneProcess();
  quiet.mockRestore();
  expect(swarm.failure).toEqual(failure);
});

import { irSimEnv } from "../support/irSim.ts";
import { startRclpy, stopAll } from "../support/ros.ts";
import { launch, ON_SIM_TIME } from "./support/nodes.ts";

afterEach(stopAll);

test("by its lidar alone, a robot in ir-sim touches nothing under an operator who charges at everything", async () => {
  const peer = startRclpy(["test/ros/support/irsim_peer.py"], { env: irSimEnv() });
  for (const name of ["ekf", "safety_filter"]) launch(name, "config/ground_robot_scan.yaml", ...ON_SIM_TIME);
  const { unfiltered, filtered, distance } = JSON.parse((await peer.succeeded()).trim().split("\n").at(-1));
  expect(unfiltered.map(({ touched }) => touched)).toEqual(Array(6).fill(true));
  expect(filtered.map(({ touched }) => touched)).toEqual(Array(6).fill(false));
  // Standing still would touch nothing either. It gets about, and most charges end within a hand of something.
  expect(distance).toBeGreaterThan(8);
  expect(filtered.filter(({ closest }) => closest < 0.2).length).toBeGreaterThanOrEqual(5);
});

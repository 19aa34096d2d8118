import { buildModel } from "../../src/config/buildRobot.ts";
import { readParameterFile } from "../../src/config/readParameterFile.ts";
import { baseInputs, Sticks } from "../../src/ros/view/Sticks.ts";
import { packagePath } from "../../src/setup/paths.ts";
import { Referee } from "../../src/simulation/world/Referee.ts";

const shipped = (name) => readParameterFile(packagePath("config", `${name}.yaml`));

test("sticks that are not repeated spring back, and stay the user's", () => {
  const sticks = new Sticks();
  sticks.move([1, 0, 0], 10);
  expect([sticks.axesAt(10.4), sticks.axesAt(10.6), sticks.isTaken]).toEqual([[1, 0, 0], [0, 0, 0], true]);
});

test("a base's sticks reach its limits, and right turns it clockwise", () => {
  const inputsFor = baseInputs(buildModel(shipped("ground_robot_scan")));
  expect(inputsFor([1, 1, 1])).toEqual([1, -1.5]);
  expect(inputsFor([-0.5, -1, 0])).toEqual([-0.5, 0.75]);
});

test("the referee names what was hit, by the robot's true outline", () => {
  const base = new Referee(shipped("ground_robot_scan"));
  const beforePillar = (heading) => base.judge({ position: [1.1, 0.2], heading }, new Map());
  expect(beforePillar(0)).toEqual({ clearance: expect.closeTo(0.2 - 0.21), verdict: "It hit pillar." });
  expect(beforePillar(Math.PI / 2).clearance).toBeCloseTo(0.2 - 0.165);

  const drone = new Referee(shipped("crazyflie_mocap"));
  const place = { position: [1.4, 0, 1], heading: 0 };
  expect(drone.judge(place, new Map()).clearance).toBeCloseTo(0.03);
  expect(drone.judge(place, new Map([["cf2", [1.3, 0, 1]]]))).toEqual({
    clearance: expect.closeTo(-0.04),
    verdict: "It hit cf2.",
  });
});

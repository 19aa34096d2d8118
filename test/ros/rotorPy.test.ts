import { completeCase } from "../../bench/study/plants/cases.js";
import { figuresOf } from "../../bench/study/plants/figures.js";
import { startRclpy, stopAll } from "../support/ros.ts";
import { rotorPyEnv } from "../support/rotorPy.ts";
import { inNamespace, launch, ON_SIM_TIME } from "./support/nodes.ts";

afterEach(stopAll);

/** Flies a case of `npm run study -- plants` on the real nodes, from takeoff to landing. It must be a healthy flight. */
async function fly(given, ...moreNodes) {
  const flown = completeCase(given);
  const { conditions, pushes, turnEvery, duration, parameters, file } = flown;
  const { dead_man_button } = parameters.gamepad;
  const flight = JSON.stringify({ conditions, pushes, turn_every: turnEvery, duration, dead_man_button });
  const peer = startRclpy(["test/ros/support/crazyswarm_peer.py", flight], { env: rotorPyEnv() });
  const nodes = ["crazyflie_bridge", "ekf", "safety_filter", ...moreNodes].map((name) =>
    launch(name, file, ...inNamespace("/cf1"), ...ON_SIM_TIME),
  );
  const figures = figuresOf(JSON.parse(await peer.succeeded()), flown);

  // The nodes may be up before the peer is.
  const logged = nodes
    .flatMap(({ output }) => output.split("\n"))
    .filter((line) => !line.includes("Still waiting for"));
  expect(logged.filter((line) => /WARN|ERROR/.test(line))).toEqual([]);
  expect(figures.flownFor).toBeGreaterThan(duration - 0.1);
  expect(figures.clearance).toBeGreaterThan(0);
  return figures;
}

test("RotorPy's Crazyflie, in wind and 25 % light, goes up to the walls at full input and no further", async () => {
  const aims = [
    [1, 1, -1],
    [-1, 0, 1],
    [1, -1, 0],
  ];
  const { approach } = await fly({ wind: [1, 0, 0], thrustError: -0.25, aims, duration: 12 });
  // This shows only that the pushes arrived. The study judges how near it comes, over whole flights.
  expect(approach).toBeLessThan(0.5);
});

test("centred sticks hold RotorPy's Crazyflie, in wind and 5 % heavy [long]", async () => {
  const { holdError } = await fly({ operator: "centred", wind: [0, 1, 0], thrustError: 0.05, duration: 10 }, "gamepad");
  expect(holdError).toBeLessThan(0.1);
});

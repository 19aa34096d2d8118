import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { lineUp, WORLD } from "../../src/cli/fly/lineUp.ts";
import { SwarmLog } from "../../src/simulation/crazyflie/SwarmLog.ts";
import { shipped } from "../crazyflie/rehearse.ts";
import { skipNote } from "../support/skip.ts";
import { Network, whyNoNamespaces } from "./support/Network.ts";
import { distanceBetween } from "../../src/simulation/world/distances.ts";

const LIMIT_MS = 240_000;
const COMMON = [
  ...["--params-file", "config/crazyflie_mocap.yaml"],
  ...["use_sim_time:=true", "crazyflie.vertical_speed:=1.0", "simulated_swarm.swaps:=3"].flatMap((rule) => [
    "-p",
    rule,
  ]),
  ...["estimator.rate:=50.0", "safety.rate:=50.0", "simulated_swarm.patience:=10.0"].flatMap((rule) => ["-p", rule]),
];

const whyNot = whyNoNamespaces();

const network = new Network(3);
const nodes = {};
afterAll(async () => {
  await Promise.all([...Object.values(nodes), network.relay].map((child) => child?.stop("SIGKILL")));
  network.close();
});

(whyNot ? test.skip : test)(
  "three computers swap their drones over 50 ms and 10 % loss, through a cut link and a killed filter [long]" +
    skipNote(whyNot),
  async () => {
    await network.open({ delay: 0.05, loss: 0.1 });
    const line = lineUp(shipped(), 3);
    const log = new SwarmLog(shipped(), 3);
    const start = (namespace, node) =>
      (nodes[node] = network.startNode(namespace, node.split("/").at(-1), [...COMMON, ...line.argumentsOf(node)]));
    createInterface(start(network.world, WORLD).process.stdout).on("line", (text) => {
      log.add(JSON.parse(text));
      network.tell(`time ${log.time}`);
    });
    line.names.forEach((name, i) => {
      for (const node of ["crazyflie_bridge", "ekf", "safety_filter"]) start(network.robots[i], `${name}/${node}`);
    });
    const deadline = Date.now() + LIMIT_MS - 10_000;
    const until = async (isDone) => {
      while (!isDone()) {
        const outputs = () => Object.entries(nodes).map(([name, { stderr }]) => `${name}:\n${stderr}`);
        if (Date.now() > deadline || log.isOver) throw new Error(`Never ${isDone}.\n${outputs().join("\n")}`);
        await sleep(10);
      }
    };
    // They start 1.7 m apart, so by then they are at speed and heading for each other.
    const apart = (...pair) => distanceBetween(...pair.map((drone) => log.flights[drone].truth.at(-1).position));
    const closingIn = (swap, ...pair) => until(() => log.swaps.length >= swap && apart(...pair) < 1.3);

    await closingIn(2, 0, 1);
    network.tell("cut 0 1");
    const mendAt = log.time + 3;
    await until(() => log.time >= mendAt);
    network.tell("mend");
    await closingIn(3, 0, 2);
    nodes["cf3/safety_filter"].signal("SIGKILL");
    await until(() => log.isOver);

    network.tell("count");
    const { passed, lost, cut } = JSON.parse(await network.relay.waitForLine("passed"));
    console.log(`Least gap ${log.closest.gap.toFixed(2)} m. Packets: ${passed} passed, ${lost} lost, ${cut} cut.`);
    expect(log.closest.gap).toBeGreaterThan(0);
    expect(log.toWalls).toBeGreaterThan(0);
    // Arrival is not promised after a failure: a drone that gives way can be shut into a corner by one at its goal.
    expect(log.swaps[0].arrived).toEqual([true, true, true]);
    expect(log.flights.map(({ changes }) => changes.at(-1).reason)).toEqual([
      "landing was asked for",
      "landing was asked for",
      "no command from the safety filter",
    ]);

    // The beliefs did go through the relay, and by no other way.
    expect(passed).toBeGreaterThan(5000);
    expect(lost / (passed + lost)).toBeCloseTo(0.1, 1);
    expect(nodes["cf1/safety_filter"].stderr).toMatch(/peer cf2 is silent[^]*peer cf2 is heard again/);
    expect(nodes["cf2/safety_filter"].stderr).toMatch(/peer cf1 is silent[^]*peer cf1 is heard again/);
  },
  LIMIT_MS,
);

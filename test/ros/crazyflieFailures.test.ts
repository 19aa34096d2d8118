import { setTimeout as sleep } from "node:timers/promises";
import { LiveDrone } from "./support/LiveDrone.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

// One drone flies through all of these, so each takeoff also shows that the landing before it left no lock.
describe("a live flight", () => {
  let drone: LiveDrone;
  let statuses;
  beforeAll(async () => {
    const client = new RclpyClient();
    drone = new LiveDrone(client, "cf1");
    statuses = await client.subscribe("crazyflie_interfaces/Status", "/cf1/status");
    drone.start("scripted_operator");
  });
  afterEach(() => drone.expectInTheRoom());

  async function atSpeed() {
    await drone.takeOff();
    await eventually(() => expect(drone.speed).toBeGreaterThan(0.4));
  }

  async function landsBecause(reason) {
    await drone.reaches("grounded");
    expect(drone.log.changes.at(-1).reason).toMatch(reason);
    await eventually(() => expect(drone.position[2]).toBe(0));
  }

  it("is not harmed by a stall of a second in any one process, or in all", async () => {
    const names = ["crazyflie_bridge", "simulated_crazyflie", "ekf", "safety_filter"];
    for (const stalled of [...names.map((name) => [name]), Object.keys(drone.nodes)]) {
      await atSpeed();
      for (const name of stalled) drone.nodes[name].signal("SIGSTOP");
      await sleep(1000);
      for (const name of stalled) drone.nodes[name].signal("SIGCONT");
      await drone.flyFor(0.3);
    }
    expect(drone.log.changes.map(({ state }) => state)).toEqual(["taking_off", "flying"]);
  });

  it("keeps flying after the hand-over, and hovers when the operator freezes or is killed", async () => {
    for (const signal of ["SIGSTOP", "SIGKILL"]) {
      await atSpeed();
      drone.nodes.scripted_operator.signal(signal);
      await drone.flyFor(1);
      await eventually(() => expect(drone.speed).toBeLessThan(0.1));
      expect([drone.log.state, drone.position[2] > 0.3]).toEqual(["flying", true]);
      drone.nodes.scripted_operator.signal("SIGCONT");
    }
    drone.start("scripted_operator");
  });

  describe.each([
    ["ekf", "stale_belief"],
    ["safety_filter", "no command from the safety filter"],
  ])("lands when %s", (node, reason) => {
    it.each(["SIGSTOP", "SIGKILL"])("gets %s", async (signal) => {
      await atSpeed();
      drone.nodes[node].signal(signal);
      await drone.reaches("landing");
      if (signal === "SIGKILL") drone.start(node);
      await landsBecause(reason);
      drone.nodes[node].signal("SIGCONT");
    });
  });

  it("lands when mocap is cut, and refuses to take off without it", async () => {
    await drone.takeOff();
    await drone.setSensing(false);
    await landsBecause("no fresh mocap");
    expect(await drone.ask("takeoff")).toEqual({
      success: false,
      message: "Takeoff refused: no fresh mocap measurement.",
    });
    await drone.setSensing(true);
  });

  it.each(["SIGINT", "SIGTERM"])("lands, and is not left locked, when the bridge gets %s", async (signal) => {
    await atSpeed();
    drone.nodes.crazyflie_bridge.signal(signal);
    expect(await drone.nodes.crazyflie_bridge.exited).toBe(0);
    // Armed by itself and able to fly; no longer flying, and not locked.
    await eventually(() => expect(statuses.at(-1).supervisor_info).toBe(2 + 4 + 8));
    expect(drone.position[2]).toBe(0);
    drone.start("crazyflie_bridge");
    await drone.reaches("grounded");
  });
});

import { readFileSync } from "node:fs";
import { packagePath } from "../../src/setup/paths.ts";
import { describeInBrowser, openPage } from "../support/browser.ts";
import { rosEnv, start, startRclpy } from "../support/ros.ts";
import { writeFile } from "./support/nodes.ts";
import { eventually } from "./support/RclpyClient.ts";

const ROOM = "<img src=wall>";
const CRATE = "</script><b>crate";
/** cm. With this δ the drone keeps about 25 from a wall. It starts 143 from it, and 63 from the floor. */
const NEAR = 40;
const SHIPPED = readFileSync(packagePath("config/crazyflie_mocap.yaml"), "utf8");

/** Stands a pole in the room, prints all that the viewer's node publishes, serves and calls, and stays. */
const PEER = `
import json, sys, rclpy
from belief_cbf.msg import Obstacle, ObstacleArray
rclpy.init()
node = rclpy.create_node("peer")
pole = Obstacle(name=sys.argv[1], shape=Obstacle.CYLINDER, radius=0.2)
pole.center.x = -1.0
publisher = node.create_publisher(ObstacleArray, "obstacles", 1)
node.create_timer(0.2, lambda: publisher.publish(ObstacleArray(obstacles=[pole])))
while "viewer" not in node.get_node_names() or not node.get_subscriber_names_and_types_by_node("viewer", "/"):
    rclpy.spin_once(node, timeout_sec=0.2)
kinds = [node.get_publisher_names_and_types_by_node, node.get_client_names_and_types_by_node]
print(json.dumps([name for kind in kinds for name, _ in kind("viewer", "/")]))
rclpy.spin(node)
`;

const bcbf = (args, env = {}) =>
  start(process.execPath, [packagePath("dist/cli/main.js"), ...args], { env, group: true });
const addressOf = async (child) => /http\S+/.exec(await child.waitForLine("Open http"))[0];
const shows = (page, selector, text) =>
  eventually(async () => expect(await page.locator(selector).first().textContent()).toMatch(text), 100);
const asked = async (page) => (await page.locator(".inputs > .asked").allTextContents()).slice(1);
const centimetres = async (page) => {
  const text = await page.locator(".gauges div", { hasText: "True clearance" }).locator("b").textContent();
  return parseFloat(text.replace("−", "-")) * (text.endsWith("cm") ? 1 : 100);
};

describeInBrowser("in a browser", () => {
  it("a user flies at a wall and is held, is watched read-only, and crashes once the filter is off", async () => {
    const file = writeFile(SHIPPED.replace("room:", `"${ROOM}":`));
    const fly = bcbf(["fly", "--view", "--no-open", "--config", file]);
    const address = await addressOf(fly);
    const { page, requests, errors } = await openPage(address, { viewport: { width: 900, height: 600 } });
    const domain = /domain (\d+)/.exec(await fly.waitForLine("ROS domain"))[1];
    // A real robot might be in the domain that was asked for.
    expect(domain).not.toBe(rosEnv.BCBF_DOMAIN_ID);
    const joined = { BCBF_DOMAIN_ID: domain, ROS_DOMAIN_ID: domain };
    await fly.waitForLine("Under way", 90_000);
    const view = bcbf(["view", "--no-open"], joined);
    await page.getByRole("button", { name: "Above" }).dispatchEvent("click");
    await page.keyboard.down("ArrowRight");
    await shows(page, ".situation", "You have the controls");

    await shows(page, ".headline", `to keep clear of ${ROOM}`);
    await eventually(async () => expect(await centimetres(page)).toBeLessThan(NEAR), 100);
    const heldAt = parseFloat(await page.locator(".clock").textContent());
    await eventually(async () => {
      expect(parseFloat(await page.locator(".clock").textContent())).toBeGreaterThan(heldAt + 2);
    }, 100);
    expect(await centimetres(page)).toBeGreaterThan(0);
    expect(await centimetres(page)).toBeLessThan(NEAR);
    expect(parseFloat((await asked(page))[0])).toBeGreaterThan(1);

    await page.evaluate("dispatchEvent(new Event('blur'))");
    await shows(page, ".state", "Passing");
    await page.keyboard.up("ArrowRight");

    const peer = startRclpy(["-c", PEER, CRATE], { env: joined });
    const watcher = await openPage(await addressOf(view), { viewport: { width: 900, height: 600 } });
    // rclnodejs gives every node this one.
    expect(JSON.parse(await peer.waitForLine(/^\[.*\]$/))).toEqual(["/parameter_events"]);
    await page.keyboard.down("KeyA");
    await shows(watcher.page, ".headline", CRATE);
    await page.keyboard.up("KeyA");
    expect(await watcher.page.locator(".cockpit, .words b").count()).toBe(0);
    expect(await view.stop()).toBe(0);
    await shows(watcher.page, ".notice", "Not connected");
    await watcher.page.close();

    await page.getByRole("slider", { name: "Accepted risk" }).fill("-1");
    await shows(page, ".cockpit label", "δ = 0.1 in any 420 s");
    await page.getByRole("switch", { name: "Filter" }).click();
    await shows(page, ".state", "Filter off");
    const stick = await page.locator(".stick").first().boundingBox();
    await page.mouse.move(stick.x + stick.width - 2, stick.y + stick.height / 2);
    await page.mouse.down();
    await shows(page, ".situation", `Crashed with the filter off. It crossed the edge of ${ROOM}.`);
    await page.mouse.up();

    await page.getByRole("button", { name: "Start again" }).click();
    await shows(page, "[role=switch]", "Filter on");
    expect(await page.locator("img").count()).toBe(0);
    expect([requests, errors]).toEqual([[address, `${address.replace("http", "ws")}live`], []]);
    expect(await fly.stop()).toBe(0);
  }, 240_000);
});

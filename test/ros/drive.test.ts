import { readFileSync } from "node:fs";
import path from "node:path";
import { packagePath } from "../../src/setup/paths.ts";
import { start, stopAll } from "../support/ros.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";
import { launch, ON_SIM_TIME, writeFile } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

afterEach(stopAll);

const SHIPPED = packagePath("config/ground_robot_scan.yaml");
const changed = (from, to) => writeFile(readFileSync(SHIPPED, "utf8").replace(from, to));

function drive(...args) {
  const cwd = temporaryFolder();
  const command = [packagePath("dist/cli/main.js"), "fly", "--robot", "ground", ...args];
  return { cwd, child: start(process.execPath, command, { cwd, group: true }) };
}

describe("bcbf fly --robot ground", () => {
  it("touches nothing where the same operator crashes unfiltered, and draws what the robot saw", async () => {
    const unfiltered = drive("--no-filter").child;
    expect([await unfiltered.exited, unfiltered.stderr]).toEqual([1, expect.stringContaining("hit something")]);
    expect(Number(/Drive .* in (\S+) s/.exec(unfiltered.stdout)[1])).toBeLessThan(10);

    const { cwd, child } = drive("--config", changed("duration: 25.0", "duration: 10.0"));
    const output = await child.succeeded();
    expect(output).toMatch(/in 10\.0 s, by bcbf[^]*Closest approach +0\.\d+ m[^]*touched nothing/);
    expect(Number(/Drive +(\S+) m/.exec(output)[1])).toBeGreaterThan(2);
    expect(readFileSync(path.join(cwd, "flight.svg"), "utf8")).toMatch(/remembered points[^]*footprint[^]*seen free/);
  });

  it.each([
    [["--config", packagePath("config/ground_robot.yaml")], "simulation.world"],
    [["--config", packagePath("config/crazyflie_mocap.yaml")], "needs a ground robot"],
    [["--sensing", "flow"], "--sensing is for the drone"],
  ])("refuses %j", async (args, cause) => {
    const { child } = drive(...args);
    expect([await child.exited, child.stderr]).toEqual([2, expect.stringContaining(cause)]);
  });
});

test("markers show the footprint, and what the filter has seen where it truly is", async () => {
  const client = new RclpyClient();
  for (const name of ["simulated_base", "ekf", "safety_filter", "markers"]) launch(name, SHIPPED, ...ON_SIM_TIME);
  const pictures = await client.subscribe("visualization_msgs/MarkerArray", "markers");
  const layer = (name) => pictures.at(-1).markers.filter(({ ns, action }) => ns === name && action === 0);
  await eventually(() => {
    expect(layer("footprint")[0].points).toHaveLength(5);
    expect(layer("seen_space")).not.toEqual([]);
    const onPillar = layer("points")[0].points.filter(
      ({ x, y }) => Math.abs(Math.hypot(x - 1.6, y - 0.2) - 0.3) < 0.08,
    );
    expect(onPillar.length).toBeGreaterThan(5);
  }, 30);
});

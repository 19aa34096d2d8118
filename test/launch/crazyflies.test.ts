import { parametersFromRosArguments } from "../../src/config/parametersFromRosArguments.ts";
import { save } from "../config/files.ts";
import { started } from "./started.ts";

const ROBOTS = `
fileversion: 3
robots:
  cf231: {enabled: true, uri: radio://0/80/2M/E7E7E7E7E7, initial_position: [0, 0.5, 0], type: cf21}
  cf5: {enabled: false, type: cf21}
  cf6: {enabled: true, initial_position: [-1.0, 0.0, 0.0], type: cf21}
robot_types: {cf21: {big_quad: false}}
`;
const launch = (given = {}, text = ROBOTS) => started("crazyflies", { crazyflies: save(text), ...given });
const namesOf = (nodes) => nodes.map(({ namespace, executable }) => `${namespace}/${executable}`);
const nodesOf = (name) => ["crazyflie_bridge", "ekf", "safety_filter"].map((node) => `/${name}/${node}`);

test.each(["mocap", "flow"])("each enabled drone gets its nodes, which take what they are given, on %s", (sensing) => {
  const nodes = launch({ sensing });
  expect(namesOf(nodes)).toEqual([...nodesOf("cf231"), ...nodesOf("cf6")]);
  const [file, changes] = nodes.at(-1).parameters;
  const rules = Object.entries(changes).flatMap(([key, value]) => ["-p", `${key}:=${JSON.stringify(value)}`]);
  const { robot } = parametersFromRosArguments(["--ros-args", "--params-file", file, ...rules], "safety_filter");
  expect(robot.parameters.crazyflie).toMatchObject({ name: "cf6", sensing });
  expect(robot.parameters.peers.topics).toEqual(["/cf231/belief", "/cf6/belief"]);
  expect([...robot.model.initialState.slice(0, 3)]).toEqual([-1, 0, 0]);
});

test("a computer that runs only some of the drones still hears them all", () => {
  const nodes = launch({ only: "cf6" });
  expect(namesOf(nodes)).toEqual(nodesOf("cf6"));
  expect(nodes[2].parameters[1]["peers.topics"]).toContain("/cf231/belief");
});

test("a simulated swarm starts with its world alone, on this machine", () => {
  const [, world, ...others] = launch({ sim: "true" });
  expect(others).toEqual([]);
  expect(world).toMatchObject({ executable: "simulated_swarm", env: { ROS_AUTOMATIC_DISCOVERY_RANGE: "LOCALHOST" } });
  expect(world.parameters[1]).toEqual({
    "simulated_swarm.names": ["cf231", "cf6"],
    "simulated_swarm.starts": [0, 0.5, 0, -1, 0, 0],
    use_sim_time: true,
  });
});

test.each([
  ["[1, 2]", {}, "has no block named robots"],
  ["robots: {a: [", {}, "is not YAML"],
  ["robots: {a: {enabled: false}}", {}, "no robot is enabled"],
  ["robots: {a: {initial_position: [0, 0, 0]}}", {}, "robots.a.enabled must be true or false"],
  ["robots: {a: {enabled: true, initial_position: [0, .nan, 0]}}", {}, "robots.a.initial_position must be three"],
  ["robots: {cf-1: {enabled: true}}", {}, "the name cf-1 must be"],
  [ROBOTS, { only: "cf5" }, "cf5 is not among the enabled drones, cf231, cf6"],
])("a bad file or argument is refused with its cause: %#", (text, given, cause) => {
  expect(() => launch(given, text)).toThrow(cause);
});

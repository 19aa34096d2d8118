import { CLEAN, save } from "../config/files.ts";
import { started } from "./started.ts";

const OWN_TF = [
  ["/tf", "tf"],
  ["/tf_static", "tf_static"],
];

test.each(["ground_robot", "mavros_drone", "replay"])("%s gives every node the namespace's tf, if asked", (name) => {
  const given = { params_file: "config/ground_robot.yaml", namespace: "robot1", rviz: "true" };
  const remappings = (more) => started(name, { ...given, ...more }).map((node) => node.remappings);
  expect(remappings({ remap_tf: "true" })).toEqual(Array(4).fill(OWN_TF));
  expect(remappings({})).toEqual(Array(4).fill([]));
});

test("the command's topics and type are the file's, unless arguments replace them for every node", () => {
  const changes = (given) => started("ground_robot", given).map(({ parameters }) => parameters[1]);
  const replaced = { "command.reference_topic": "a", "command.safe_topic": "b", "command.type": "TwistStamped" };
  expect(changes({})).toEqual([{}, {}]);
  expect(changes({ reference_topic: "a", safe_topic: "b", command_type: "TwistStamped" })).toEqual([
    replaced,
    replaced,
  ]);
});

describe("replay plays only inputs on their own topics", () => {
  function setAside(given) {
    const { cmd } = started("replay", { bag: ".", ...given }).at(-1);
    const rules = cmd.slice(cmd.indexOf("--remap") + 1).map((rule) => rule.split(":="));
    for (const [from, to] of rules) expect(to).toBe(`/recorded${from}`);
    return rules.map(([from]) => from);
  }

  test("of a base in a namespace", () => {
    const topics = setAside({ params_file: "config/ground_robot.yaml", namespace: "r1" });
    const outputs = ["belief", "safety_status", "filter_step", "markers", "obstacles_in_force", "replay/cmd_safe"];
    expect(topics).toEqual(expect.arrayContaining([...outputs.map((topic) => `/r1/${topic}`), "/diagnostics"]));
    expect(topics.filter((topic) => /\/(odom|cmd_vel\w*|tf|obstacles|clock)$/.test(topic))).toEqual([]);
  });

  test("a belief is an input only if it is someone else's", () => {
    const withBelief = (keys) => setAside({ params_file: save(`${CLEAN}    belief: {topic: /fused, ${keys}}\n`) });
    expect(withBelief("type: Belief")).toContain("/fused");
    expect(withBelief("type: Odometry")).not.toContain("/fused");
  });

  test("a drone's measurements are inputs only if no bridge makes them anew", () => {
    const params_file = "config/crazyflie_mocap.yaml";
    expect(setAside({ params_file, drone: "cf231" })).toContain("/measurements/mocap");
    expect(setAside({ params_file })).not.toContain("/measurements/mocap");
  });
});

test("the robot that guards by scan is launched as the other is, on its own file", () => {
  const given = { rviz: "true", safe_topic: "wheels" };
  const params_file = "config/ground_robot_scan.yaml";
  expect(started("ground_robot_scan", given)).toEqual(started("ground_robot", { ...given, params_file }));
});

test("the simulated base keeps to this machine, a namespace and a tf of its own", () => {
  const nodes = started("simulated_base", { rviz: "true" });
  const apart = {
    namespace: "/simulated_base",
    remappings: OWN_TF,
    env: { ROS_AUTOMATIC_DISCOVERY_RANGE: "LOCALHOST" },
  };
  expect(nodes).toMatchObject(Array(6).fill(apart));
});

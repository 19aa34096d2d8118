import { gaussian } from "../support/noise.ts";
import { stopAll } from "../support/ros.ts";
import { diagonal, header, heading, launch, ON_SIM_TIME, simulatedTime, stamped, xyz } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

// As in config/ground_robot.yaml.
const PILLAR = { x: 2, radius: 0.3 };
const RADIUS = 0.2;
const LAG = 0.1;

const GOAL = 4;
const STEP = 0.05;
const STEPS_PER_ODOMETRY = 4;

afterEach(stopAll);

test.each([
  { type: "Twist", aside: 0, source: "our ekf" },
  { type: "TwistStamped", aside: -0.15, source: "our ekf" },
  { type: "TwistStamped", aside: 0, source: "someone else's Odometry" },
])(
  "on $type and $source, a robot that drives at a pillar $aside m off its centre is steered round it",
  async ({ type, aside, source }) => {
    const hasEkf = source === "our ekf";
    const changes = [`command.type:=${type}`, ...(hasEkf ? [] : ["belief.type:=Odometry", "belief.topic:=odom"])];
    const more = [...ON_SIM_TIME, ...changes.flatMap((change) => ["-p", change])];
    for (const name of hasEkf ? ["ekf", "safety_filter"] : ["safety_filter"])
      launch(name, "config/ground_robot.yaml", ...more);
    const client = new RclpyClient();
    const time = await simulatedTime(client);
    const odometry = await client.advertise("nav_msgs/Odometry", "odom");
    const references = await client.advertise(`geometry_msgs/${type}`, "cmd_vel_smoothed");
    const commands = await client.subscribe(`geometry_msgs/${type}`, "cmd_vel");
    const statuses = await client.subscribe("belief_cbf/SafetyStatus", "safety_status");
    const beliefs = await client.subscribe("belief_cbf/Belief", "belief");

    const robot = { x: 0.5, y: aside, theta: 0, v: 0, omega: 0 };
    // Head-on, the odometry is exact, so that no noise breaks the tie between left and right.
    const noise = aside === 0 ? () => 0 : gaussian(1);
    const report = () => {
      const position = xyz([robot.x + 0.03 * noise(), robot.y + 0.03 * noise()]);
      const pose = {
        pose: { position, orientation: heading(robot.theta) },
        covariance: diagonal([1e-3, 1e-3, 0, 0, 0, 0.01]),
      };
      return odometry.publish({ header: header(time.now, "odom"), child_frame_id: "base_footprint", pose });
    };
    // A planner that knows nothing of the pillar.
    const plan = () => {
      const twist = {
        linear: xyz([0.4]),
        angular: xyz([0, 0, 1.5 * (Math.atan2(aside - robot.y, GOAL + 1 - robot.x) - robot.theta)]),
      };
      return references.publish(type === "Twist" ? twist : { header: header(time.now, "base_link"), twist });
    };
    const newest = () => commands.at(-1).twist ?? commands.at(-1);
    await eventually(async () => {
      await time.advance(STEP);
      await Promise.all([report(), plan()]);
      expect([statuses.at(-1).state, newest().linear.x]).toEqual(["passing", 0.4]);
    });

    const path = [];
    for (let step = 0; step < 400 && robot.x < GOAL; step++) {
      // What the robot does now was asked for a step ago: the file's delay.
      const { linear, angular } = newest();
      if (!hasEkf || step % STEPS_PER_ODOMETRY === 0) await report();
      const count = commands.length;
      await plan();
      await eventually(() => expect(commands.length).toBeGreaterThan(count), 1);
      robot.v += (linear.x - robot.v) * (1 - Math.exp(-STEP / LAG));
      robot.omega += (angular.z - robot.omega) * (1 - Math.exp(-STEP / LAG));
      robot.x += STEP * robot.v * Math.cos(robot.theta + (STEP * robot.omega) / 2);
      robot.y += STEP * robot.v * Math.sin(robot.theta + (STEP * robot.omega) / 2);
      robot.theta += STEP * robot.omega;
      path.push({ ...robot });
      await time.advance(STEP);
      await Promise.all([stamped(statuses, time.now), hasEkf && stamped(beliefs, time.now)]);
    }

    const closest = Math.min(...path.map(({ x, y }) => Math.hypot(x - PILLAR.x, y) - PILLAR.radius - RADIUS));
    expect(robot.x).toBeGreaterThanOrEqual(GOAL);
    expect(closest).toBeGreaterThan(0.03);
    expect(closest).toBeLessThan(0.4);
    expect(statuses.flatMap(({ active_constraints }) => active_constraints)).toContain("pillar");
    if (type === "TwistStamped") expect(commands.at(-1).header.frame_id).toBe("base_link");
  },
);

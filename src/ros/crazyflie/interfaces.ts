/** crazyswarm2's topics for the drone of this name. Its server runs outside every robot's namespace. */
export function crazyswarmTopics(
  name: string,
): Record<"poses" | "flow" | "pose" | "status" | "scan" | "setpoint", { type: string; topic: string }> {
  return {
    poses: { type: "motion_capture_tracking_interfaces/msg/NamedPoseArray", topic: "/poses" },
    flow: { type: "crazyflie_interfaces/msg/LogDataGeneric", topic: `/${name}/flow` },
    pose: { type: "geometry_msgs/msg/PoseStamped", topic: `/${name}/pose` },
    status: { type: "crazyflie_interfaces/msg/Status", topic: `/${name}/status` },
    scan: { type: "sensor_msgs/msg/LaserScan", topic: `/${name}/scan` },
    setpoint: { type: "geometry_msgs/msg/Twist", topic: `/${name}/cmd_vel_legacy` },
  };
}

/** The types of the services under the drone's name. */
export const CRAZYSWARM_SERVICES = {
  takeoff: "crazyflie_interfaces/srv/Takeoff",
  land: "crazyflie_interfaces/srv/Land",
  notify_setpoints_stop: "crazyflie_interfaces/srv/NotifySetpointsStop",
  arm: "crazyflie_interfaces/srv/Arm",
} as const;
/** Only the cflib backend offers a service of this name. */
export const CFLIB_SERVICE = "add_logging";

export const TRIGGER = "std_srvs/srv/Trigger";
export const FLIGHT_STATUS = { type: "belief_cbf/msg/FlightStatus", topic: "flight_status" };
export const SAFETY_STATUS = { type: "belief_cbf/msg/SafetyStatus", topic: "safety_status" };
/** Only the simulated drone publishes it. */
export const GROUND_TRUTH = { type: "geometry_msgs/msg/PoseStamped", topic: "ground_truth" };
export const APPLIED_TOPIC = "cmd_applied";

// Messages as plain objects, the way rclnodejs and a CDR reader give them. Numeric arrays may be typed or plain.
import type { Quaternion } from "../geometry/rotations.ts";
import type { Vector3 } from "../geometry/vectors.ts";

export interface Time {
  sec: number;
  nanosec: number;
}

export interface Header {
  stamp: Time;
  frame_id: string;
}

export interface Pose {
  position: Vector3;
  orientation: Quaternion;
}

export interface Twist {
  linear: Vector3;
  angular: Vector3;
}

export interface PoseStamped {
  header: Header;
  pose: Pose;
}

export interface PoseWithCovarianceStamped {
  header: Header;
  pose: { pose: Pose; covariance: ArrayLike<number> };
}

export interface TwistStamped {
  header: Header;
  twist: Twist;
}

export interface TwistWithCovarianceStamped {
  header: Header;
  twist: { twist: Twist; covariance: ArrayLike<number> };
}

export interface AccelStamped {
  header: Header;
  accel: Twist;
}

export interface Odometry extends PoseWithCovarianceStamped, TwistWithCovarianceStamped {
  child_frame_id: string;
}

export interface TransformStamped {
  header: Header;
  child_frame_id: string;
  transform: { translation: Vector3; rotation: Quaternion };
}

export interface TFMessage {
  transforms: readonly TransformStamped[];
}

export interface Float64MultiArray {
  layout?: { dim: readonly unknown[]; data_offset: number };
  data: ArrayLike<number>;
}

export interface MeasurementMessage {
  header: Header;
  values: ArrayLike<number>;
  variances: ArrayLike<number>;
}

export interface BeliefMessage {
  header: Header;
  state_names: readonly string[];
  mean: ArrayLike<number>;
  covariance: ArrayLike<number>;
  last_measurement: Time;
}

export type MotionMessage = PoseStamped | PoseWithCovarianceStamped | Odometry | TwistWithCovarianceStamped;
export type SensorMessage = MotionMessage | MeasurementMessage | Float64MultiArray;
export type AnyBeliefMessage = BeliefMessage | Odometry | PoseWithCovarianceStamped;
export type CommandMessage = AccelStamped | Twist | TwistStamped | Float64MultiArray;

/** The full name of each type that a parameter file can ask for. */
export const ROS_TYPES = {
  AccelStamped: "geometry_msgs/msg/AccelStamped",
  Belief: "belief_cbf/msg/Belief",
  Float64MultiArray: "std_msgs/msg/Float64MultiArray",
  LaserScan: "sensor_msgs/msg/LaserScan",
  Measurement: "belief_cbf/msg/Measurement",
  Odometry: "nav_msgs/msg/Odometry",
  PointCloud2: "sensor_msgs/msg/PointCloud2",
  PoseStamped: "geometry_msgs/msg/PoseStamped",
  PoseWithCovarianceStamped: "geometry_msgs/msg/PoseWithCovarianceStamped",
  Range: "sensor_msgs/msg/Range",
  TFMessage: "tf2_msgs/msg/TFMessage",
  Twist: "geometry_msgs/msg/Twist",
  TwistStamped: "geometry_msgs/msg/TwistStamped",
  TwistWithCovarianceStamped: "geometry_msgs/msg/TwistWithCovarianceStamped",
} as const;

/** The numbers of an array message, less the padding at its front. */
export function vectorOf({ layout, data }: Float64MultiArray): ArrayLike<number> {
  return layout?.data_offset ? Array.from(data).slice(layout.data_offset) : data;
}

"""An autopilot behind MAVROS, over RotorPy's physics, and an operator. It keeps the nodes in lockstep on /clock.

Each line of standard input is one leg of the flight, as JSON, and is answered by a line with that leg's samples.
"""

import json
import sys
import time
from collections import deque

import numpy as np
import rclpy
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Quaternion, TwistStamped, Vector3
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from rotorpy.vehicles.crazyflie_params import quad_params
from rotorpy.vehicles.multirotor import Multirotor
from scipy.spatial.transform import Rotation

TICK_MS = 40
TICK = TICK_MS / 1000
SUBSTEPS = 8
VELOCITY_GAIN = 1.8  # 1/s, PX4's default
ACCELERATION = 2.5  # m/s², ArduPilot's default
STALE_AFTER = 1.0  # s, as docs/mavros.md asks
LINK_TICKS = 2
PATIENCE = 60  # s


class Autopilot:
    """RotorPy's velocity control, with a limit on acceleration. It cannot yaw, so the body turns about its own z."""

    def __init__(self):
        zeros = {name: np.zeros(3) for name in ("x", "v", "w", "wind")}
        self.state = zeros | {"q": np.array([0.0, 0, 0, 1]), "rotor_speeds": np.full(4, 1788.53)}
        self.body = Multirotor(quad_params | {"k_v": VELOCITY_GAIN}, self.state, "cmd_vel")
        self.yaw = 2.0

    def step(self, setpoint):
        if self.state["x"][2] <= 0 and setpoint[2] <= 1e-3:
            return
        self.yaw += TICK * setpoint[3]
        body = self.body
        for _ in range(SUBSTEPS):
            error = setpoint[:3] - self.state["v"]
            error /= max(1, VELOCITY_GAIN * np.linalg.norm(error) / ACCELERATION)
            rotors = body.get_cmd_motor_speeds(self.state, {"cmd_v": self.state["v"] + error})
            rotors = np.clip(rotors, body.rotor_speed_min, body.rotor_speed_max)
            # Euler's method: RotorPy's own step() takes several times as long.
            vector = body._pack_state(self.state)
            self.state = body._unpack_state(vector + TICK / SUBSTEPS * body._s_dot_fn(0, vector, rotors))
            self.state["q"] /= np.linalg.norm(self.state["q"])


def xyz(kind, values):
    return kind(**{axis: float(value) for axis, value in zip("xyzw", values, strict=False)})


class Peer:
    def __init__(self, node):
        self.node = node
        self.autopilot = Autopilot()
        self.random = np.random.default_rng(1)
        self.milliseconds = 100_000
        self.setpoint, self.heard = np.zeros(4), 0
        self.link = deque([self.setpoint] * LINK_TICKS)
        self.clock = node.create_publisher(Clock, "/clock", 1)
        self.odometry = node.create_publisher(Odometry, "mavros/local_position/odom", qos_profile_sensor_data)
        self.references = node.create_publisher(TwistStamped, "cmd_ref", 10)
        node.create_subscription(TwistStamped, "mavros/setpoint_velocity/cmd_vel", self.hear, qos_profile_sensor_data)
        node.create_subscription(Odometry, "odometry/filtered", self.note_estimate, qos_profile_sensor_data)
        self.estimated = 0

    def hear(self, message):
        """As MAVROS does, this takes the velocity along the world's axes, whatever frame it names."""
        linear = message.twist.linear
        self.setpoint = np.array([linear.x, linear.y, linear.z, message.twist.angular.z])
        self.heard = milliseconds_of(message)

    def note_estimate(self, message):
        self.estimated = milliseconds_of(message)

    def tick(self, reference):
        self.milliseconds += TICK_MS
        stamp = Time(sec=self.milliseconds // 1000, nanosec=self.milliseconds % 1000 * 1_000_000)
        self.clock.publish(Clock(clock=stamp))
        self.report(stamp)
        if reference:
            message = TwistStamped()
            message.header.stamp = stamp
            message.twist.linear = xyz(Vector3, reference[:3])
            message.twist.angular.z = float(reference[3])
            self.references.publish(message)

    def report(self, stamp):
        """The twist is in the body's frame, and both covariances are zero."""
        state = self.autopilot.state
        attitude = Rotation.from_quat(state["q"]) * Rotation.from_euler("z", self.autopilot.yaw)
        message = Odometry(child_frame_id="base_link")
        message.header.stamp, message.header.frame_id = stamp, "map"
        message.pose.pose.position = xyz(Point, state["x"] + self.random.normal(0, 0.01, 3))
        message.pose.pose.orientation = xyz(Quaternion, attitude.as_quat())
        message.twist.twist.linear = xyz(Vector3, attitude.inv().apply(state["v"] + self.random.normal(0, 0.03, 3)))
        self.odometry.publish(message)

    def is_answered(self, within):
        deadline = time.monotonic() + within
        while min(self.heard, self.estimated) < self.milliseconds - TICK_MS:
            if time.monotonic() > deadline:
                return False
            rclpy.spin_once(self.node, timeout_sec=0.01)
        return True

    def connect(self):
        deadline = time.monotonic() + PATIENCE
        while not (self.is_answered(0.1) and self.references.get_subscription_count()):
            if time.monotonic() > deadline:
                sys.exit("No setpoints came.")
            self.tick(None)

    def fly(self, seconds, reference=None, lockstep=True):
        for _ in range(round(seconds / TICK)):
            self.tick(reference)
            if lockstep:
                self.is_answered(1)
            age = (self.milliseconds - self.heard) / 1000
            self.link.append(self.setpoint if age <= STALE_AFTER else np.zeros(4))
            self.autopilot.step(self.link.popleft())
            yield {"position": self.autopilot.state["x"].tolist(), "setpoint": self.setpoint.tolist(), "age": age}


def milliseconds_of(message):
    return message.header.stamp.sec * 1000 + round(message.header.stamp.nanosec / 1e6)


rclpy.init()
peer = Peer(rclpy.create_node("mavros"))
peer.connect()
for number, line in enumerate(sys.stdin):
    print(f"leg {number}:", json.dumps(list(peer.fly(**json.loads(line)))))

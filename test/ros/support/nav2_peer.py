"""Nav2's velocity chain, AMCL and a base, named and remapped as nav2_bringup does it. It keeps the clock, in lockstep.

Arguments: the distribution, then the user's remappings. Each line of input is a leg to drive, and is answered.
"""

import json
import math
import random
import sys
import time

import rclpy
from belief_cbf.msg import Belief, SafetyStatus
from builtin_interfaces.msg import Time
from client import profile
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage

STEP_NS = 50_000_000
STEP = STEP_NS / 1e9
LAG = 0.1
# The localiser's error in x, y and heading, and how much of it is left at its next update, a second later.
STDDEV = (0.1, 0.1, 0.02)
MEMORY = 0.7
TO_NAV = ["cmd_vel:=cmd_vel_nav"]
BRINGUP = {
    "humble": {"behavior_server": [], "velocity_smoother": [*TO_NAV, "cmd_vel_smoothed:=cmd_vel"]},
    "jazzy": {"behavior_server": TO_NAV, "velocity_smoother": TO_NAV, "collision_monitor": [], "docking_server": []},
}


def nanoseconds(stamp):
    return stamp.sec * 10**9 + stamp.nanosec


def stamp(ns):
    return Time(sec=ns // 10**9, nanosec=ns % 10**9)


def place(position, orientation, pose):
    position.x, position.y = pose[:2]
    orientation.z, orientation.w = math.sin(pose[2] / 2), math.cos(pose[2] / 2)


def advanced(pose, v, omega):
    x, y, theta = pose
    middle = theta + STEP * omega / 2
    return (x + STEP * v * math.cos(middle), y + STEP * v * math.sin(middle), theta + STEP * omega)


class Stack:
    def __init__(self, distribution, recipe):
        self.executor = SingleThreadedExecutor()
        self.recipe = recipe
        self.drivers = {}
        for name, rules in {"controller_server": TO_NAV, **BRINGUP[distribution]}.items():
            node = self.node(name, rules)
            relays = {
                "velocity_smoother": ("cmd_vel", "cmd_vel_smoothed"),
                "collision_monitor": ("cmd_vel_smoothed", "cmd_vel"),
            }
            source, target = relays.get(name, (None, "cmd_vel"))
            publisher = self.drivers[name] = node.create_publisher(Twist, target, 10)
            if source:
                node.create_subscription(Twist, source, publisher.publish, 10)
        amcl, self.base = self.node("amcl", []), self.node("base", [])
        self.tf = amcl.create_publisher(TFMessage, "/tf", 10)
        self.amcl_pose = amcl.create_publisher(PoseWithCovarianceStamped, "amcl_pose", profile(latched=True))
        self.odom = self.base.create_publisher(Odometry, "odom", 10)
        self.clock = self.base.create_publisher(Clock, "/clock", profile(best_effort=True))
        self.commands, self.heard = [], {Belief: 0, SafetyStatus: 0}
        self.state = ""
        self.base.create_subscription(Twist, "cmd_vel", self.commands.append, 100)
        self.base.create_subscription(Belief, "belief", self.hear, profile())
        self.base.create_subscription(SafetyStatus, "safety_status", self.hear, profile())
        self.random = random.Random(1)
        self.error = [self.random.gauss(0, stddev) for stddev in STDDEV]
        self.truth, self.odometry, self.speeds = (3.8, 1.5, 0.0), (0.0, 0.0, 1.0), (0.0, 0.0)
        self.now = 100 * 10**9

    def node(self, name, rules):
        # launch_ros puts the rules of set_remap before a node's own, and the first that fits wins.
        rules = [*self.recipe, "/tf:=tf", "/tf_static:=tf_static", *rules]
        arguments = ["--ros-args", *(word for rule in rules for word in ("-r", rule))]
        node = rclpy.create_node(name, namespace="robot1", cli_args=arguments, start_parameter_services=False)
        self.executor.add_node(node)
        return node

    def hear(self, message):
        self.heard[type(message)] = nanoseconds(message.header.stamp)
        self.state = getattr(message, "state", self.state)

    def wait(self, done, limit):
        deadline = time.monotonic() + limit
        while not done() and time.monotonic() < deadline:
            self.executor.spin_once(timeout_sec=0.01)

    def localise(self):
        self.error = [
            MEMORY * error + math.sqrt(1 - MEMORY**2) * self.random.gauss(0, stddev)
            for error, stddev in zip(self.error, STDDEV, strict=True)
        ]
        x, y, theta = (true + error for true, error in zip(self.truth, self.error, strict=True))
        message = PoseWithCovarianceStamped()
        message.header.stamp, message.header.frame_id = stamp(self.now), "map"
        place(message.pose.pose.position, message.pose.pose.orientation, (x, y, theta))
        message.pose.covariance[[0, 7, 35]] = [stddev**2 for stddev in STDDEV]
        self.amcl_pose.publish(message)
        transform = TransformStamped(child_frame_id="odom")
        # AMCL dates its transform ahead by its transform_tolerance.
        transform.header.stamp, transform.header.frame_id = stamp(self.now + 10**9), "map"
        ox, oy, turn = *self.odometry[:2], theta - self.odometry[2]
        origin = (x - ox * math.cos(turn) + oy * math.sin(turn), y - ox * math.sin(turn) - oy * math.cos(turn), turn)
        place(transform.transform.translation, transform.transform.rotation, origin)
        self.tf.publish(TFMessage(transforms=[transform]))

    def step(self, driver=None, speed=0.0, answered=True):
        if self.now % 10**9 == 0:
            self.localise()
        if self.now % (2 * STEP_NS) == 0:
            message = Odometry(child_frame_id="base_footprint")
            message.header.stamp, message.header.frame_id = stamp(self.now), "odom"
            place(message.pose.pose.position, message.pose.pose.orientation, self.odometry)
            message.pose.covariance[[0, 7, 35]] = 1e-4
            self.odom.publish(message)
        # What the wheels do now was asked for a step ago.
        last, count = self.commands[-1] if self.commands else Twist(), len(self.commands)
        if driver:
            twist = Twist()
            twist.linear.x = float(speed)
            twist.angular.z = 0.0 if driver == "own_dock" else -2 * (self.truth[2] + self.error[2])
            self.drivers[driver].publish(twist)
            self.wait(lambda: len(self.commands) > count, 2 if answered else 0.05)
        asked = (last.linear.x, last.angular.z)
        self.speeds = [a + (s - a) * math.exp(-STEP / LAG) for s, a in zip(self.speeds, asked, strict=True)]
        self.truth, self.odometry = advanced(self.truth, *self.speeds), advanced(self.odometry, *self.speeds)
        self.now += STEP_NS
        self.clock.publish(Clock(clock=stamp(self.now)))
        self.wait(lambda: min(self.heard.values()) >= self.now, 2 if answered else 0.05)
        return {"truth": self.truth, "error": self.error, "commands": [c.linear.x for c in self.commands[count:]]}

    def drive(self, seconds, driver=None, speed=0.0):
        if driver == "own_dock" and driver not in self.drivers:
            self.drivers[driver] = self.node(driver, []).create_publisher(Twist, "cmd_vel", 10)
            self.wait(lambda: self.drivers[driver].get_subscription_count() >= 2, 10)
        steps = [self.step(driver, speed) for _ in range(round(seconds / STEP))]
        publishers = self.base.get_publishers_info_by_topic("/robot1/cmd_vel")
        return {"steps": steps, "publishers": sorted(publisher.node_name for publisher in publishers)}


rclpy.init()
stack = Stack(sys.argv[1], sys.argv[2:])
while not (stack.state == "passing" and stack.commands and stack.heard[Belief]):
    stack.step("controller_server", answered=False)
for number, line in enumerate(sys.stdin):
    print(f"leg {number}:", json.dumps(stack.drive(**json.loads(line))))

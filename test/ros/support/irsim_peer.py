"""A base in an ir-sim world, and an operator who charges at every obstacle. It keeps the clock, in lockstep.

ir-sim moves the robot, casts the lidar and judges the touches. The last line printed is JSON: what each charge comes to
with no filter, and what all of them in a row come to through the nodes.
"""

import json
import math
import time
from pathlib import Path

import irsim
import numpy as np
import rclpy
import shapely
from belief_cbf.msg import Belief
from builtin_interfaces.msg import Time
from client import profile
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

STEP_NS = 50_000_000
STEP = STEP_NS / 1e9
CHARGE_SECONDS = 5
BACK_OFF_SECONDS = 0.8
# Which obstacle, and at what speed. It backs into one, which the lidar then cannot see.
CHARGES = [(0, 1.0), (1, 1.0), (2, 1.0), (3, 1.0), (4, -0.5), (5, 1.0)]
# The odometry counts distances and turns this much too large.
SLIP = 1.01


class World:
    def __init__(self):
        file = str(Path(__file__).with_name("irsim_world.yaml"))
        self.env = irsim.make(file, headless=True, log_level="ERROR", seed=1)
        self.robot = self.env.robot
        self.odometry = np.zeros(3)
        self.under_way = (0.0, 0.0)
        self.distance = 0.0
        self.step(self.under_way)

    def step(self, command):
        """A command acts one step after it was sent."""
        self.env.step(np.array(self.under_way).reshape(2, 1))
        self.under_way = command
        ahead, turn = STEP * self.robot.velocity[:2, 0]
        heading = self.odometry[2]
        self.odometry += SLIP * np.array([ahead * math.cos(heading), ahead * math.sin(heading), turn])
        self.distance += abs(ahead)

    def charge(self, target, speed, send):
        """Steers at the nearest point of an obstacle, by the truth. `send` gives the command for each reference."""
        obstacles = [obstacle.geometry for obstacle in self.env.obstacle_list]
        closest = math.inf
        for step in range(round((CHARGE_SECONDS + BACK_OFF_SECONDS) / STEP)):
            x, y, heading = self.robot.state[:3, 0]
            aim_x, aim_y = shapely.shortest_line(obstacles[target], shapely.Point(x, y)).coords[0]
            error = math.remainder(math.atan2(aim_y - y, aim_x - x) - heading - (math.pi if speed < 0 else 0), math.tau)
            reference = (speed if abs(error) < 1 else 0.0, max(-1.5, min(1.5, 3 * error)))
            # Nose to an obstacle, a rectangle has no room to turn to the next.
            self.step(send(*(reference if step * STEP < CHARGE_SECONDS else (-math.copysign(0.5, speed), 0.0))))
            closest = min(closest, *shapely.distance(self.robot.geometry, obstacles))
            if self.robot.collision:
                break
        return {"touched": bool(self.robot.collision), "closest": float(closest)}


class Base:
    def __init__(self, world):
        self.world = world
        node = rclpy.create_node("irsim", start_parameter_services=False)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(node)
        self.clock = node.create_publisher(Clock, "/clock", profile(best_effort=True))
        self.odom = node.create_publisher(Odometry, "odom", 10)
        self.scans = node.create_publisher(LaserScan, "scan", profile(best_effort=True))
        self.references = node.create_publisher(Twist, "cmd_vel_smoothed", 10)
        self.commands, self.believed_at = [], 0
        node.create_subscription(Twist, "cmd_vel", self.commands.append, 100)
        node.create_subscription(Belief, "belief", self.hear, profile())
        mount = TransformStamped(child_frame_id="laser")
        mount.header.frame_id = "base_link"
        mount.transform.translation.x = float(world.robot.lidar.get_offset()[0])
        self.tf = node.create_publisher(TFMessage, "/tf_static", profile(latched=True))
        self.tf.publish(TFMessage(transforms=[mount]))
        self.now = 100 * 10**9

    def hear(self, belief):
        self.believed_at = belief.header.stamp.sec * 10**9 + belief.header.stamp.nanosec

    def wait(self, done, limit):
        deadline = time.monotonic() + limit
        while not done() and time.monotonic() < deadline:
            self.executor.spin_once(timeout_sec=0.01)

    def sense(self, stamp):
        message = Odometry(child_frame_id="base_link")
        message.header.stamp, message.header.frame_id = stamp, "odom"
        pose = message.pose.pose
        pose.position.x, pose.position.y, heading = map(float, self.world.odometry)
        pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
        self.odom.publish(message)
        if self.now % (2 * STEP_NS) != 0:
            return
        seen = self.world.env.get_lidar_scan()
        keys = ("angle_min", "angle_max", "angle_increment", "range_min", "range_max")
        scan = LaserScan(**{key: float(seen[key]) for key in keys})
        scan.header.stamp, scan.header.frame_id = stamp, "laser"
        scan.ranges = np.where(seen["ranges"] < seen["range_max"], seen["ranges"], math.inf).tolist()
        self.scans.publish(scan)

    def send(self, v, omega, patience=2):
        self.now += STEP_NS
        stamp = Time(sec=self.now // 10**9, nanosec=self.now % 10**9)
        self.clock.publish(Clock(clock=stamp))
        self.sense(stamp)
        self.wait(lambda: self.believed_at >= self.now, patience)
        reference, count = Twist(), len(self.commands)
        reference.linear.x, reference.angular.z = float(v), float(omega)
        self.references.publish(reference)
        self.wait(lambda: len(self.commands) > count, patience)
        # The filter's heartbeat may have come first.
        for _ in range(3):
            self.executor.spin_once(timeout_sec=0.001)
        command = self.commands[-1] if self.commands else Twist()
        return command.linear.x, command.angular.z


unfiltered = [World().charge(*charge, lambda *reference: reference) for charge in CHARGES]

rclpy.init()
world = World()
base = Base(world)
# The robot is held until the filter lets a creep through: it then has odometry, tf and a scan.
deadline = time.monotonic() + 60
while base.send(0.01, 0, patience=0.05)[0] == 0:
    if time.monotonic() > deadline:
        raise SystemExit("The filter never let the robot move.")
filtered = [world.charge(*charge, base.send) for charge in CHARGES]
print(json.dumps({"unfiltered": unfiltered, "filtered": filtered, "distance": world.distance}))

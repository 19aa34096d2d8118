"""crazyswarm2's server over the study's outside drone, and an operator. It keeps the nodes in lockstep on /clock.

Its argument is one flight, as JSON. It takes off, flies, lands, and prints the samples.
"""

import json
import struct
import sys
import time
from functools import partial

import rclpy
from belief_cbf.msg import Belief, FlightStatus, Measurement
from builtin_interfaces.msg import Time
from crazyflie_interfaces.msg import Status
from crazyflie_interfaces.srv import Arm, Land, NotifySetpointsStop, Takeoff
from geometry_msgs.msg import AccelStamped, Point, Pose, PoseStamped, Quaternion, Twist, Vector3
from motion_capture_tracking_interfaces.msg import NamedPose, NamedPoseArray
from outside_drone import TICK, Conditions, OutsideDrone
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Joy
from std_msgs.msg import Header
from std_srvs.srv import Trigger

NAME = "cf1"
SERVICES = {"takeoff": Takeoff, "land": Land, "notify_setpoints_stop": NotifySetpointsStop, "arm": Arm}
NO_ORIENTATION = dict.fromkeys("xyzw", float("nan"))
START = 100_000  # ms
SLACK = 20  # ms that a node may fall behind the clock
PATIENCE = 60  # s


def pose_of(position, orientation):
    return Pose(position=Point(**position), orientation=Quaternion(**orientation or NO_ORIENTATION))


class Server:
    def __init__(self, node, drone):
        self.drone = drone
        self.poses = node.create_publisher(NamedPoseArray, "/poses", qos_profile_sensor_data)
        self.pose = node.create_publisher(PoseStamped, "pose", 10)
        self.status = node.create_publisher(Status, "status", 10)
        node.create_subscription(Twist, "cmd_vel_legacy", self.hear, 10)
        for name, kind in SERVICES.items():
            node.create_service(kind, name, partial(self.answer, name))

    def hear(self, message):
        self.drone.send(message.linear.x, message.linear.y, message.linear.z, message.angular.z)

    def answer(self, service, request, response):
        if service in ("takeoff", "land"):
            self.drone.call(service, request.height, request.duration.sec + request.duration.nanosec / 1e9)
        else:
            self.drone.call(service)
        return response

    def publish(self, header, readings):
        if "mocap" in readings:
            pose = NamedPose(name=NAME, pose=pose_of(**readings["mocap"]))
            self.poses.publish(NamedPoseArray(header=header, poses=[pose]))
        if "onboardPose" in readings:
            self.pose.publish(PoseStamped(header=header, pose=pose_of(**readings["onboardPose"])))
        if "status" in readings:
            self.status.publish(Status(header=header, **readings["status"]))


class Flight:
    def __init__(self, conditions, pushes, turn_every, duration, dead_man_button):
        self.pushes, self.turn_every, self.duration = pushes, turn_every, duration
        self.node = node = rclpy.create_node("crazyflie_server", namespace=NAME)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(node)
        self.drone = OutsideDrone(Conditions(**conditions))
        self.server = Server(node, self.drone)
        self.milliseconds = START
        self.status = {"state": "grounded"}
        self.samples = []
        self.centred = Joy(axes=[0.0] * 8, buttons=[int(button == dead_man_button) for button in range(16)])
        self.clock = node.create_publisher(Clock, "/clock", 1)
        self.references = node.create_publisher(AccelStamped, "cmd_ref", 10)
        self.sticks = node.create_publisher(Joy, "joy", 10)
        self.bridge = {name: node.create_client(Trigger, f"crazyflie_bridge/{name}") for name in ("takeoff", "land")}
        node.create_subscription(FlightStatus, "flight_status", self.note_status, 10)
        followed = {"measurements/mocap": Measurement, "belief": Belief, "cmd_safe": AccelStamped}
        self.heard = dict.fromkeys(followed, 0)
        for topic, kind in followed.items():
            node.create_subscription(kind, topic, partial(self.note_stamp, topic), qos_profile_sensor_data, raw=True)

    def note_status(self, message):
        self.status = {"state": message.state, "reason": message.reason}

    def note_stamp(self, topic, serialized):
        """Decoding the whole message would take longer than the physics does."""
        seconds, nanoseconds = struct.unpack_from("<iI", serialized, 4)
        self.heard[topic] = seconds * 1000 + round(nanoseconds / 1e6)

    def header(self):
        stamp = Time(sec=self.milliseconds // 1000, nanosec=self.milliseconds % 1000 * 1_000_000)
        return Header(stamp=stamp, frame_id="world")

    def spin_until(self, is_done, within):
        deadline = time.monotonic() + within
        while not is_done():
            if time.monotonic() > deadline:
                return False
            self.executor.spin_once(timeout_sec=0.01)
        return True

    def tick(self, wait=1.0):
        """Says whether every node has kept up."""
        self.milliseconds += round(1000 * TICK)
        header, flown = self.header(), self.drone.tick()
        self.clock.publish(Clock(clock=header.stamp))
        self.server.publish(header, flown["readings"])
        if self.drone.ticks % 5 == 0:
            self.sticks.publish(self.centred)
        if self.samples or self.status["state"] != "grounded":
            self.samples.append({"time": self.drone.time, **self.status, "truth": flown["truth"]})
        return self.spin_until(lambda: min(self.heard.values()) >= self.milliseconds - SLACK, wait)

    def ask(self, request):
        """Time stands still until the answer comes."""
        answer = self.bridge[request].call_async(Trigger.Request())
        self.spin_until(answer.done, PATIENCE)
        return answer.result()

    def tick_while(self, *states):
        end = self.drone.time + 15
        while self.status["state"] in states:
            if self.drone.time > end:
                sys.exit(f"It is stuck: {self.status}")
            self.tick()

    def take_off(self):
        operator = self.references if self.pushes else self.sticks
        if not self.spin_until(operator.get_subscription_count, PATIENCE):
            sys.exit("Nothing listens to the operator.")
        deadline, refusal = time.monotonic() + PATIENCE, "The nodes are silent."
        while time.monotonic() < deadline:
            if self.tick(wait=0.1) and self.drone.ticks % 20 == 0 and self.bridge["takeoff"].service_is_ready():
                answer = self.ask("takeoff")
                if answer.success:
                    return
                refusal = answer.message
        sys.exit(refusal)

    def fly(self):
        self.take_off()
        self.tick_while("grounded")
        self.tick_while("taking_off")
        since = self.drone.time
        while self.status["state"] == "flying" and (elapsed := self.drone.time - since) < self.duration:
            if self.pushes:
                message = AccelStamped(header=self.header())
                x, y, z = map(float, self.pushes[int(elapsed / self.turn_every) % len(self.pushes)])
                message.accel.linear = Vector3(x=x, y=y, z=z)
                self.references.publish(message)
            self.tick()
        self.ask("land")
        self.tick_while("flying", "landing")
        return self.samples


rclpy.init()
print(json.dumps(Flight(**json.loads(sys.argv[1])).fly()))

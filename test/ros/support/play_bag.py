"""Plays the lines of read_bag.py with a best-effort /clock, and prints the beliefs that come back.

It goes as fast as the nodes follow and no faster, so that a busy machine changes nothing.
"""

import json
import sys
import time
from collections.abc import Callable

import rclpy
from belief_cbf.msg import Belief, Measurement
from builtin_interfaces.msg import Time
from client import load_type, profile
from rcl_interfaces.srv import GetParameters
from rclpy.executors import SingleThreadedExecutor
from rosgraph_msgs.msg import Clock

CLOCK_PERIOD_NS = 20_000_000
BELIEF_PERIOD = 0.0201
PATIENCE = 30


def seconds(stamp: Time) -> float:
    return float(stamp.sec + stamp.nanosec / 1e9)


class Player:
    def __init__(self, types: dict[str, str]) -> None:
        self.node = rclpy.create_node("player")
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.clock = self.node.create_publisher(Clock, "/clock", profile(best_effort=True))
        self.publishers = {
            topic: self.node.create_publisher(load_type(kind), topic, profile(latched=topic == "/tf_static"))
            for topic, kind in types.items()
        }
        self.ping = self.node.create_client(GetParameters, "ekf/get_parameters")
        self.belief_time: float | None = None
        self.measurements = 0
        self.node.create_subscription(Belief, "belief", self.on_belief, profile())
        self.node.create_subscription(Measurement, "measurements/mocap", self.on_measurement, profile())

    def on_belief(self, belief: Belief) -> None:
        self.belief_time = seconds(belief.header.stamp)
        fields = {"mean": list(belief.mean), "covariance": list(belief.covariance)}
        print(json.dumps({"time": self.belief_time, "lastMeasurement": seconds(belief.last_measurement), **fields}))

    def on_measurement(self, _: Measurement) -> None:
        self.measurements += 1

    def wait(self, done: Callable[[], bool], limit: float = PATIENCE) -> bool:
        deadline = time.monotonic() + limit
        while not done() and time.monotonic() < deadline:
            self.executor.spin_once(timeout_sec=0.05)
        return done()

    def tick(self, nanoseconds: int) -> None:
        self.clock.publish(Clock(clock=Time(sec=nanoseconds // 10**9, nanosec=nanoseconds % 10**9)))
        due = nanoseconds / 1e9 - BELIEF_PERIOD
        if not self.wait(lambda: self.belief_time is None or self.belief_time >= due):
            sys.exit(f"No belief came for {nanoseconds / 1e9}.")

    def send(self, topic: str, data: bytes) -> None:
        before = self.measurements
        self.publishers[topic].publish(data)
        # These count from their arrival, so the clock must not move on until they have been read.
        if topic == "/poses":
            self.wait(lambda: self.measurements > before, limit=2)
        elif topic == "/cmd_vel":
            self.wait(self.ping.call_async(GetParameters.Request()).done, limit=2)
        self.executor.spin_once(timeout_sec=0.05 if self.belief_time is None else 0)


def main() -> None:
    messages = [json.loads(line) for line in sys.stdin]
    rclpy.init()
    player = Player({topic: kind for _, topic, kind, _ in messages})
    heard = list(player.publishers.values())
    listeners = int(sys.argv[1])
    if not player.wait(
        lambda: player.clock.get_subscription_count() >= listeners and all(p.get_subscription_count() for p in heard)
    ):
        sys.exit("The nodes did not subscribe.")
    now = messages[0][0] - 1
    for _ in range(10):
        player.tick(now)
        player.wait(lambda: False, limit=0.05)
    for nanoseconds, topic, _, data in messages:
        while now < nanoseconds:
            now = min(now + CLOCK_PERIOD_NS, nanoseconds)
            player.tick(now)
        player.send(topic, bytes.fromhex(data))


main()

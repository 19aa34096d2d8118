"""A ROS node on rclpy that a test drives: one JSON request a line in, one JSON answer or message a line out."""

import json
import math
import sys
import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import serialize_message

NOT_FINITE = {"NaN": math.nan, "Infinity": math.inf, "-Infinity": -math.inf}


def load_type(name: str) -> Any:
    package, *_, kind = parts = name.split("/")
    return getattr(import_module(f"{package}.{parts[1] if len(parts) == 3 else 'msg'}"), kind)


def build(kind: Any, fields: dict[str, Any]) -> Any:
    message = kind()
    types = message.get_fields_and_field_types()
    for name, value in fields.items():
        item_type = types[name].removeprefix("sequence<").split("[")[0].split(",")[0].removesuffix(">")
        is_list = isinstance(value, list)
        setattr(message, name, [convert(item_type, item) for item in value] if is_list else convert(item_type, value))
    return message


def convert(type_name: str, value: Any) -> Any:
    if "/" in type_name:
        return build(load_type(type_name), value)
    return float(NOT_FINITE.get(value, value)) if type_name in ("double", "float") else value


def plain(value: Any) -> Any:
    if hasattr(value, "get_fields_and_field_types"):
        return {name: plain(getattr(value, name)) for name in value.get_fields_and_field_types()}
    if isinstance(value, bytes):
        return value[0]
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    return value if isinstance(value, (str, int, float)) else [plain(item) for item in value]


def profile(best_effort: bool = False, latched: bool = False) -> QoSProfile:
    return QoSProfile(
        depth=1000,
        reliability=ReliabilityPolicy.BEST_EFFORT if best_effort else ReliabilityPolicy.RELIABLE,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )


class Client:
    def __init__(self) -> None:
        self.node = rclpy.create_node("test_client")
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.entities: dict[int, Any] = {}
        self.services: dict[str, Any] = {}
        self.output = threading.Lock()

    def say(self, **line: Any) -> None:
        with self.output:
            print(json.dumps(line), flush=True)

    def advertise(self, key: int, kind: str, topic: str, qos: dict[str, bool]) -> None:
        self.entities[key] = self.node.create_publisher(load_type(kind), topic, profile(**qos))

    def subscribe(self, key: int, kind: str, topic: str, qos: dict[str, bool]) -> None:
        def forward(message: Any) -> None:
            self.say(key=key, message=plain(message))

        self.entities[key] = self.node.create_subscription(load_type(kind), topic, forward, profile(**qos))
        self.executor.wake()

    def publish(self, key: int, message: dict[str, Any]) -> None:
        self.entities[key].publish(build(self.entities[key].msg_type, message))

    def subscribers(self, key: int) -> int:
        return int(self.entities[key].get_subscription_count())

    def ends(self, topic: str) -> dict[str, list[str]]:
        def names(endpoints: list[Any]) -> list[str]:
            return [f"{end.node_namespace.rstrip('/')}/{end.node_name}" for end in endpoints]

        publishers = self.node.get_publishers_info_by_topic(topic)
        return {"from": names(publishers), "to": names(self.node.get_subscriptions_info_by_topic(topic))}

    def call(self, kind: str, name: str, request: dict[str, Any]) -> Any:
        service = load_type(kind)
        if name not in self.services:
            self.services[name] = self.node.create_client(service, name)
            self.executor.wake()
        if not self.services[name].wait_for_service(60):
            raise TimeoutError(f"no service {name}")
        # An answer is lost if the server has not yet discovered this client.
        for _ in range(12):
            response = self.services[name].call(build(service.Request, request), timeout_sec=5)
            if response is not None:
                return plain(response)
        raise TimeoutError(f"no answer from {name}")

    def serialize(self, kind: str, message: dict[str, Any]) -> str:
        return bytes(serialize_message(build(load_type(kind), message))).hex()

    def serve(self) -> None:
        threading.Thread(target=self.executor.spin, daemon=True).start()
        for line in sys.stdin:
            request = json.loads(line)
            method: Callable[..., Any] = getattr(self, request["method"])
            try:
                self.say(id=request["id"], result=method(*request["arguments"]))
            except Exception as error:
                self.say(id=request["id"], error=repr(error))


if __name__ == "__main__":
    rclpy.init()
    Client().serve()

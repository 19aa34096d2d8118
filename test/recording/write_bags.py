"""Writes bags with libraries that share no code with our reader. Standard input lists them, as JSON."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from rosbags.interfaces import Nodetype
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

OTHER_PACKAGES = {
    "motion_capture_tracking_interfaces/msg/NamedPose": "string name\ngeometry_msgs/Pose pose",
    "motion_capture_tracking_interfaces/msg/NamedPoseArray": "std_msgs/Header header\nNamedPose[] poses",
    "crazyflie_interfaces/msg/LogDataGeneric": "std_msgs/Header header\nuint32 timestamp\nfloat32[] values",
}
OURS = {f"belief_cbf/msg/{file.stem}": file.read_text() for file in (Path(__file__).parents[2] / "msg").glob("*.msg")}

STORE = get_typestore(Stores.ROS2_JAZZY)
for type_name, definition in (OTHER_PACKAGES | OURS).items():
    STORE.register(get_types_from_msg(definition, type_name))


def build(field: Any, value: Any) -> Any:
    """The value of a field, with zeros for whatever `value` leaves out."""
    kind, detail = field
    if kind == Nodetype.NAME:
        fields = STORE.fielddefs[detail][1]
        return STORE.types[detail](**{name: build(each, (value or {}).get(name)) for name, each in fields})
    if kind == Nodetype.BASE:
        if detail[0] == "string":
            return value or ""
        return float(value or 0) if detail[0].startswith("float") else value or 0
    element, length = detail
    items = [build(element, item) for item in value or [None] * length]
    is_numeric = element[0] == Nodetype.BASE and element[1][0] != "string"
    return np.array(items, dtype=element[1][0]) if is_numeric else items


def serialize(bag: Any, message: Any) -> bytes:
    if "hex" in message:
        return bytes.fromhex(message["hex"])
    built = build((Nodetype.NAME, message["type"]), message.get("message"))
    return bytes(STORE.serialize_cdr(built, message["type"], little_endian=not bag.get("bigEndian")))


def write_folder(bag: Any) -> None:
    writer = Writer(bag["path"], version=9, storage_plugin=StoragePlugin[bag.get("storage", "mcap").upper()])
    writer.set_compression(CompressionMode[bag.get("compression", "none").upper()], CompressionFormat.ZSTD)
    with writer:
        topics = {message["topic"]: message["type"] for message in bag["messages"]}
        connections = {topic: writer.add_connection(topic, kind, typestore=STORE) for topic, kind in topics.items()}
        for message in bag["messages"]:
            writer.write(connections[message["topic"]], int(message["time"]), serialize(bag, message))


def write_bare_mcap(bag: Any) -> None:
    with Path(bag["path"]).open("wb") as file:
        is_chunked = bag["chunks"] != "unchunked"
        compression = CompressionType[bag["chunks"].upper()] if is_chunked else CompressionType.NONE
        writer = McapWriter(file, chunk_size=100_000, compression=compression, use_chunking=is_chunked)
        writer.start("ros2")
        channels = {}
        for topic, kind in {message["topic"]: message["type"] for message in bag["messages"]}.items():
            schema = bag.get("schema") or STORE.generate_msgdef(kind, ros_version=2)[0]
            schema_id = writer.register_schema(kind, "ros2msg", schema.encode())
            channels[topic] = writer.register_channel(topic, "cdr", schema_id)
        for message in bag["messages"]:
            time = int(message["time"])
            writer.add_message(channels[message["topic"]], time, serialize(bag, message), time)
        writer.add_attachment(0, 0, "calibration", "text/plain", b"x" * 200_000)
        writer.finish()  # type: ignore[no-untyped-call]


for each_bag in json.load(sys.stdin):
    (write_bare_mcap if "chunks" in each_bag else write_folder)(each_bag)

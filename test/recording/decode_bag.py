"""Decodes every message of an MCAP bag by its own schemas, with rosbags and with mcap-ros2-support."""

import json
import sys
from collections import Counter
from pathlib import Path

from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

path = Path(sys.argv[1])
jazzy = get_typestore(Stores.ROS2_JAZZY)
by_rosbags = Counter()
unlike_jazzy = set()
with AnyReader([path]) as reader:
    for connection, _, data in reader.messages():
        message = reader.deserialize(data, connection.msgtype)
        # The schema must account for every byte, but for the padding at the end.
        assert 0 <= len(data) - len(reader.typestore.serialize_cdr(message, connection.msgtype)) < 4, connection.topic
        by_rosbags[connection.topic] += 1
    for name, (_, fields) in reader.typestore.fielddefs.items():
        if name in jazzy.fielddefs and fields != jazzy.fielddefs[name][1]:
            unlike_jazzy.add(name)
    latched = [
        connection.topic
        for connection in reader.connections
        if connection.ext.offered_qos_profiles[0].durability.name == "TRANSIENT_LOCAL"
    ]

by_mcap = Counter()
commands = []
with path.open("rb") as stream:
    indexed = make_reader(stream, decoder_factories=[DecoderFactory()])
    for _, channel, _, message in indexed.iter_decoded_messages():
        by_mcap[channel.topic] += 1
        if channel.topic.endswith("/filter_step"):
            commands.append(list(message.command))
    profile = indexed.get_header().profile
    chunks = len(indexed.get_summary().chunk_indexes)

result = {"rosbags": by_rosbags, "mcap": by_mcap, "latched": sorted(latched), "unlikeJazzy": sorted(unlike_jazzy)}
print(json.dumps({**result, "profile": profile, "chunks": chunks, "commands": commands}))

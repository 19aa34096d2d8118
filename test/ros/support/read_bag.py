"""read_bag.py BAG TOPIC...: prints those topics' messages as JSON lines, read by the `rosbags` library."""

import json
import sys
from pathlib import Path

from rosbags.rosbag2 import Reader

with Reader(Path(sys.argv[1])) as reader:
    wanted = [connection for connection in reader.connections if connection.topic in sys.argv[2:]]
    for connection, nanoseconds, data in reader.messages(wanted):
        print(json.dumps([nanoseconds, connection.topic, connection.msgtype, bytes(data).hex()]))

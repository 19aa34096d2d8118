"""A bad radio between network namespaces, for kernels without netem: it delays, drops and cuts real packets.

Arguments: delay in s, share lost, then NAMESPACE=ADDRESS for each end, which already has a tun device named air.
Lines of input: `time T` tells the simulated time, `cut A B` and `mend` break and restore a link, `count` prints counts.
"""

import collections
import ctypes
import fcntl
import json
import os
import random
import select
import socket
import struct
import sys
import time

TUNSETIFF, BARE_IP, CLONE_NEWNET = 0x400454CA, 0x1001, 0x40000000


def attach(namespace):
    with open(f"/run/netns/{namespace}") as handle:
        if ctypes.CDLL(None, use_errno=True).setns(handle.fileno(), CLONE_NEWNET) != 0:
            raise OSError(ctypes.get_errno(), f"cannot enter {namespace}")
    device = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH22x", b"air", BARE_IP))
    return device


delay, loss = float(sys.argv[1]), float(sys.argv[2])
ends = [argument.split("=") for argument in sys.argv[3:]]
devices = [attach(namespace) for namespace, _ in ends]
addresses = [socket.inet_aton(address) for _, address in ends]
chance = random.Random(1)
counts = {"passed": 0, "lost": 0, "cut": 0}
queue = collections.deque()
simulated, cut, unread = 0.0, set(), b""
print("Relaying.", flush=True)


def take(sender):
    packet = os.read(devices[sender], 65536)
    if packet[0] >> 4 != 4:
        return
    is_multicast = packet[16] >> 4 == 14
    for listener, address in enumerate(addresses):
        if listener == sender or not (is_multicast or packet[16:20] == address):
            continue
        fate = "cut" if {sender, listener} == cut else "lost" if chance.random() < loss else "passed"
        counts[fate] += 1
        if fate == "passed":
            queue.append((time.monotonic() + delay, simulated and simulated + delay, listener, packet))


while True:
    ready, _, _ = select.select([0, *devices], [], [], 0.005)
    for sender, device in enumerate(devices):
        if device in ready:
            take(sender)
    if 0 in ready:
        text = os.read(0, 65536)
        if not text:
            break
        *lines, unread = (unread + text).split(b"\n")
        for word, *values in map(bytes.split, lines):
            if word == b"time":
                simulated = float(values[0])
            elif word == b"count":
                print(json.dumps(counts), flush=True)
            else:
                cut = set(map(int, values))
    # By both clocks, or a simulation that runs slowly would see a shorter delay.
    while queue and queue[0][0] <= time.monotonic() and queue[0][1] <= simulated:
        _, _, listener, packet = queue.popleft()
        os.write(devices[listener], packet)

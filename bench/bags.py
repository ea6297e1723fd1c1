"""Learns a pendulum from bags that are mostly images, beside the rosbags package reading them."""

import argparse
import math
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

STORE = get_typestore(Stores.ROS2_JAZZY)
ROWS, STEP, EPOCH = 6000, 0.01, 1_700_000_000 * 10**9
ROWS_PER_IMAGE = 3
SILENT_ROWS = range(3000, 3400)  # The controller restarts, so there are no commands.
FORMS = [("MCAP", "NONE"), ("MCAP", "STORAGE"), ("SQLITE3", "NONE"), ("SQLITE3", "FILE")]
PROBLEM = """\
states:
  - {name: theta, joint: hinge, of: position, range: [-2, 2]}
  - {name: omega, joint: hinge, of: velocity, range: [-5, 5]}
inputs: [{name: torque, joint: hinge, limits: [-1.2, 1.2], weight: 0.5}]
cost: 10*theta^2 + omega^2
period: 0.02
system: {logs: [bag]}
solver: {lattice: [41, 41]}
"""


def new(kind: str, *fields: Any) -> object:
    return STORE.types[kind.replace("/", "/msg/")](*fields)


def messages(image_bytes: int) -> Iterator[tuple[str, str, int, object]]:
    """Yields each topic, type, time and message of a pendulum under random torques."""
    draw, theta, omega, torque = random.Random(1), 0.5, 0.0, 0.0
    pixels = np.random.default_rng(1).integers(0, 256, image_bytes, np.uint8)
    for row in range(ROWS):
        now = EPOCH + round(row * STEP * 1e9)
        header = new("std_msgs/Header", new("builtin_interfaces/Time", *divmod(now, 10**9)), "")
        readings = [theta + draw.gauss(0, 0.002), omega + draw.gauss(0, 0.02), 0.0]
        state = new("sensor_msgs/JointState", header, ["hinge"], *np.array(readings)[:, None])
        yield "/joint_states", "sensor_msgs/msg/JointState", now, state
        if row % 20 == 0:
            torque = draw.uniform(-1.2, 1.2)
        if row not in SILENT_ROWS:
            yield "/torque", "std_msgs/msg/Float64", now, new("std_msgs/Float64", torque)
        if row % ROWS_PER_IMAGE == 0:
            image = new("sensor_msgs/Image", header, 1, image_bytes, "mono8", 0, 1, pixels)
            yield "/camera", "sensor_msgs/msg/Image", now, image
        for _ in range(50):
            omega += STEP / 50 * (4 * torque - 9 * math.sin(theta) - 0.8 * omega)
            theta += STEP / 50 * omega


def write(folder: Path, gigabytes: float, storage: str, mode: str) -> None:
    shutil.rmtree(folder / "bag", ignore_errors=True)
    writer = Writer(folder / "bag", version=9, storage_plugin=StoragePlugin[storage])
    writer.set_compression(CompressionMode[mode], CompressionFormat.ZSTD)
    with writer:
        topics = {}
        for topic, kind, now, message in messages(int(gigabytes * 1e9 * ROWS_PER_IMAGE / ROWS)):
            if topic not in topics:
                topics[topic] = writer.add_connection(topic, kind, typestore=STORE)
            writer.write(topics[topic], now, STORE.serialize_cdr(message, kind))
    (folder / "rig.yaml").write_text(PROBLEM)


def read_with_peer(bag: Path) -> None:
    with AnyReader([bag]) as reader:
        wanted = [topic for topic in reader.connections if topic.topic != "/camera"]
        for topic, _, data in reader.messages(wanted):
            reader.deserialize(data, topic.msgtype)


def measure(*command: str | Path) -> str:
    """Returns a command's CPU time and its peak of resident memory."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    assert process.stderr
    notes = process.stderr.read().decode()
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(notes)
    return f"{usage.ru_utime + usage.ru_stime:.1f} s, {usage.ru_maxrss / 1024:.0f} MB"


def compare(gigabytes: float) -> None:
    print("| storage | compression | khjb learn | rosbags, only reading |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder, this = Path(name), (sys.executable, __file__)
        for storage, mode in FORMS:
            # In a process of its own, because a child's peak starts at its parent's.
            measure(*this, "--write", folder, f"--gigabytes={gigabytes}", "--form", storage, mode)
            ours = measure("bin/khjb", "learn", folder / "rig.yaml", "-o", folder / "rig.khjb")
            peer = measure(*this, "--peer", folder / "bag")
            print(f"| {storage.lower()} | {mode.lower()} | {ours} | {peer} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=2)
    parser.add_argument("--write", type=Path, help="only write a bag and rig.yaml to this folder")
    parser.add_argument("--form", nargs=2, default=FORMS[0], help="its storage and compression")
    parser.add_argument("--peer", type=Path, help="only read this bag with rosbags")
    options = parser.parse_args()
    if options.write:
        write(options.write, options.gigabytes, *options.form)
    elif options.peer:
        read_with_peer(options.peer)
    else:
        compare(options.gigabytes)


if __name__ == "__main__":
    main()

"""Usage: bags.py FOLDER. Writes the tests' motion into bags, with other people's writers."""

import math
import shutil
import sqlite3
import sys
from pathlib import Path

import mcap.writer
import numpy as np
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

ROWS, STEP, EPOCH = 300, 20_000_000, 1_700_000_000 * 10**9
OUT = Path(sys.argv[1])
STORE = get_typestore(Stores.ROS2_JAZZY)
STORE.register(get_types_from_msg("uint8 id\nstring<=9 label\nfloat32 amps", "rig/msg/Motor"))
STORE.register(
    get_types_from_msg(
        "int8 IDLE=0\nbool on\nfloat64[] none\nstd_msgs/Empty nothing\nMotor[] motors\n"
        "int16[3] counts\nstring[] notes\nfloat64 speed",
        "rig/msg/Status",
    )
)


def new(kind, *fields):
    return STORE.types[kind.replace("/", "/msg/")](*fields)


def motion(k):
    return round(1e6 * math.sin(k / 5)) / 1e6, 1.25 - k / 8, k % 7 / 4 - 0.5


def header(stamp):
    return new("std_msgs/Header", new("builtin_interfaces/Time", *divmod(stamp, 10**9)), "base")


def state(k, stamp, effort=0.0):
    angle, speed, _ = motion(k)
    order = slice(None, None, 1 if k % 2 else -1)  # The joints change places.
    arrays = [np.array([7.0, value][order]) for value in (angle, speed, effort)]
    return new("sensor_msgs/JointState", header(stamp), ["wrist", "hinge"][order], *arrays)


def array(*values):
    layout = new("std_msgs/MultiArrayLayout", [new("std_msgs/MultiArrayDimension", "j", 1, 1)], 0)
    return new("std_msgs/Float64MultiArray", layout, np.array(values))


def rig(
    rows=range(ROWS), stamp=lambda k: EPOCH + k * STEP, effort=False, late=0, more=lambda k: []
):
    """Yields each topic, receipt and message."""
    for k in rows:
        now, torque = EPOCH + k * STEP, motion(k)[2]
        yield "/effort_controller/commands", now, array(torque)
        yield "/joint_states", now + late * (k % 3), state(k, stamp(k), 2 * torque * effort)
        pixels = np.full(600, k % 256, np.uint8)
        yield "/camera", now, new("sensor_msgs/Image", header(now), 20, 30, "mono8", 0, 30, pixels)
        for topic, message in more(k):
            yield topic, now, message


def with_rosbags(name, messages, storage="MCAP", mode="NONE", little_endian=True):
    writer = Writer(OUT / name, version=9, storage_plugin=StoragePlugin[storage])
    writer.set_compression(CompressionMode[mode], CompressionFormat.ZSTD)
    with writer:
        topics = {}
        for topic, receipt, message in messages:
            kind = message.__msgtype__
            if topic not in topics:
                topics[topic] = writer.add_connection(topic, kind, typestore=STORE)
            data = STORE.serialize_cdr(message, kind, little_endian=little_endian)
            writer.write(topics[topic], receipt, data)


def with_mcap(name, messages, compression="ZSTD", **options):
    (OUT / name).parent.mkdir(exist_ok=True)
    with (OUT / name).open("wb") as file:
        packing = mcap.writer.CompressionType[compression]
        writer = mcap.writer.Writer(file, chunk_size=20_000, compression=packing, **options)
        writer.start("ros2")
        topics = {}
        for topic, receipt, message in messages:
            kind = message.__msgtype__
            if topic not in topics:
                definition, _ = STORE.generate_msgdef(kind, ros_version=2)
                schema = writer.register_schema(kind, "ros2msg", definition.encode())
                topics[topic] = writer.register_channel(topic, "cdr", schema)
            data = bytes(STORE.serialize_cdr(message, kind))
            writer.add_message(topics[topic], receipt, data, receipt)
        writer.add_attachment(0, 0, "robot.urdf", "text/xml", b"<robot/>")
        writer.finish()


def status(k):
    _, speed, torque = motion(k)
    motors = [new("rig/Motor", 1, "a" * (k % 5), 9), new("rig/Motor", 2, "b", torque)]
    counts = np.array([0, -k, 0], np.int16)
    empty = new("std_msgs/Empty")
    message = new("rig/Status", True, np.array([]), empty, motors, counts, ["x"] * (k % 3), speed)
    return [("/rig/status", message), ("/battery", new("std_msgs/Float64", 12 - k / 100))]


for storage in ("MCAP", "SQLITE3"):
    for mode in ("NONE", "FILE", "MESSAGE"):
        with_rosbags(f"{storage}_{mode}".lower(), rig(), storage, mode)
    with_rosbags(f"{storage.lower()}_custom", rig(more=status), storage)
for compression in ("NONE", "ZSTD", "LZ4"):
    with_mcap(f"{compression.lower()}.mcap", rig(), compression)
with_mcap("unchunked.mcap", rig(), use_chunking=False)
with_rosbags("big_endian", rig(), little_endian=False)
for part in range(12):
    with_mcap(f"split/split_{part}.mcap", rig(range(25 * part, 25 * part + 25)))
with_mcap("effort.mcap", rig(effort=True))
with_mcap("late.mcap", rig(late=4_000_000))
with_mcap("unstamped.mcap", rig(stamp=lambda k: 0))
with_mcap("simulated.mcap", rig(stamp=lambda k: (k + 1) * STEP // 2))
with_mcap("reset.mcap", rig(stamp=lambda k: (k % 150 + 1) * STEP))
with_mcap("states.mcap", (m for m in rig() if m[0] == "/joint_states"))
with_mcap("commands.mcap", (m for m in rig() if m[0] != "/joint_states"))
with_mcap("two_robots.mcap", rig(more=lambda k: [("/twin/joint_states", state(k + 9, EPOCH))]))

# Humble stores no definitions. A crash of the resilient preset leaves messages in the -wal file.
shutil.copy(OUT / "sqlite3_none/sqlite3_none.db3", OUT / "humble.db3")
db = sqlite3.connect(OUT / "humble.db3")
db.executescript("""
    DROP TABLE message_definitions;
    CREATE TABLE later AS SELECT * FROM messages WHERE id > 400;
    DELETE FROM messages WHERE id > 400;
    PRAGMA journal_mode = WAL;
    INSERT INTO messages SELECT * FROM later;
""")
(OUT / "crash #1?").mkdir()
for suffix in ("", "-wal"):
    shutil.copy(OUT / f"humble.db3{suffix}", OUT / f"crash #1?/bag_0.db3{suffix}")
db.close()

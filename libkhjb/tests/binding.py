"""libkhjb through ctypes, as a user would write it."""

import ctypes as c
import math
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PREFIX = ROOT / "build/libkhjb"
OK, MISUSE, REFUSED, BUSY, STOPPED = range(5)
WARN, ERROR = 1, 2

khjb = c.CDLL(str(PREFIX / "lib/libkhjb.so"))
khjb.khjb_error.restype = c.c_char_p


class Channel(c.Structure):
    _fields_ = [(name, c.c_char_p) for name in ("name", "joint", "quantity")]


class Description(c.Structure):
    _fields_ = [
        ("period", c.c_double),
        ("state_count", c.c_size_t),
        ("input_count", c.c_size_t),
        ("states", c.POINTER(Channel)),
        ("inputs", c.POINTER(Channel)),
    ]


def check(result):
    if result != OK:
        raise ValueError(khjb.khjb_error().decode())


def sized(values, kind=c.c_double):
    """Returns the two arguments that an array is passed as."""
    return (kind * len(values))(*values), c.c_size_t(len(values))


def text_of(states):
    """None starts a new run."""
    return "".join(",".join(map(repr, state or ())) + "\n" for state in states)


def by_command(policy, states):
    act = [ROOT / "bin/khjb", "act", policy]
    return list(map(float, subprocess.check_output(act, input=text_of(states), text=True).split()))


class Drive:
    """Settings are keywords, with __ for a dot."""

    def __init__(self, **settings):
        self.handle = c.c_uint64()
        check(khjb.khjb_drive_open(*self.listed(settings), c.byref(self.handle)))
        self.result = OK

    @staticmethod
    def listed(settings):
        pairs = ((name.replace("__", "."), str(value)) for name, value in settings.items())
        words, _ = sized([word.encode() for pair in pairs for word in pair], c.c_char_p)
        return words, c.c_size_t(len(settings))

    def set(self, **settings):
        check(khjb.khjb_drive_set(self.handle, *self.listed(settings)))

    def check(self, **settings):
        check(khjb.khjb_drive_check(self.handle, *self.listed(settings)))

    def limits(self):
        (least, count), (most, _) = (sized([0.0] * self.describe().input_count) for _ in range(2))
        check(khjb.khjb_drive_limits(self.handle, least, most, count))
        return list(least), list(most)

    def offer(self, data):
        check(khjb.khjb_drive_offer(self.handle, data, c.c_size_t(len(data))))

    def describe(self):
        description = Description()
        check(khjb.khjb_drive_describe(self.handle, c.byref(description)))
        return description

    def start(self):
        self.count = self.describe().input_count
        check(khjb.khjb_drive_start(self.handle))
        return self

    def update(self, *readings, elapsed=0.02):
        efforts = sized([float("nan")] * self.count)
        self.result = khjb.khjb_drive_update(
            self.handle, c.c_double(elapsed), *sized(readings), *efforts
        )
        return list(efforts[0])

    def stop(self):
        efforts = sized([float("nan")] * self.count)
        check(khjb.khjb_drive_stop(self.handle, *efforts))
        return list(efforts[0])

    def tell(self, function):
        level, text = c.c_int(), c.create_string_buffer(4096)
        check(function(self.handle, c.byref(level), text, c.c_size_t(len(text))))
        return level.value, text.value.decode()

    def status(self):
        return self.tell(khjb.khjb_drive_status)

    def log(self):
        return "\n".join(iter(lambda: self.tell(khjb.khjb_drive_message)[1], ""))

    def close(self):
        check(khjb.khjb_drive_close(self.handle))


def swing(update, seconds, step=0.001, motor=1):
    """Runs the true pendulum from hanging, and returns its states and efforts."""
    theta, speed, rows = math.pi, 0.0, []
    for _ in range(round(seconds / step)):
        [torque] = update(theta, speed, elapsed=step)
        rows.append((theta, speed, torque))
        speed += step * (5 * math.sin(theta) - 0.1 * speed + motor * torque)
        theta += step * speed
    return rows

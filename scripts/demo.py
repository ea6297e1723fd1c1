"""Learns a pendulum, a cartpole and a cart with two poles over ROS 2, and swings each up.

Name some of them to run only those. It starts the three nodes that are on PATH, and only
watches their topics.
"""

import ctypes
import math
import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState

ROOT = Path(__file__).resolve().parent.parent
OUTPUT = ROOT / "build" / "demo"
PATIENCE = 600.0  # seconds for one robot, on the slowest machine
LIVE = sys.stdout.isatty()


class DemoError(Exception):
    """A node has died or hung."""


@dataclass(frozen=True)
class Robot:
    """A problem, its hinges from the base outwards, and how long it is watched."""

    problem: str
    hinges: tuple[str, ...]
    seconds: float
    lean: int = -1  # the way along the rail that a positive angle leans


ROBOTS = {
    "pendulum": Robot("params/pendulum.yaml", ("hinge",), 8),
    "cartpole": Robot("params/cartpole.yaml", ("hinge",), 10),
    "two_poles": Robot("bench/cases/problems/two_poles.yaml", ("h1", "h2"), 8, lean=1),
}


@dataclass
class Pose:
    """Any robot at one time. Each angle is from upright, and spin is that of the fastest hinge."""

    time: float
    x: float
    angles: list[float]
    spin: float

    def upright(self) -> bool:
        return max(map(abs, self.angles)) < 0.1 and self.spin < 0.5 and abs(self.x) < 0.25

    def __str__(self) -> str:
        angles = " ".join(f"{angle:+.2f}" for angle in self.angles)
        return f"{self.time:4.1f} s  angle {angles} rad  cart {self.x:+.2f} m"

    def picture(self, lean: int) -> list[str]:
        """Draws six metres of rail, and poles of one. A character is twice as high as wide."""
        middle = 5 * len(self.angles)
        rows = [["-" if k == middle else " "] * 61 for k in range(2 * middle + 1)]
        x, height, marks = self.x, 0.0, []
        for angle in self.angles:
            for mark in "*********O":
                x, height = x + lean * math.sin(angle) / 10, height + math.cos(angle) / 10
                marks.append((mark, x, height))
        for mark, x, height in [*marks, ("#", self.x, 0.0)]:
            if 0 <= (column := round(30 + 10 * x)) <= 60:
                rows[round(middle - 5 * height)][column] = mark
        return ["".join(row) for row in rows]


class Watcher:
    """Shows the learner's progress, and then the robot."""

    def __init__(self, namespace: str, robot: Robot) -> None:
        self.robot = robot
        self.node = rclpy.create_node("demo", namespace=namespace)
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self.hear_report, 50)
        self.node.create_subscription(JointState, "joint_states", self.hear_state, 100)
        self.learner = f"{namespace}/learner"
        self.stage = ""
        self.pose = Pose(0.0, 0.0, [math.pi], 0.0)
        self.start: float | None = None
        self.shown = -math.inf
        self.drawn = 0  # lines that the next drawing replaces

    def draw(self, lines: list[str]) -> None:
        back = f"\x1b[{self.drawn}A" if self.drawn else ""
        print(back + "".join(f"  {line}\x1b[K\n" for line in lines), end="", flush=True)
        self.drawn = len(lines)

    def hear_report(self, report: DiagnosticArray) -> None:
        for status in report.status:
            values = {pair.key: pair.value for pair in status.values}
            if status.name != self.learner or "stage" not in values or self.pose.time > 0:
                continue
            stage, done, total = values["stage"], int(values["done"]), int(values["total"])
            if LIVE:
                self.draw([f"{stage} {100 * done // total}%" if total else stage])
            elif stage != self.stage:
                print(f"  {stage}", flush=True)
            self.stage = stage

    def hear_state(self, state: JointState) -> None:
        stamp = state.header.stamp.sec + 1e-9 * state.header.stamp.nanosec
        self.start = stamp if self.start is None else self.start
        positions = dict(zip(state.name, state.position, strict=True))
        angles = accumulate(positions[hinge] for hinge in self.robot.hinges)
        self.pose = Pose(
            stamp - self.start,
            positions.get("slider", 0.0),
            [math.remainder(angle, math.tau) for angle in angles],
            max(abs(state.velocity[state.name.index(hinge)]) for hinge in self.robot.hinges),
        )
        if self.pose.time > 0 and self.pose.time - self.shown >= (0.035 if LIVE else 1.0):
            self.shown = self.pose.time
            if LIVE:
                self.draw([*self.pose.picture(self.robot.lean), str(self.pose)])
            else:
                print(f"  {self.pose}", flush=True)


def stop_with_parent() -> None:
    """Has the kernel end this child, even if the demo is killed outright."""
    set_parent_death_signal = 1
    ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGTERM)


@contextmanager
def running(name: str, namespace: str, *settings: str) -> Iterator[subprocess.Popen[bytes]]:
    """Runs a node that speaks up only about errors."""
    command = [name, "--ros-args", "--log-level", "error", "-r", f"__ns:={namespace}"]
    command += ["-r", f"/clock:={namespace}/clock"]
    for setting in settings:
        command += ["-p", setting]
    with subprocess.Popen(command, preexec_fn=stop_with_parent) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


def swing_up(robot: str) -> bool:
    """Runs one robot, and returns whether it ends upright."""
    print(f"{robot}: learning from MuJoCo's answers to probes", flush=True)
    namespace = f"/demo_{os.getpid()}/{robot}"
    seconds = ROBOTS[robot].seconds
    problem, policy = f"problem:={ROOT / ROBOTS[robot].problem}", OUTPUT / f"{robot}.khjb"
    # In lockstep the outcome does not depend on how busy the machine is.
    settings = {
        "simulator": [problem, "stepping:=lockstep", "speed:=1"],
        "learner": [problem, f"output:={policy}"],
        "controller": ["use_sim_time:=true"],
    }
    watcher = Watcher(namespace, ROBOTS[robot])
    deadline = time.monotonic() + PATIENCE
    with ExitStack() as stack:
        stack.callback(watcher.node.destroy_node)
        nodes = {n: stack.enter_context(running(n, namespace, *s)) for n, s in settings.items()}
        while watcher.pose.time < seconds:
            rclpy.spin_once(watcher.node, timeout_sec=0.1)
            for name, process in nodes.items():
                if process.poll() is not None:
                    raise DemoError(f"the {name} ended with status {process.returncode}")
            if time.monotonic() > deadline:
                raise DemoError(f"the {robot} took over {PATIENCE:g} s; see {OUTPUT / 'log'}")
    outcome = "is upright" if watcher.pose.upright() else "is NOT upright"
    print(f"{robot} {outcome} after {seconds:g} s; its policy is {os.path.relpath(policy)}\n")
    return watcher.pose.upright()


def main() -> int:
    """Returns 0 only if every robot ends upright."""
    robots = sys.argv[1:] or list(ROBOTS)
    if not set(robots) <= set(ROBOTS):
        print(f"usage: demo.py [{' | '.join(ROBOTS)}]...", file=sys.stderr)
        return 2
    OUTPUT.mkdir(parents=True, exist_ok=True)
    # The demo's commands must never reach a real robot.
    theirs = os.environ.get("ROS_DOMAIN_ID")
    os.environ["ROS_DOMAIN_ID"] = random.choice([str(d) for d in range(1, 102) if str(d) != theirs])
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":  # It has only this, which later ones warn of.
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    os.environ["ROS_LOG_DIR"] = str(OUTPUT / "log")
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        outcomes = [swing_up(robot) for robot in robots]
    except DemoError as error:
        print(f"demo: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        rclpy.shutdown()
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())

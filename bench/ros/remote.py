"""The controller node, asked by a robot that reports joint states and waits for each command."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO

import rclpy
from builtin_interfaces.msg import Time
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

PATIENCE = 30.0  # seconds


class Remote:
    """It acts as product.Act does, over ROS 2."""

    def __init__(self, joints: list[str], speeds: bool, log: IO[str]) -> None:
        self.log = log
        self.node = rclpy.create_node("rig")
        self.joints, self.speeds = joints, speeds
        self.states = self.node.create_publisher(JointState, "joint_states", 10)
        self.commands: list[list[float]] = []
        self.node.create_subscription(Float64MultiArray, "commands", self.hear, 100)
        self.steps, self.step = 0, 0.0

    def hear(self, command: Float64MultiArray) -> None:
        self.commands.append(list(command.data))

    def reset(self, step: float) -> None:
        """The stamps start again, which the controller takes for a new run."""
        self.steps, self.step = 0, step

    def ask(self, state: list[float], seconds: float) -> list[float] | None:
        self.steps += 1
        message = JointState(name=self.joints, position=state[0::2])
        message.velocity = state[1::2] if self.speeds else []
        whole, rest = divmod(round(self.steps * self.step * 1e9), 10**9)
        message.header.stamp = Time(sec=whole, nanosec=rest)
        self.states.publish(message)
        deadline = time.monotonic() + seconds
        while not self.commands and time.monotonic() < deadline:
            rclpy.spin_once(self.node, timeout_sec=0.1)
        return self.commands.pop(0) if self.commands else None

    def act(self, state: list[float]) -> list[float]:
        command = self.ask(state, PATIENCE)
        if command is None:
            raise SystemExit("the controller stopped answering")
        return command

    def alarmed(self) -> bool:
        """Returns whether the controller has found fault with the robot since the last call."""
        said = self.log.read()
        print(said, end="", file=sys.stderr)
        return "model says" in said

    def connect(self) -> None:
        """Waits until the controller answers, and drops those answers."""
        self.reset(100.0)
        rest = [0.0] * (2 * len(self.joints))
        if not any(self.ask(rest, 1) for _ in range(int(PATIENCE))):
            raise SystemExit("the controller does not answer")
        for _ in range(20):
            rclpy.spin_once(self.node, timeout_sec=0.05)
        self.commands.clear()


@contextmanager
def controlling(policy: Path, joints: list[str], speeds: bool) -> Iterator[Remote]:
    """Keeps a controller node running for the length of a with block."""
    command = ["controller", "--ros-args", "--log-level", "warn", "-p", f"policy:={policy}"]
    rclpy.init()
    with (
        NamedTemporaryFile("w") as written,
        Path(written.name).open() as log,
        subprocess.Popen([*command, "-p", f"timeout:={PATIENCE}"], stderr=written) as controller,
    ):
        try:
            remote = Remote(joints, speeds, log)
            remote.connect()
            yield remote
        finally:
            controller.terminate()
            rclpy.shutdown()

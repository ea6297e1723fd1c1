"""A robot's end of joint_states and commands, in rclpy."""

import time
from typing import Any

from builtin_interfaces.msg import Time
from peer import Peer
from rclpy.qos import QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray


def stamp_at(seconds: float) -> Time:
    whole, rest = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=rest)


def seconds_of(stamp: Time) -> float:
    return stamp.sec + 1e-9 * stamp.nanosec


class Robot:
    """Joints are given as name=position, or name=(position, velocity)."""

    def __init__(
        self,
        peer: Peer,
        period: float = 0.01,
        qos: QoSProfile | int = 100,
        listens: QoSProfile | int | None = 1000,
    ) -> None:
        self.peer, self.period, self.time = peer, period, 100.0
        self.publisher = peer.node.create_publisher(JointState, "joint_states", qos)
        self.commands: list = []
        if listens:
            self.listen(listens)

    def listen(self, qos: QoSProfile | int) -> None:
        self.commands = self.peer.collect(Float64MultiArray, "commands", qos)

    def state(self, **joints: Any) -> JointState:
        """Returns the message of the next period."""
        self.time += self.period
        state = JointState(name=list(joints))
        state.header.stamp = stamp_at(self.time)
        for value in joints.values():
            position, *velocity = value if isinstance(value, tuple) else (value,)
            state.position.append(position)
            state.velocity.extend(velocity)
        return state

    def tell(self, **joints: Any) -> None:
        self.publisher.publish(self.state(**joints))

    def answer(self) -> list[float]:
        """Waits for the oldest command that has not been looked at."""
        self.peer.until(lambda: self.commands, "a command")
        return list(self.commands.pop(0).data)

    def ask(self, **joints: Any) -> list[float]:
        self.tell(**joints)
        return self.answer()

    def connect(self, **joints: Any) -> "Robot":
        """Repeats a state until it is answered, and forgets the answers."""
        next_try = 0.0

        def answered() -> bool:
            nonlocal next_try
            if not self.commands and time.monotonic() > next_try:
                next_try = time.monotonic() + 0.05
                self.tell(**joints)
            return bool(self.commands)

        self.peer.until(answered, "a first command")
        self.rest(0.1)
        return self

    def rest(self, seconds: float = 0.3) -> list[list[float]]:
        """Returns all the commands that have come by the end of a silence."""
        self.peer.pause(seconds)
        commands = [list(command.data) for command in self.commands]
        self.commands.clear()
        return commands

    def drain(self) -> list[list[float]]:
        """Returns all the commands that come until there is a silence."""
        commands = self.rest(0)
        while more := self.rest():
            commands += more
        return commands

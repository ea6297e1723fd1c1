"""Follows a policy through the C library's drive, which watches for a robot that is at fault."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from binding import ERROR, Drive
from contract import Vector


class Watched:
    """It acts as product.Act does, until it finds a fault. From then on it gives no effort."""

    def __init__(self, policy: Path) -> None:
        self.drive = Drive(policy=policy, max_wait=60, mismatch="safe")
        self.step = 0.0

    def reset(self, step: float) -> None:
        """Starts a run whose steps last this many seconds."""
        self.step = step
        self.drive.start().status()

    def act(self, state: Vector) -> Vector:
        """The robot reports no speeds if the policy needs none."""
        readings = state if self.drive.describe().state_count == len(state) else state[::2]
        efforts: Vector = self.drive.update(*readings, elapsed=self.step)
        return efforts

    def alarmed(self) -> bool:
        """Returns whether it has found a fault in this run."""
        return bool(self.drive.status()[0] == ERROR)


@contextmanager
def driving(policy: Path) -> Iterator[Watched]:
    """Keeps a drive open for the length of a with block."""
    watched = Watched(policy)
    try:
        yield watched
    finally:
        watched.drive.close()

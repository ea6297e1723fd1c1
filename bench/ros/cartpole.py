"""The shipped cartpole in MuJoCo's own stepper, with the flaws of a real rig."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import mujoco
import numpy as np

MODEL = Path(__file__).resolve().parents[2] / "models" / "cartpole.xml"
SPANS = np.array([6.0, math.tau])  # that the encoders cover: the rail, and one turn
RUN, HOLD = 10.0, 2.0  # seconds


@dataclass(frozen=True)
class Flaws:
    """How the rig differs from what was learned."""

    delay: int = 0  # periods from a state to its command taking effect
    bits: int = 0  # of the encoders, or 0 for exact states; speeds are differences of readings
    mass: float = 1.0  # a factor on every mass and inertia


class Cartpole:
    """States are (x, ẋ, θ, θ̇)."""

    def __init__(self, flaws: Flaws, start: Sequence[float]) -> None:
        self.flaws = flaws
        self.model = mujoco.MjModel.from_xml_path(str(MODEL))
        self.model.body_mass[:] *= flaws.mass
        self.model.body_inertia[:] *= flaws.mass
        self.data = mujoco.MjData(self.model)
        mujoco.mj_setConst(self.model, self.data)
        self.data.qpos[:], self.data.qvel[:] = start[0::2], start[1::2]
        self.period = self.model.opt.timestep
        self.last_reading = self.data.qpos - self.period * self.data.qvel

    def measure(self) -> list[float]:
        positions, speeds = self.data.qpos, self.data.qvel
        if self.flaws.bits:
            count = SPANS / 2**self.flaws.bits
            positions = count * np.round(positions / count)
            speeds = (positions - self.last_reading) / self.period
            self.last_reading = positions
        return [float(value) for pair in zip(positions, speeds, strict=True) for value in pair]

    def upright(self) -> bool:
        x, angle = self.data.qpos
        spin = self.data.qvel[1]
        return bool(
            abs(math.remainder(angle, math.tau)) < 0.1 and abs(spin) < 0.5 and abs(x) < 0.25
        )

    def holds(self, policy: Callable[[list[float]], float]) -> bool:
        """Makes a run, and returns whether the pole is upright all through its end."""
        pending = deque([0.0] * self.flaws.delay)
        while self.data.time < RUN:
            pending.append(policy(self.measure()))
            self.data.ctrl[0] = pending.popleft()
            mujoco.mj_step(self.model, self.data)
            if self.data.time > RUN - HOLD and not self.upright():
                return False
        return True

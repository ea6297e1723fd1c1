"""The outside tasks. Each has a problem file of its own name in params/."""

import importlib
from dataclasses import dataclass

from contract import Environment


@dataclass(frozen=True)
class Task:
    """An environment, how it is scored, and the figures to compare with."""

    adapter: str  # module.Class
    argument: str
    episodes: int
    target: float
    published: float

    def open(self) -> Environment:
        """Imports only this task's simulator, so that the others need not be installed."""
        module, name = self.adapter.split(".")
        environment: Environment = getattr(importlib.import_module(module), name)(self.argument)
        return environment


GYMNASIUM = "adapt_gymnasium.Gymnasium"
DM_CONTROL = "adapt_dm_control.DmControl"
REALAIGYM = "adapt_realaigym.RealAIGym"

TASKS = {
    "gymnasium_pendulum": Task(GYMNASIUM, "Pendulum-v1", 750, -140, -151.3),
    "gymnasium_mountain_car": Task(GYMNASIUM, "MountainCarContinuous-v0", 100, 96.7, 96.67),
    "dm_control_pendulum": Task(DM_CONTROL, "pendulum", 100, 830, 838),
    "dm_control_cartpole": Task(DM_CONTROL, "cartpole", 100, 870, 883),
    "dm_control_acrobot": Task(DM_CONTROL, "acrobot", 100, 694, 663),
    "dm_control_two_poles": Task(DM_CONTROL, "cartpole two_poles", 100, 700, 219),
    "dm_control_three_poles": Task(DM_CONTROL, "cartpole three_poles", 100, 500, 165),
    "realaigym_acrobot": Task(REALAIGYM, "acrobot", 100, 0.58, 0.655),
    "realaigym_pendubot": Task(REALAIGYM, "pendubot", 100, 0.58, 0.682),
    "realaigym_leaderboard": Task(REALAIGYM, "pendubot leaderboard", 100, 0.682, 0.682),
}

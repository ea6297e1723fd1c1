"""What the harness needs of somebody else's environment."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Protocol

Vector = Sequence[float]


class Controller(Protocol):
    """A policy, followed through one episode at a time."""

    def act(self, state: Vector) -> Vector:
        """Returns the input for one step of the environment."""

    def reset(self, step: float) -> None:
        """Starts an episode whose steps last this many seconds."""


@dataclass
class Score:
    """A task's figure, with whatever else the table says about it."""

    value: float
    remark: str
    sound: bool = True  # It meets the task's conditions other than the figure.


class Environment(Protocol):
    """A simulator that khjb samples, and that scores the policy."""

    def sample(self, state: Vector, inputs: Vector) -> Vector:
        """Returns the next state, or the derivative: whichever the task's problem file expects."""

    def score(self, controller: Controller, seeds: range) -> Score:
        """Runs an episode for each seed."""


def mean_return(episode: Callable[[int], float], seeds: range) -> Score:
    """Returns the mean of the episodes' returns."""
    returns = [episode(seed) for seed in seeds]
    error = stdev(returns) / len(returns) ** 0.5 if len(returns) > 1 else float("nan")
    remark = f"seeds {seeds[0]}–{seeds[-1]}, standard error {error:.2g}, worst {min(returns):.4g}"
    return Score(fmean(returns), remark)

"""The true pendulum and cartpole, and the rule that scores every controller alike."""

import csv
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CASES = Path(__file__).resolve().parents[1] / "cases"
RK4_STEP = 0.005

# States and inputs are floats, or a peer's symbols. The last argument supplies sin and cos.
Dynamics = Callable[[Sequence[Any], Any, Any], list[Any]]
Cost = Callable[[Sequence[Any], Any, Any], Any]
Controller = Callable[[list[float]], float]


@dataclass(frozen=True)
class Robot:
    """A system with its cost, and how a run of it is scored."""

    name: str
    dynamics: Dynamics
    cost: Cost
    limit: float
    period: float
    duration: float
    angle: int  # The state after it is its speed.

    def step(self, x: Sequence[Any], u: Any, h: float, lib: Any = math) -> list[Any]:
        """Return the state after one step of RK4."""

        def slope(towards: Sequence[Any], by: float) -> list[Any]:
            return self.dynamics([a + by * b for a, b in zip(x, towards, strict=True)], u, lib)

        k1 = self.dynamics(x, u, lib)
        k2 = slope(k1, h / 2)
        k3 = slope(k2, h / 2)
        k4 = slope(k3, h)
        return [x[i] + h / 6 * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]) for i in range(len(x))]

    def starts(self) -> list[list[float]]:
        """Return the starts on which it is scored."""
        rows = csv.reader((CASES / f"{self.name}_starts.csv").read_text().splitlines()[1:])
        return [[float(cell) for cell in row] for row in rows]

    def run(self, start: list[float], controller: Controller) -> tuple[float, bool]:
        """Return a run's cost, and whether it settles."""
        x, cost = start, 0.0
        for _ in range(round(self.duration / self.period)):
            u = max(-self.limit, min(self.limit, controller(x)))
            cost += self.period * self.cost(x, u, math)
            for _ in range(round(self.period / RK4_STEP)):
                x = self.step(x, u, RK4_STEP)
        upright = abs(math.remainder(x[self.angle], math.tau)) < 0.1
        centred = self.angle == 0 or abs(x[0]) < 0.25
        return cost, upright and centred and abs(x[self.angle + 1]) < 0.5

    def score(self, new_controller: Callable[[], Controller], runs: int = 0) -> dict[str, float]:
        """Return the mean cost and the share that settle, over all starts or the first few."""
        results = [self.run(x, new_controller()) for x in self.starts()[: runs or None]]
        return {
            "cost": sum(cost for cost, _ in results) / len(results),
            "settled": sum(settled for _, settled in results) / len(results),
        }


def pendulum_dynamics(x: Sequence[Any], u: Any, lib: Any) -> list[Any]:
    """Return the derivative of (θ, θ̇)."""
    return [x[1], (4.905 * lib.sin(x[0]) - 0.1 * x[1] + u) / 0.3342]


def pendulum_cost(x: Sequence[Any], u: Any, lib: Any) -> Any:
    """Return q + r."""
    return 60 * (1 - lib.cos(x[0])) + x[1] ** 2 + 0.5 * u**2


def cartpole_dynamics(x: Sequence[Any], u: Any, lib: Any) -> list[Any]:
    """Return the derivative of (x, ẋ, θ, θ̇)."""
    sin, coupling = lib.sin(x[2]), 0.25 * lib.cos(x[2])
    force, torque = u - 0.05 * x[1] - 0.25 * sin * x[3] ** 2, 2.4525 * sin - 0.05 * x[3]
    determinant = 0.1763 - coupling**2
    cart, pole = 0.1763 * force + coupling * torque, coupling * force + torque
    return [x[1], cart / determinant, x[3], pole / determinant]


def cartpole_cost(x: Sequence[Any], u: Any, lib: Any) -> Any:
    """Return q + r."""
    tip = 10 * (x[0] - lib.sin(x[2])) ** 2 + 100 * (lib.cos(x[2]) - 1) ** 2
    return tip + x[1] ** 2 + x[3] ** 2 + 0.2 * u**2


PENDULUM = Robot("pendulum", pendulum_dynamics, pendulum_cost, 1.5, 0.02, 5, 0)
CARTPOLE = Robot("cartpole", cartpole_dynamics, cartpole_cost, 7, 0.005, 10, 2)

"""Finds the best known costs of the 3-D quadrotor by multi-start IPOPT, and prints them as CSV.

Each start is solved over the whole run, on the true equations, with the pillar as a hard
constraint. The guesses pass either side of the pillar, and straight to the goal.
"""

import math
from pathlib import Path
from typing import Any

import casadi
import numpy as np
import yaml
from numpy.typing import NDArray

Array = NDArray[np.float64]

PROBLEM = Path(__file__).resolve().parents[2] / "params" / "quadrotor_3d.yaml"
FUNCTIONS = {name: getattr(casadi, name) for name in ("sin", "cos", "tan", "sqrt")}
WAYPOINTS = [(-1.5, 1.2), (-1.5, -1.2), (0.0, 0.0)]  # x and y, half way there
GUESS_SECONDS = 1.5  # that a guess takes to reach the goal
HOVER = 0.5 * 9.81 / 4  # N, from each rotor
STARTS = 10


def draw_starts() -> Array:
    """Return one start at rest exactly behind the pillar, and moving ones mostly behind it."""
    low = np.array([-4.5, -1.5, -1.5, -0.6, -0.6, -math.pi, -2, -2, -1.5, -3, -3, -1])
    high = -low
    high[0] = -3
    starts = np.random.default_rng(0).uniform(low, high, (STARTS, len(low)))
    starts[0] = [-3] + [0] * 11
    starts[-2:, 0] *= -1
    return starts.round(3)


class Transcription:
    """Multiple shooting, with one step of RK4 for each period."""

    def __init__(self, spec: dict[str, Any]) -> None:
        x, u = casadi.SX.sym("x", len(spec["states"])), casadi.SX.sym("u", len(spec["inputs"]))
        names = {entry["name"]: x[i] for i, entry in enumerate(spec["states"])}
        names |= {entry["name"]: u[j] for j, entry in enumerate(spec["inputs"])}

        def read(text: str) -> Any:
            return eval(text.replace("^", "**"), FUNCTIONS | names)

        h = self.period = spec["period"]
        self.steps = round(spec["run"]["duration"] / h)
        f = casadi.Function("f", [x, u], [casadi.vertcat(*map(read, spec["system"]["equations"]))])
        k1 = f(x, u)
        k2 = f(x + h / 2 * k1, u)
        k3 = f(x + h / 2 * k2, u)
        after = x + h / 6 * (k1 + 2 * k2 + 2 * k3 + f(x + h * k3, u))
        effort = sum(entry["weight"] * u[j] ** 2 for j, entry in enumerate(spec["inputs"]))
        larger, smaller = spec["constraints"][0].split(">")
        outputs = [after, h * (read(spec["cost"]) + effort), read(larger) - read(smaller)]
        step = casadi.Function("step", [x, u], outputs).map(self.steps)

        self.opti = opti = casadi.Opti()
        self.x = opti.variable(x.numel(), self.steps + 1)
        self.u, self.start = opti.variable(u.numel(), self.steps), opti.parameter(x.numel())
        ends, costs, margins = step(self.x[:, :-1], self.u)
        opti.minimize(casadi.sum2(costs))
        opti.subject_to([self.x[:, 0] == self.start, self.x[:, 1:] == ends, margins >= 0])
        for j, entry in enumerate(spec["inputs"]):
            opti.subject_to(opti.bounded(entry["limits"][0], self.u[j, :], entry["limits"][1]))
        opti.subject_to(opti.bounded(-1.5, self.x[4, :], 1.5))  # The angles are singular at π/2.
        quiet = {"print_level": 0, "sb": "yes", "max_iter": 150, "tol": 1e-6}
        opti.solver("ipopt", {"print_time": False, "detect_simple_bounds": True}, quiet)

    def solve(self, start: Array, waypoint: tuple[float, float]) -> float:
        """Return the cost of the local optimum, or infinity."""
        middle = start / 2
        middle[:2] = waypoint
        times, knots = self.period * np.arange(self.steps + 1), GUESS_SECONDS * np.arange(3) / 2
        guess = [np.interp(times, knots, [a, b, 0]) for a, b in zip(start, middle, strict=True)]
        self.opti.set_value(self.start, start)
        self.opti.set_initial(self.x, np.array(guess))
        self.opti.set_initial(self.u, HOVER)
        try:
            return float(self.opti.solve().value(self.opti.f))
        except RuntimeError:
            return math.inf


def main() -> None:
    """Print each start with the least of its costs."""
    spec = yaml.safe_load(PROBLEM.read_text())
    transcription = Transcription(spec)
    print(*(state["name"] for state in spec["states"]), "best_known", sep=",")
    for start in draw_starts():
        best = min(transcription.solve(start, waypoint) for waypoint in WAYPOINTS)
        print(*start, f"{best:.4f}", sep=",", flush=True)


if __name__ == "__main__":
    main()

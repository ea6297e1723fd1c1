"""A problem file's true system and cost, read and integrated without any of khjb's code."""

import csv
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import mujoco
import yaml
from scipy.integrate import odeint

Vector = Sequence[float]
Formula = Callable[..., Any]

FUNCTIONS = {name: value for name, value in vars(math).items() if not name.startswith("_")}


def formula(text: object, names: Sequence[str] = ()) -> Formula:
    """Compile one of the repository's own formulas, which but for ^ are Python."""
    body = str(text).replace("^", "**")
    compiled: Formula = eval(f"lambda {', '.join(names)}: {body}", FUNCTIONS.copy())
    return compiled


def number(text: object) -> float:
    """Read a number, which may be a formula such as -pi/4."""
    return float(formula(text)())


def limits(entry: dict[str, Any]) -> tuple[float, float]:
    """Return the limits of a state or an input."""
    low, high = entry.get("limits", ["-inf", "inf"])
    return number(low), number(high)


class TrueSystem:
    """One problem, with the starts and best known costs in the CSV file beside it."""

    def __init__(self, path: Path) -> None:
        spec = yaml.safe_load(path.read_text())
        self.states, self.inputs = spec["states"], spec["inputs"]
        self.period, self.duration = number(spec["period"]), number(spec["run"]["duration"])
        names = [state["name"] for state in self.states]
        self.state_cost = formula(spec["cost"], names)
        self.until = formula(spec.get("until", False), names)
        self.conditions = [formula(text, names) for text in spec.get("constraints", [])]
        self.state_limits = [limits(state) for state in self.states]
        self.input_limits = [limits(entry) for entry in self.inputs]
        self.weights = [number(entry["weight"]) for entry in self.inputs]
        self.rates: Formula | None = None
        if equations := spec["system"].get("equations"):
            arguments = names + [entry["name"] for entry in self.inputs]
            self.rates = formula(f"[{', '.join(map(str, equations))}]", arguments)
        else:
            self.model = mujoco.MjModel.from_xml_path(str(path.parent / spec["system"]["mujoco"]))
            self.data = mujoco.MjData(self.model)
        rows = list(csv.DictReader(path.with_suffix(".csv").read_text().splitlines()))
        self.starts = [[float(row[name]) for name in names] for row in rows]
        self.best_known = [float(row["best_known"]) for row in rows]

    def wrap(self, x: Vector) -> Vector:
        """Bring each angle within ±π."""
        pairs = zip(x, self.states, strict=True)
        return [math.remainder(v, math.tau) if state.get("periodic") else v for v, state in pairs]

    def cost(self, x: Vector, u: Vector) -> float:
        """Return the cost of one period, taken at its start."""
        effort = sum(weight * value**2 for weight, value in zip(self.weights, u, strict=True))
        return float(self.period * (self.state_cost(*self.wrap(x)) + effort))

    def allows(self, x: Vector) -> bool:
        """Report whether a state keeps every limit and constraint."""
        pairs = zip(x, self.state_limits, strict=True)
        within = all(low <= value <= high for value, (low, high) in pairs)
        return within and all(holds(*self.wrap(x)) for holds in self.conditions)

    def step(self, x: Vector, u: Vector) -> Vector:
        """Return the state after one period under a held input."""
        if rates := self.rates:
            span = [0, self.period]
            path = odeint(lambda y, _: rates(*y.tolist(), *u), x, span, mxstep=100_000)
            return list(map(float, path[-1]))
        # The models list their positions, and then their velocities.
        self.data.qpos, self.data.qvel, self.data.ctrl = x[: self.model.nq], x[self.model.nq :], u
        mujoco.mj_step(self.model, self.data, round(self.period / self.model.opt.timestep))
        return [*map(float, self.data.qpos), *map(float, self.data.qvel)]

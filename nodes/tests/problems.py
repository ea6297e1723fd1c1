"""Small problems, and answers to them that do not come from the nodes."""

import math
import subprocess
from pathlib import Path

import pytest
from peer import ROOT

# Two integrators, whose optimal policy is u = -a and v = -sqrt(weight) b.
INTEGRATORS = """
states:
  - {{name: a, joint: {first},  of: position, range: [-2, 2]}}
  - {{name: b, joint: on, of: position, range: [-2, 2]}}
inputs:
  - {{name: u, joint: {first},  limits: [-10, 10], weight: 1}}
  - {{name: v, joint: on, limits: [-10, 10], weight: 1}}
cost: a^2 + {weight}*b^2
period: {period}
system: {{equations: [u, v]}}
solver: {{{solver}, lookahead: off}}
"""
# What makes a policy of 60 MB, quickly.
LARGE = "lattice: [3900, 3900], tau: 0.5, horizon: 0.5, levels: 2"


def integrators(
    weight: float = 4, first: str = "y", period: float = 0.01, solver: str = "centres: 2000"
) -> str:
    return INTEGRATORS.format(weight=weight, first=first, period=period, solver=solver)


def near(*values: float) -> object:
    """Allows for the hold over a period, which the closed form leaves out."""
    return pytest.approx(list(values), rel=0.02, abs=1e-6)


def shipped(name: str, solver: str) -> str:
    """Returns one of params/, with other settings for the solver."""
    text = (ROOT / "params" / f"{name}.yaml").read_text().replace("../", f"{ROOT}/")
    return f"{text}solver: {{{solver}}}\n"


def pendulum(solver: str = "centres: 4000, samples: 64") -> str:
    return shipped("pendulum", f"{solver}, lookahead: off")


def pendulum_rate(theta: float, speed: float, torque: float) -> list[float]:
    return [speed, (4.905 * math.sin(theta) - 0.1 * speed + torque) / 0.3342]


def learn(problem: Path) -> Path:
    """Learns without ROS."""
    policy = problem.with_suffix(".reference.khjb")
    subprocess.run([ROOT / "bin" / "khjb", "learn", problem, "-o", policy], check=True)
    return policy


def act(policy: Path, *state: float) -> list[float]:
    """Returns a policy's input without ROS."""
    line = ",".join(map(repr, state)) + "\n"
    answer = subprocess.check_output([ROOT / "bin" / "khjb", "act", policy], input=line, text=True)
    return [float(word) for word in answer.split(",")]

"""Runs a few episodes of the quickest task, and checks RealAIGym's rule against closed forms."""

import subprocess
import sys
from pathlib import Path

import adapt_realaigym as realaigym
import numpy as np
import pytest

HERE = Path(__file__).parent


def test_gymnasium_pendulum_swings_up(tmp_path: Path) -> None:
    problem = tmp_path / "quick.yaml"
    text = (HERE / "../../params/gymnasium_pendulum.yaml").read_text().split("\nsolver:")[0]
    problem.write_text(text.replace("../bench/outside", str(HERE)) + "\nsolver: {seconds: 1}\n")
    options = ["--problem", problem, "--policies", tmp_path, "--first-seed=1000", "--episodes=4"]
    command = [sys.executable, HERE / "table.py", "gymnasium_pendulum", *options]
    name, mean = subprocess.check_output(command, text=True).splitlines()[-1].split("|")[1:3]
    assert name.strip() == "gymnasium_pendulum"
    assert -100 < float(mean) < 0  # One swing too many in one episode would cost 30.


def test_realaigym_rule() -> None:
    # The straight arm turns at 1 rad/s, and stops at the top. The torque is ±0.01 by turns.
    times = np.arange(5001) * 0.002
    states = np.zeros((5001, 4))
    states[:, 0], states[:, 2] = np.minimum(times, np.pi), times < np.pi
    found = realaigym.criteria(states, 0.01 * (-1.0) ** np.arange(5000), driven=0)
    costs = [np.arccos(-0.9), 0.01 * np.pi, 0.001, 0.02, np.pi]
    assert list(found.values()) == pytest.approx(costs, rel=1e-3)
    score = 1 - np.tanh(np.pi * np.array(costs) / [20, 60, 20, 0.1, 400]).mean()
    assert realaigym.leaderboard_score(found) == pytest.approx(score, abs=1e-3)

    states[-1, 0] = 0
    assert realaigym.leaderboard_score(realaigym.criteria(states, np.zeros(5000), 0)) == 0


@pytest.mark.parametrize(("robot", "torques"), [("pendubot", [2, 0]), ("acrobot", [0, 2])])
def test_realaigym_robot_obeys_the_equations_of_its_urdf(robot: str, torques: list[float]) -> None:
    try:
        environment = realaigym.RealAIGym(robot)
    except SystemExit as absent:
        pytest.skip(str(absent))
    a, b, va, vb = state = [4.0, -3.5, 3.0, -7.0]  # The angles are past the URDF's limits.
    m1, m2, length, r2 = 0.52346, 0.625568, 0.2, 0.255693
    inertia1, inertia2 = 0.031887 + m1 * length**2, 0.05087 + m2 * r2**2
    coupling, lower = m2 * length * r2, 9.81 * m2 * r2 * np.sin(a + b)
    shared = inertia2 + coupling * np.cos(b)
    mass = [[inertia1 + m2 * length**2 + 2 * shared - inertia2, shared], [shared, inertia2]]
    bias = [
        9.81 * (m1 + m2) * length * np.sin(a) + lower - coupling * np.sin(b) * vb * (2 * va + vb),
        lower + coupling * np.sin(b) * va**2,
    ]
    expected = [va, vb, *np.linalg.solve(mass, np.subtract(torques, bias))]
    assert environment.sample(state, [2]) == pytest.approx(expected, rel=1e-3)

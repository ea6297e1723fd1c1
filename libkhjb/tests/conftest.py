"""Policies, and their efforts by `khjb act`."""

import subprocess
from functools import cache
from pathlib import Path

import pytest
from binding import ROOT, Drive

PENDULUM = """
states:
  - {{name: theta, joint: {joint}, of: position, periodic: true}}
  - {{name: speed, joint: {joint}, of: velocity, range: [-10, 10], measured: {measured}}}
inputs: [{{name: torque, joint: {joint}, limits: [-3, 3], weight: {weight}}}]
cost: 10*(1 - cos(theta)) + 0.1*speed^2
period: 0.02
system: {{equations: [speed, 5*sin(theta) - 0.1*speed + torque]}}
solver: {{centres: 2500, lookahead: 0.4}}
"""


@pytest.fixture(scope="session")
def learn(tmp_path_factory):
    @cache
    def learn(weight=0.1, joint="hinge", measured="true") -> Path:
        problem = tmp_path_factory.mktemp("policy") / "problem.yaml"
        problem.write_text(PENDULUM.format(weight=weight, joint=joint, measured=measured))
        policy = problem.with_suffix(".khjb")
        subprocess.run([ROOT / "bin/khjb", "learn", problem, "-o", policy], check=True)
        return policy

    return learn


@pytest.fixture
def policy(learn):
    return learn()


@pytest.fixture
def drive(policy):
    """Returns a function that opens a drive. By default, each cycle waits for its answer."""
    opened = []

    def make(**settings):
        opened.append(Drive(**({"policy": policy, "max_wait": 60} | settings)))
        return opened[-1]

    yield make
    for each in opened:
        each.close()

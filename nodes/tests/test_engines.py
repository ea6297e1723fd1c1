"""A policy learned in one physics engine controls the other, over ROS."""

import json
import math
import os
import subprocess

import problems
import pytest
from peer import ROOT
from sensor_msgs.msg import JointState

PERIOD, STEPS = 0.005, 2000
START = [0.5, 0.0, 3.0, 0.0]


def cartpole(engine):
    text = problems.shipped("cartpole", "centres: 100000, lookahead: off")
    if engine == "gazebo":
        return text.replace("mujoco:", "gazebo:").replace("cartpole.xml", "cartpole.urdf")
    return text


def rate_of_cost(state, force):
    (x, theta), (x_dot, theta_dot) = state.position, state.velocity
    place = 10 * (x - math.sin(theta)) ** 2 + 100 * (math.cos(theta) - 1) ** 2
    return place + x_dot**2 + theta_dot**2 + 0.2 * force**2


@pytest.mark.skipif(bool(os.environ.get("NO_GAZEBO")), reason="NO_GAZEBO is set")
@pytest.mark.parametrize(("home", "away"), [("mujoco", "gazebo"), ("gazebo", "mujoco")])
def test_a_policy_costs_the_same_in_the_other_engine(peer, learned, home, away):
    policy = learned(cartpole(home))
    starts = peer.write("starts.csv", ",".join(map(str, START)))
    run = ["run", peer.write("home.yaml", cartpole(home)), policy, "--starts", starts, "--json"]
    at_home = json.loads(subprocess.check_output([ROOT / "bin" / "khjb", *run]))["mean_cost"]

    heard = peer.collect(JointState, "joint_states", 10 * STEPS)
    problem = peer.write("away.yaml", cartpole(away))
    peer.start("simulator", problem=problem, stepping="lockstep", speed=5, start=START)
    peer.until(lambda: heard, "the first state")
    peer.start("controller", policy=policy, use_sim_time=True)

    def step(state):
        stamp, first = state.header.stamp, heard[0].header.stamp
        return round((stamp.sec - first.sec + 1e-9 * (stamp.nanosec - first.nanosec)) / PERIOD)

    for reached in range(100, STEPS + 1, 100):
        peer.until(lambda reached=reached: step(heard[-1]) >= reached, f"step {reached}")
    states = {step(state): state for state in heard}
    # A state reports the effort of the period that led to it.
    cost = PERIOD * sum(rate_of_cost(states[k], states[k + 1].effort[0]) for k in range(STEPS))
    print(f"{cost=} {at_home=}")
    assert cost == pytest.approx(at_home, rel=0.02)
    (x, theta), (_, theta_dot) = states[STEPS].position, states[STEPS].velocity
    assert abs(math.remainder(theta, math.tau)) < 0.1
    assert abs(theta_dot) < 0.5
    assert abs(x) < 0.25

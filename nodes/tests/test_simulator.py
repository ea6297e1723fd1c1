"""The simulator, against the pendulum's equation."""

import math

import problems
import pytest
from khjb_msgs.msg import Probes, Samples
from problems import pendulum_rate
from robot import seconds_of
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray


def test_probes_are_answered_and_foreign_ones_are_not(peer):
    problem = peer.write("problem.yaml", problems.pendulum())
    simulator = peer.start("simulator", problem=problem, stepping="none")
    answers = peer.collect(Samples, "samples")
    publisher = peer.node.create_publisher(Probes, "probes", 10)
    names = {"state_names": ["theta", "theta_dot"], "input_names": ["torque"]}

    def ask():
        publisher.publish(Probes(batch=1, problem="another", **names, states=[0, 0], inputs=[0]))
        publisher.publish(Probes(batch=2, **names, states=[0, 0, 0], inputs=[0]))
        publisher.publish(Probes(batch=3, **names, states=[0.5, -2, 3, 1], inputs=[0, 1.5]))

    peer.node.create_timer(0.05, ask)
    peer.until(lambda: len(answers) > 1)
    assert {answer.batch for answer in answers} == {3}
    expected = pendulum_rate(0.5, -2, 0) + pendulum_rate(3, 1, 1.5)
    assert list(answers[0].derivatives) == pytest.approx(expected, rel=1e-6)
    simulator.says("ignoring probes: they are for another problem")
    assert peer.node.count_publishers("joint_states") == 0


def test_lockstep_takes_one_step_for_each_good_command(peer):
    problem = peer.write("problem.yaml", problems.integrators())
    simulator = peer.start("simulator", problem=problem, stepping="lockstep", start=[1, -1])
    states, ticks = peer.collect(JointState, "joint_states"), peer.collect(Clock, "/clock")
    commands = peer.node.create_publisher(Float64MultiArray, "commands", 10)
    peer.until(lambda: len(states) > 2 and commands.get_subscription_count())
    start = states[0].header.stamp
    for step in range(1, 4):
        for data in ([1.0], [math.nan, 0.0], [2.0, -50.0]):
            commands.publish(Float64MultiArray(data=data))
        due = seconds_of(start) + 0.01 * step - 1e-9
        peer.until(lambda due=due: seconds_of(states[-1].header.stamp) > due)
        assert list(states[-1].position) == pytest.approx([1 + 0.02 * step, -1 - 0.1 * step])
    assert (states[-1].name, list(states[-1].effort)) == (["y", "on"], [2, -10])
    peer.until(lambda: ticks and ticks[-1].clock == states[-1].header.stamp)
    assert simulator.trigger("reset").success
    peer.until(lambda: states[-1].header.stamp == start)
    assert list(states[-1].position) == [1, -1]


def test_real_time_needs_no_controller_and_starts_hanging(peer):
    states = peer.collect(JointState, "joint_states")
    peer.start("simulator", problem=peer.write("problem.yaml", problems.pendulum()))
    peer.until(lambda: len(states) > 10)
    steps = seconds_of(states[10].header.stamp) - seconds_of(states[0].header.stamp)
    assert steps == pytest.approx(0.2)
    assert states[10].position[0] == pytest.approx(math.pi)

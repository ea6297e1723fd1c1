"""Outputs, limits and the safe effort."""

import math
from itertools import pairwise

import problems
import pytest
from problems import act, near
from robot import Robot
from std_msgs.msg import Float64


def test_the_safe_effort_follows_a_timeout_and_control_resumes(peer, integrators):
    controller = peer.start("controller", policy=integrators, safe_effort=[0.5, -1], timeout=0.4)
    robot = Robot(peer).connect(y=0.1, on=0.1)
    peer.until(lambda: any(list(c.data) == [0.5, -1] for c in robot.commands))
    level, _ = controller.reports("no longer reported")
    assert level == 2
    robot.commands.clear()
    robot.tell(y=0.1, on=0.1)
    peer.until(lambda: any(list(c.data) == near(-0.1, -0.2) for c in robot.commands))


def test_the_array_follows_the_joints_parameter(peer, integrators):
    controller = peer.start("controller", policy=integrators, timeout=60, joints="[on, n, y]")
    robot = Robot(peer).connect(y=0.0, on=0.0)
    assert robot.ask(y=0.1, on=0.2) == near(-0.4, 0, -0.1)
    assert "deactivate it first" in controller.set("joints", ["y", "on"]).reason
    assert controller.change("deactivate")
    assert 'must include "on"' in controller.set("joints", ["y"]).reason
    assert controller.set("joints", ["y", "on"]).successful
    assert controller.change("activate")
    assert robot.drain()[-1] == [0, 0, 0]
    assert robot.ask(y=0.1, on=0.2) == near(-0.1, -0.4)


def test_each_joint_can_have_a_topic_of_its_own(peer, integrators):
    topics = ["model/rig/joint/y/cmd_force", "model/rig/joint/on/cmd_force"]
    controller = peer.start("controller", policy=integrators, timeout=60, command_topics=topics)
    robot = Robot(peer)
    heard = [peer.collect(Float64, topic) for topic in topics]
    peer.node.create_timer(0.01, lambda: robot.tell(y=0.1, on=0.2))
    peer.until(lambda: all(heard))
    assert [efforts[0].data for efforts in heard] == near(-0.1, -0.4)
    controller.stop()
    assert robot.rest(0.1) == []
    assert [efforts[-1].data for efforts in heard] == [0, 0]


def test_the_nodes_own_limits_hold(peer, integrators):
    controller = peer.start("controller", policy=integrators, timeout=60, effort_limit=[1, 0.25])
    robot = Robot(peer).connect(y=0.0, on=0.0)
    assert robot.ask(y=0.5, on=0.5) == near(-0.5, -0.25)
    assert robot.ask(y=0.0, on=0.0) == near(0, 0)
    assert controller.set("rate_limit", 10).successful
    ramp = [robot.ask(y=-0.5, on=-0.5) for _ in range(4)]
    assert ramp == [near(0.1, 0.1), near(0.2, 0.2), near(0.3, 0.25), near(0.4, 0.25)]
    peer.node.create_timer(0.01, lambda: robot.tell(y=-0.5, on=-0.5))
    _, values = controller.reports("controlling", saturation=lambda share: share == "1")
    assert float(values["rate (Hz)"]) > 0
    assert 0 < float(values["latency (ms)"]) <= float(values["worst latency (ms)"])
    assert float(values["state age (ms)"]) >= 0
    assert float(values["value"]) == pytest.approx(0.25 + 2 * 0.25, rel=0.35)  # a² + 2b²


def test_what_happens_outside_the_box_is_a_parameter(peer, integrators):
    controller = peer.start("controller", policy=integrators, timeout=60, safe_effort=0.125)
    robot = Robot(peer).connect(y=0.0, on=0.0)
    assert robot.ask(y=2.5, on=0.0) == act(integrators, 2.5, 0.0)
    assert all(map(math.isfinite, robot.ask(y=1.7e308, on=-1.7e308)))
    assert controller.reports("outside", outside=lambda state: state == "a")[0] > 0
    assert controller.set("outside", "safe").successful
    assert robot.ask(y=2.5, on=0.0) == [0.125, 0.125]
    assert robot.ask(y=0.1, on=0.0) == near(-0.1, 0)
    assert controller.set("outside", "deactivate").successful
    assert robot.ask(y=0.0, on=-2.5) == [0.125, 0.125]
    robot.tell(y=0.1, on=0.0)
    assert all(command == [0.125, 0.125] for command in robot.drain())
    peer.until(lambda: controller.state() == "inactive")


def test_calibration_turns_states_and_efforts(peer, pendulum):
    calibration = {"calibration__hinge__offset": "pi", "calibration__hinge__sign": -1}
    controller = peer.start("controller", policy=pendulum, timeout=60, **calibration)
    robot = Robot(peer, 0.02).connect(hinge=(0.0, 0.0))
    [expected] = act(pendulum, 0.03, 0.1)
    assert abs(expected) > 0.1
    assert robot.ask(hinge=(math.pi - 0.03, -0.1)) == pytest.approx([-expected])
    assert 'did you mean "hinge"' in controller.set("calibration.hnge.offset", 1.0).reason


def test_excitation_is_off_unless_asked_for_then_smooth_and_bounded(peer):
    problem = peer.write("problem.yaml", problems.integrators())
    controller = peer.start("controller", problem=problem, timeout=60, effort_limit=[5, 0.1])
    robot = Robot(peer)
    peer.until(robot.publisher.get_subscription_count)
    robot.tell(y=0.0, on=0.0)
    assert robot.rest() == []
    assert controller.set("excitation.frequency", 5).successful
    assert controller.set("excitation.amplitude", 1).successful
    robot.connect(y=0.0, on=0.0)
    first, second = zip(*(robot.ask(y=0.0, on=0.0) for _ in range(300)), strict=True)
    assert 0.5 < max(map(abs, first)) <= 1
    assert max(abs(b - a) for a, b in pairwise(first)) <= 0.3  # 1.5 × 2 × 10 glides a second
    assert max(map(abs, second)) == 0.1
    assert robot.ask(y=0.0, on=1.9) == [0, 0]
    assert robot.ask(y=0.0, on=1.5) == [0, 0]
    controller.reports("b is near the edge")
    assert [robot.ask(y=0.0, on=1.0) for _ in range(5)][-1] != [0, 0]

"""What real robots send."""

import math
import signal
import subprocess
import time

import problems
import pytest
from builtin_interfaces.msg import Time
from peer import BEST_EFFORT, ROOT
from problems import act, near
from rclpy.qos import QoSProfile, ReliabilityPolicy
from robot import Robot, stamp_at
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

NAN = math.nan


def test_joints_are_matched_by_name_in_every_message(peer, integrators):
    peer.start("controller", policy=integrators, timeout=60)
    robot = Robot(peer).connect(y=0.0, on=0.0)
    assert robot.ask(y=0.1, on=0.2) == near(-0.1, -0.4)
    assert robot.ask(on=0.1, y=0.2) == near(-0.2, -0.2)
    assert robot.ask(wheel=NAN, on=-0.2, gripper=7.0, y=0.3) == near(-0.3, 0.4)


def test_joints_from_separate_publishers_are_merged(peer, integrators):
    peer.start("controller", policy=integrators, timeout=60)
    robot = Robot(peer).connect(y=0.0, on=0.0)
    other = Robot(peer)
    other.time = 5000.0  # Its clock is its own.
    other.connect(y=0.0, on=0.0)
    robot.tell(y=0.0)
    other.tell(on=0.0)
    robot.rest()
    for value in (0.1, 0.2, -0.3):
        robot.tell(y=value)
        other.tell(on=value)
        assert robot.answer() == near(-value, -2 * value)
    assert robot.rest() == []


def test_one_silent_joint_brings_the_safe_effort(peer, integrators):
    controller = peer.start("controller", policy=integrators, timeout=0.5)
    robot = Robot(peer).connect(y=0.1, on=0.1)
    peer.node.create_timer(0.01, lambda: robot.tell(y=0.1))
    peer.until(lambda: robot.commands and list(robot.commands[-1].data) == [0, 0])
    controller.says('joint "on" has not been reported')


def test_two_publishers_of_one_joint_are_warned_of(peer, integrators):
    controller = peer.start("controller", policy=integrators, timeout=60)
    first = Robot(peer).connect(y=0.0, on=0.0)
    Robot(peer).connect(y=0.0, on=0.0)
    assert "two publishers" not in controller.log()  # So far it looks like a restart.
    first.tell(y=0.0, on=0.0)
    controller.says('two publishers report joint "y"')


def test_a_missing_value_is_never_taken_for_zero(peer, pendulum):
    controller = peer.start("controller", policy=pendulum, timeout=60)
    robot = Robot(peer, 0.02).connect(hinge=(0.0, 0.0))
    for _ in range(20):
        robot.tell(hinge=0.1)
    robot.tell(wheel=(0.0, 0.0), hinge=0.1)
    robot.tell(hinge=(NAN, 0.0))
    robot.tell(hinge=(0.1, math.inf))
    unused = robot.state(hinge=(0.02, 0.1))
    unused.effort = [NAN]
    robot.publisher.publish(unused)
    assert robot.answer() == act(pendulum, 0.02, 0.1)
    assert robot.rest() == []
    for reason in ("has 1 values for 2 names", "its position is NaN", "its velocity is +Inf"):
        controller.says(reason)
    assert controller.log().count("velocity has 0 values for 1 names") == 1


def test_only_periodic_states_are_wrapped(peer, pendulum):
    peer.start("controller", policy=pendulum, timeout=60)
    robot = Robot(peer, 0.02).connect(hinge=(0.0, 0.0))
    for angle, speed in [(0.03, -0.1), (3.14, 7.0), (-3.14, 7.0)]:
        for turns in (0, 1, -1000):
            expected = pytest.approx(act(pendulum, angle, speed), abs=1e-4)
            assert robot.ask(hinge=(angle + turns * math.tau, speed)) == expected
    assert robot.ask(hinge=(0.0, 0.05)) != pytest.approx(robot.ask(hinge=(0.0, 0.05 + math.tau)))


def test_a_best_effort_publisher_is_heard_and_a_mismatch_is_logged(peer, integrators):
    controller = peer.start("controller", policy=integrators, timeout=60)
    robot = Robot(peer, qos=BEST_EFFORT).connect(y=0.0, on=0.0)
    assert robot.ask(y=0.1, on=0.1) == near(-0.1, -0.2)
    latched = QoSProfile(depth=1, durability=1, reliability=ReliabilityPolicy.RELIABLE)
    peer.collect(Float64MultiArray, "commands", latched)
    controller.says(f"a subscriber to {peer.namespace}/commands has an incompatible QoS")


def test_only_states_that_are_due_are_answered(peer, integrators):
    peer.start("controller", policy=integrators, timeout=60)
    robot = Robot(peer).connect(y=0.0, on=0.0)
    robot.period = 0.001
    for k in range(1, 51):
        robot.tell(y=k / 1000, on=0.0)
    assert [robot.answer() for _ in range(5)] == [near(-k / 100, 0) for k in range(1, 6)]
    assert robot.rest() == []


def test_states_without_stamps_go_by_their_arrival(peer, integrators):
    peer.start("controller", policy=integrators, timeout=60)
    robot = Robot(peer).connect(y=0.0, on=0.0)
    for value in (0.1, 0.2, 0.3):
        robot.publisher.publish(JointState(name=["y", "on"], position=[value, 0.0]))
        assert robot.answer() == near(-value, 0)
        peer.pause(0.02)


def test_control_carries_on_through_a_late_clock_a_pause_and_a_reset(peer, integrators):
    controller = peer.start("controller", policy=integrators, use_sim_time=True, timeout=0.5)
    robot = Robot(peer).connect(y=0.1, on=0.1)
    assert robot.answer() == [0, 0]  # Without /clock the watchdog goes by the wall.
    clock = peer.node.create_publisher(Clock, "/clock", 1)
    peer.until(clock.get_subscription_count)

    def run_from(start: float) -> None:
        robot.time = start
        for _ in range(10):
            clock.publish(Clock(clock=stamp_at(robot.time)))
            robot.tell(y=0.1, on=0.1)
            peer.pause(0.01)
        assert robot.rest(0.1)[-1] == near(-0.1, -0.2)

    run_from(1000.0)
    assert robot.rest(0.8) == []  # Nothing expires in a pause.
    run_from(0.0)
    run_from(robot.time)
    clock.publish(Clock(clock=stamp_at(robot.time + 1)))
    assert robot.answer() == [0, 0]  # Time runs on, and the states do not.
    assert controller.state() == "active"


def test_a_speed_that_is_not_measured_may_be_absent(peer, learned):
    policy = learned(problems.pendulum().replace("of: velocity,", "of: velocity, measured: false,"))
    peer.start("controller", policy=policy, timeout=60.0)
    robot = Robot(peer, period=0.02).connect(hinge=math.pi)
    theta, speed = math.pi, 0.0
    for _ in range(500):
        (torque,) = robot.ask(hinge=theta)
        for _ in range(20):
            speed += 0.001 * problems.pendulum_rate(theta, speed, torque)[1]
            theta += 0.001 * speed
    assert math.cos(theta) > 0.999 and abs(speed) < 0.1
    line = subprocess.check_output([ROOT / "bin/khjb", "act", policy], input="0.01,\n", text=True)
    assert float(line) < 0


def test_stamps_that_crawl_are_counted_by_arrival(peer, integrators):
    controller = peer.start("controller", policy=integrators, timeout=1)
    robot, start = Robot(peer), time.monotonic()

    def tell():
        seconds = time.monotonic() - start
        state = robot.state(y=0.01 * math.sin(seconds), on=0.0)
        state.header.stamp = Time(sec=int(seconds), nanosec=int(seconds % 1 * 1e6))
        robot.publisher.publish(state)

    peer.node.create_timer(0.02, tell)
    level, _ = controller.reports("counted by arrival", rate=lambda rate: float(rate) > 10)
    assert level == 1
    controller.says("nanosec is in nanoseconds")


def test_states_that_queued_in_a_stall_are_not_answered(peer, integrators):
    """While the process is stopped, no middleware can stamp what arrives."""
    controller = peer.start("controller", policy=integrators, timeout=0.5)
    robot = Robot(peer).connect(y=0.1, on=0.0)
    controller.popen.send_signal(signal.SIGSTOP)
    peer.pause(0.1)
    for _ in range(20):
        robot.tell(y=-0.1, on=0.0)
    peer.pause(1)
    controller.popen.send_signal(signal.SIGCONT)
    peer.until(lambda: any(list(command.data) == [0, 0] for command in robot.commands))
    assert all(command[0] <= 0 for command in robot.drain())
    robot.tell(y=0.2, on=0.0)
    peer.until(lambda: robot.commands and list(robot.commands[-1].data) == near(-0.2, 0))

"""The motor stops, or the status says that it may not have. The peer is best-effort."""

import math
import signal
import time
from itertools import pairwise

import pytest
import rclpy
from lifecycle_msgs.msg import State, TransitionEvent
from peer import BEST_EFFORT
from problems import near
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import Parameter
from robot import Robot, stamp_at
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64MultiArray

WARN, ERROR = 1, 2
SAFE = [0, 0]


class Forwarder:
    """What the graph shows of ros2_control's ForwardCommandController."""

    def __init__(self, peer, **parameters):
        self.peer, self.commands = peer, []
        self.node = rclpy.create_node("effort_controller", namespace=peer.namespace)
        for name, value in parameters.items():
            self.node.declare_parameter(name, value)
        self.events = self.node.create_publisher(TransitionEvent, "~/transition_event", 10)
        self.node.create_subscription(
            Float64MultiArray, "commands", lambda m: self.commands.append(list(m.data)), BEST_EFFORT
        )
        peer.executor.add_node(self.node)

    def become(self, state, controller, report):
        """Repeats the event until the controller reports it."""
        event = TransitionEvent(goal_state=State(label=state))
        timer = self.peer.node.create_timer(0.05, lambda: self.events.publish(event))
        level, _ = controller.reports(report)
        timer.cancel()
        return level

    def leave(self):
        self.peer.executor.remove_node(self.node)
        self.node.destroy_node()


@pytest.fixture
def forward(peer):
    made = []

    def make(**parameters):
        defaults = {"joints": ["y", "on"], "interface_name": "effort"}
        made.append(
            Forwarder(peer, **(parameters if "joint" in parameters else defaults | parameters))
        )
        return made[-1]

    yield make
    for forwarder in made:
        forwarder.leave()


def wobble(peer, robot, y=0.0):
    """Reports a robot that is nearly at rest, and returns the timer."""
    return peer.node.create_timer(
        0.01, lambda: robot.tell(y=y + 1e-6 * math.sin(robot.time), on=0.0)
    )


def safe_efforts(robot):
    return sum(list(command.data) == SAFE for command in robot.commands)


@pytest.mark.parametrize("how", ["deactivate", signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_the_safe_effort_is_repeated_and_then_there_is_silence(peer, integrators, how):
    controller = peer.start("controller", policy=integrators, timeout=60)
    robot = Robot(peer, listens=BEST_EFFORT).connect(y=0.1, on=0.1)
    peer.node.create_timer(0.01, lambda: robot.tell(y=0.1, on=0.1))
    assert robot.answer() == near(-0.1, -0.2)
    assert controller.change(how) if how == "deactivate" else controller.stop(how) == 0
    peer.until(lambda: safe_efforts(robot) >= 10)
    commands = robot.drain()
    assert all(command == SAFE for command in commands[commands.index(SAFE) :])
    assert robot.rest(0.5) == []


def test_a_start_out_of_range_waits_for_a_subscriber_and_then_stops_its_motor(peer, integrators):
    controller = peer.start("controller", policy=integrators, timeout=60, outside="deactivate")
    robot = Robot(peer, listens=None)
    wobble(peer, robot, y=2.5)
    assert controller.reports("nothing subscribes")[0] == WARN
    assert controller.state() == "active"
    robot.listen(BEST_EFFORT)
    peer.until(lambda: safe_efforts(robot) >= 10)
    peer.until(lambda: controller.state() == "inactive")
    assert all(command == SAFE for command in robot.drain())


@pytest.mark.parametrize("how", ["deactivated", "unloaded"])
def test_a_forward_controller_that_is_switched_off_is_an_error(peer, integrators, forward, how):
    forwarder = forward()
    controller = peer.start("controller", policy=integrators, timeout=60, rate_limit=1)
    wobble(peer, Robot(peer), y=0.05)  # This robot's own subscription stays, as a recorder's would.
    controller.says("commands go to the ros2_control controller")
    peer.until(lambda: forwarder.commands and forwarder.commands[-1][0] < -0.045)
    controller.reports("controlling")
    if how == "unloaded":
        forwarder.leave()
        assert controller.reports("effort_controller is gone")[0] == ERROR
        return
    assert (
        forwarder.become("inactive", controller, "may still hold the last command, [-0.0") == ERROR
    )
    peer.until(lambda: forwarder.commands[-1] == SAFE)
    forwarder.commands.clear()
    forwarder.become("active", controller, "controlling")
    moving = peer.until(lambda: [c for c in forwarder.commands if c != SAFE])
    assert moving[0][0] == pytest.approx(-0.01)


@pytest.mark.parametrize(
    ("parameters", "complaint"),
    [
        ({"joints": ["y"]}, 'effort_controller has ["y"]'),
        ({"interface_name": "position"}, 'commands "position"'),
        ({"joint": "y", "interface_names": ["effort", "velocity"]}, 'commands "velocity"'),
    ],
)
def test_a_forward_controller_that_would_misread_gets_nothing(
    peer, integrators, forward, parameters, complaint
):
    forwarder = forward(**parameters)
    controller = peer.start("controller", policy=integrators, timeout=60)
    robot = Robot(peer, listens=None)
    assert controller.reports(complaint)[0] == ERROR
    wobble(peer, robot, y=0.05)
    controller.reports(complaint, state_age=lambda _: True)
    assert controller.stop() == 0
    peer.pause(0.1)
    assert forwarder.commands == []


def test_joints_in_another_order_are_refused_until_they_are_mended(peer, integrators, forward):
    forwarder = forward(joints=["on", "y"])
    controller = peer.start("controller", policy=integrators, timeout=60)
    controller.reports("in the same order")
    assert controller.change("deactivate")
    assert controller.set("joints", ["on", "y"]).successful
    assert controller.change("activate")
    wobble(peer, Robot(peer, listens=None), y=0.05)
    assert peer.until(lambda: forwarder.commands)[0] == pytest.approx([0, -0.05], abs=0.002)


@pytest.fixture
def observe(peer):
    """Returns a function that subscribes from a node of some name, and gives its commands."""
    nodes = []

    def subscribe(name):
        heard = []
        nodes.append(rclpy.create_node(name, namespace=peer.namespace))
        nodes[-1].create_subscription(
            Float64MultiArray, "commands", lambda m: heard.append(m), BEST_EFFORT
        )
        peer.executor.add_node(nodes[-1])
        return heard

    yield subscribe
    for node in nodes:
        peer.executor.remove_node(node)
        node.destroy_node()


@pytest.mark.parametrize(
    ("motor", "observer"), [("peer", "peer"), ("motor", "_ros2cli_1"), ("motor", "recorder")]
)
def test_an_observer_disturbs_nothing(peer, integrators, observe, motor, observer):
    controller = peer.start("controller", policy=integrators, timeout=60, rate_limit=1)
    robot = Robot(peer, listens=BEST_EFFORT if motor == "peer" else None)
    applied = robot.commands if motor == "peer" else observe(motor)
    wobble(peer, robot, y=0.1)
    peer.until(lambda: applied and applied[-1].data[0] < -0.095)
    applied.clear()
    seen = peer.collect(Float64MultiArray, "commands") if observer == "peer" else observe(observer)
    peer.until(lambda: len(seen) >= 20)
    assert max(command.data[0] for command in applied) < -0.095
    assert controller.stop() == 0


@pytest.mark.parametrize("observer", [None, "_ros2cli_1", "recorder"])
def test_a_late_subscriber_gets_a_ramp_from_the_safe_effort(peer, integrators, observe, observer):
    controller = peer.start(
        "controller", policy=integrators, timeout=60, rate_limit=1, safe_effort=0.5
    )
    robot, observed = Robot(peer, listens=None), observer is not None
    robot.commands = observe(observer) if observed else []
    timer = peer.node.create_timer(0.01, lambda: robot.tell(y=0.1, on=0.0))
    if observed:
        peer.until(lambda: robot.commands and robot.commands[-1].data[0] < -0.09)
    else:
        controller.reports("nothing subscribes")
    timer.cancel()
    robot.drain()
    late = peer.collect(Float64MultiArray, "commands", BEST_EFFORT)
    controller.reports(subscribers=lambda count: int(count) == 1 + observed)
    timer.reset()
    peer.until(lambda: len(late) >= 10)
    efforts = [0.5, *(command.data[0] for command in late)]
    assert all(
        -1e-9 <= a - b <= 0.0301 for a, b in pairwise(efforts)
    )  # A state or two may be lost.


@pytest.mark.parametrize("dies", ["clock", "joint_states"])
def test_a_simulator_that_dies_is_told_from_one_that_pauses(peer, integrators, dies):
    controller = peer.start(
        "controller", "-r", "/clock:=clock", policy=integrators, use_sim_time=True
    )
    robot = Robot(peer, listens=BEST_EFFORT)
    clock = peer.node.create_publisher(Clock, "clock", 1)

    def step():
        robot.tell(y=0.01 + 1e-6 * math.sin(robot.time), on=0.0)
        clock.publish(Clock(clock=stamp_at(robot.time)))

    timer = peer.node.create_timer(0.01, step)
    peer.until(clock.get_subscription_count)
    controller.reports("controlling")
    timer.cancel()
    assert controller.reports("paused")[0] == WARN
    assert robot.drain()[-1] != SAFE
    peer.node.destroy_publisher(clock if dies == "clock" else robot.publisher)
    peer.until(lambda: safe_efforts(robot) >= 10)
    assert controller.reports("the safe effort has been sent")[0] == ERROR


def test_old_values_with_fresh_stamps_are_noticed(peer, integrators):
    controller = peer.start("controller", policy=integrators, timeout=60)
    robot = Robot(peer, listens=BEST_EFFORT)
    reading = {"y": 0.2, "on": 0.0}
    peer.node.create_timer(0.01, lambda: robot.tell(**reading))
    assert controller.reports("repeat the same values")[0] == WARN
    assert safe_efforts(robot) == 0
    assert controller.set("mismatch", "safe").successful
    peer.until(lambda: safe_efforts(robot))
    reading["y"] = 0.3
    peer.until(lambda: list(robot.commands[-1].data) == near(-0.3, 0))


def test_a_robot_that_does_not_follow_its_model_is_noticed(peer, integrators):
    controller = peer.start("controller", policy=integrators, timeout=60)
    robot = Robot(peer, listens=BEST_EFFORT)
    wobble(peer, robot, y=1.0)  # Its motor is off.
    assert controller.reports("a does not move as the model says")[0] == WARN
    assert controller.set("mismatch", "deactivate").successful
    peer.until(lambda: safe_efforts(robot) >= 10)
    peer.until(lambda: controller.state() == "inactive")


def test_a_hundred_parameter_requests_at_once_are_all_answered(peer, integrators):
    controller = peer.start("controller", policy=integrators)
    controller.get("timeout")
    client = peer.node.create_client(
        GetParameters, "controller/get_parameters", qos_profile=rclpy.qos.qos_profile_parameters
    )
    peer.until(client.service_is_ready)
    request = GetParameters.Request(names=["timeout"])
    peer.until(client.call_async(request).done)
    controller.popen.send_signal(signal.SIGSTOP)  # so that they all wait at once
    futures = [client.call_async(request) for _ in range(100)]
    time.sleep(0.1)
    controller.popen.send_signal(signal.SIGCONT)
    peer.until(lambda: all(future.done() for future in futures))
    assert {future.result().values[0].type for future in futures} == {Parameter.Type.DOUBLE.value}


def test_a_second_publisher_of_commands_is_warned_of(peer, integrators):
    controller = peer.start("controller", policy=integrators, timeout=60)
    wobble(peer, Robot(peer, listens=BEST_EFFORT))
    controller.reports("controlling")
    rival = peer.node.create_publisher(Float64MultiArray, "commands", 10)
    assert controller.reports(f"{peer.namespace}/peer); their commands mix")[0] == WARN
    peer.node.destroy_publisher(rival)
    assert controller.reports("controlling")[0] == 0

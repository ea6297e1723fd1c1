"""Policies and controllers that take over from each other."""

import array
import math

import problems
import pytest
import rclpy
from cartpole import Cartpole, Flaws
from khjb_msgs.msg import Policy
from lifecycle_msgs.msg import Transition, TransitionEvent
from lifecycle_msgs.srv import ChangeState, GetAvailableStates, GetAvailableTransitions
from peer import LATCHED
from problems import near
from robot import Robot, seconds_of
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray


def message_of(data: bytes) -> Policy:
    return Policy(data=array.array("B", data))


@pytest.fixture
def cartpole(learned):
    return learned(problems.shipped("cartpole", "seconds: 4"))


@pytest.fixture
def stranger(peer):
    """A node with a send buffer of its own: a large message would overwrite the robot's states."""
    context = rclpy.Context()
    context.init()
    node = rclpy.create_node("stranger", namespace=peer.namespace, context=context)
    yield node
    node.destroy_node()
    context.shutdown()


def test_the_lifecycle_is_the_standard_one(peer, integrators):
    events = peer.collect(TransitionEvent, "controller/transition_event")
    controller = peer.start("controller", autostart=False, timeout=60)
    robot = Robot(peer)
    assert controller.state() == "unconfigured"
    states = controller.call("get_available_states", GetAvailableStates).available_states
    assert {(1, "unconfigured"), (3, "active")} < {(s.id, s.label) for s in states}
    edges = controller.call("get_available_transitions", GetAvailableTransitions)
    assert [e.transition.label for e in edges.available_transitions] == ["configure", "shutdown"]
    graph = controller.call("get_transition_graph", GetAvailableTransitions)
    assert len(graph.available_transitions) == 25
    assert not controller.change("activate")
    by_number = Transition(id=Transition.TRANSITION_CONFIGURE)
    assert controller.call("change_state", ChangeState, transition=by_number).success
    assert not controller.change("activate")
    controller.says("there is no policy yet")
    assert controller.set("policy", str(integrators)).successful
    assert controller.state() == "inactive"
    assert controller.change("activate")
    robot.connect(y=0.1, on=0.1)
    assert controller.change("deactivate")
    assert controller.set("policy", str(integrators)).successful
    robot.tell(y=0.1, on=0.1)
    assert {tuple(command) for command in robot.drain()} == {(0, 0)}
    assert controller.change("shutdown")
    peer.until(lambda: events and events[-1].goal_state.label == "finalized")
    labels = [event.goal_state.label for event in events]
    assert labels[-6:-2] == ["activating", "active", "deactivating", "inactive"]


def test_a_pd_controller_takes_the_cartpole_over_and_hands_it_back(peer, cartpole):
    problem = cartpole.with_name("problem.yaml")
    peer.start("simulator", problem=problem, stepping="lockstep")
    controller = peer.start("controller", policy=cartpole, use_sim_time=True)
    states = peer.collect(JointState, "joint_states", 1)
    commands = peer.node.create_publisher(Float64MultiArray, "commands", 10)

    def run_until_held(x: float) -> None:
        start = seconds_of(peer.until(lambda: states)[-1].header.stamp)
        peer.until(lambda: seconds_of(states[-1].header.stamp) > start + 8)
        cart, pole = states[-1].position
        assert (cart, math.remainder(pole, math.tau)) == pytest.approx((x, 0), abs=0.05)

    def balance_to_the_right(state: JointState) -> None:
        (x, angle), (speed, spin) = state.position, state.velocity
        force = 2 * (x - 0.5) + 3.5 * speed - 35 * math.remainder(angle, math.tau) - 8 * spin
        commands.publish(Float64MultiArray(data=[force]))

    run_until_held(0)
    assert controller.change("deactivate")
    pd = peer.node.create_subscription(JointState, "joint_states", balance_to_the_right, 1)
    run_until_held(0.5)
    peer.node.destroy_subscription(pd)
    assert controller.change("activate")
    run_until_held(0)


@pytest.mark.parametrize("mass", [0.9, 1.1])
def test_the_cartpole_swings_up_despite_delay_encoders_and_wrong_masses(peer, cartpole, mass):
    controller = peer.start("controller", policy=cartpole, timeout=60)
    plant = Cartpole(Flaws(delay=1, bits=12, mass=mass), [0, 0, math.pi, 0])
    robot = Robot(peer, 0.005).connect(slider=(0.0, 0.0), hinge=(math.pi, 0.0))
    assert plant.holds(lambda x: robot.ask(slider=(x[0], x[1]), hinge=(x[2], x[3]))[0])
    assert "as the model says" not in controller.log()


@pytest.mark.parametrize("route", ["topic", "parameter"])
def test_a_policy_of_60_mb_takes_over_with_no_command_missed(
    peer, stranger, learned, integrators, route
):
    large = learned(problems.integrators(weight=9, solver=problems.LARGE))
    assert large.stat().st_size > 60e6
    controller = peer.start("controller", policy=integrators, timeout=60)
    robot = Robot(peer).connect(y=0.0, on=0.0)
    sent: list[float] = []

    def tell() -> None:
        sent.append((len(sent) % 100 + 1) / 1000)
        robot.tell(y=sent[-1], on=0.1)

    timer = peer.node.create_timer(0.005, tell)
    peer.until(lambda: robot.commands)
    if route == "topic":
        publisher = stranger.create_publisher(Policy, "policy", LATCHED)
        publisher.publish(message_of(large.read_bytes()))
    else:
        assert controller.set("policy", str(large)).successful
    peer.until(lambda: robot.commands[-1].data[1] < -0.25, "the new policy")
    timer.cancel()
    peer.until(lambda: len(robot.commands) >= len(sent), "an answer to every state")
    first, second = zip(*robot.rest(0), strict=True)
    assert list(first) == near(*(-y for y in sent))
    old = sum(effort > -0.25 for effort in second)
    assert list(second) == near(*[-0.2] * old, *[-0.3] * (len(sent) - old))


def test_a_bad_policy_is_refused_and_the_old_one_keeps_running(peer, learned, integrators):
    controller = peer.start("controller", policy=integrators, timeout=60)
    robot = Robot(peer).connect(y=0.0, on=0.0)
    publisher = peer.node.create_publisher(Policy, "policy", LATCHED)
    good = learned(problems.integrators(weight=9)).read_bytes()
    foreign = learned(problems.integrators(first="elbow"))
    flipped = good[:-9] + bytes([good[-9] ^ 1]) + good[-8:]
    for count, data in enumerate([flipped, good[:1000], b"", foreign.read_bytes()], 1):
        publisher.publish(message_of(data))
        peer.until(lambda n=count: controller.log().count("refused the policy on the topic") == n)
        (peer.folder / "bad.khjb").write_bytes(data)
        assert not controller.set("policy", "bad.khjb").successful
        assert robot.ask(y=0.1, on=0.1) == near(-0.1, -0.2)
    assert controller.reports("other joints")[0] == 2
    assert controller.get("policy") == str(integrators)
    assert controller.change("deactivate")
    assert controller.change("cleanup")
    assert controller.set("policy", str(foreign)).successful


def test_a_latched_policy_waits_until_the_parameters_suit_it(peer, integrators):
    publisher = peer.node.create_publisher(Policy, "policy", LATCHED)
    publisher.publish(message_of(integrators.read_bytes()))
    controller = peer.start("controller", timeout=60, effort_limit=[1, 2, 3])
    controller.says('effort_limit is [1, 2, 3]; it must be one number, or one for each of ["y"')
    assert controller.set("effort_limit", 1.0).successful
    assert Robot(peer).connect(y=0.0, on=0.0).ask(y=0.1, on=0.1) == near(-0.1, -0.2)


def test_the_policy_topic_can_be_switched_off(peer, learned, integrators):
    publisher = peer.node.create_publisher(Policy, "policy", LATCHED)
    publisher.publish(message_of(learned(problems.integrators(weight=9)).read_bytes()))
    controller = peer.start("controller", policy=integrators, timeout=60, policy_from_topic=False)
    robot = Robot(peer).connect(y=0.0, on=0.0)
    assert not controller.set("policy_from_topic", True).successful
    assert publisher.get_subscription_count() == 0
    assert robot.ask(y=0.1, on=0.1) == near(-0.1, -0.2)

"""The controller node against a real forward controller, which nodes/tests can only imitate."""

from stack import FORWARD
from std_msgs.msg import Float64MultiArray

WARN, ERROR = 1, 2
TOPIC = f"{FORWARD}/commands"


def start(stack, policy, **parameters):
    return stack.peer.start("controller", "-r", f"commands:={TOPIC}", policy=policy, **parameters)


def test_a_start_out_of_range_stops_a_motor_that_was_on(start_stack, middle):
    # The pushes take the cart past its rail, where a manager's own limits would also give 0 N.
    stack = start_stack(enforce_command_limits=False)
    stack.spawn(FORWARD, joints=["cart_joint"], interface_name="effort")
    commands = stack.peer.node.create_publisher(Float64MultiArray, TOPIC, 1)
    for _ in range(10):
        stack.peer.until(
            lambda: commands.publish(Float64MultiArray(data=[2.0])) or stack.read()[3] == 2
        )
        node = start(stack, middle, outside="deactivate", calibration__cart_joint__offset=-100)
        node.says("deactivating")
        stack.until_effort(0)
        assert node.stop() == 0


def test_the_forward_controller_starts_late_and_is_switched_off(stack, middle):
    stack.spawn(FORWARD, "--inactive", joints=["cart_joint"], interface_name="effort")
    node = start(stack, middle, rate_limit=1, timeout=1)
    assert node.reports(f"{FORWARD} is inactive")[0] == WARN
    heard = stack.peer.collect(Float64MultiArray, TOPIC)
    node.reports(subscribers=lambda count: count == "2")
    assert stack.switch(on=FORWARD)
    assert abs(stack.peer.until(lambda: heard)[0].data[0]) <= 0.011
    stack.peer.until(lambda: stack.read()[3] != 0)
    assert stack.switch(off=FORWARD)
    assert node.reports("may still hold the last command")[0] == ERROR


def test_joints_of_the_wrong_length_are_refused_before_they_do_harm(stack, middle):
    stack.spawn(FORWARD, joints=["cart_joint"], interface_name="effort")
    node = start(stack, middle, joints="[cart_joint, pole_joint]")
    assert node.reports("they must be the same")[0] == ERROR
    assert node.stop() == 0
    assert stack.state_of(FORWARD) == "active"

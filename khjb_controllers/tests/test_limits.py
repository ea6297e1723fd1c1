"""The plugin against the URDF's limits, which a manager may enforce."""

import pytest
from stack import FORWARD, PLUGIN, TYPES, VERSION
from std_msgs.msg import Float64MultiArray

WARN, ERROR = 1, 2
NO_EFFORT = ('effort="7"', 'effort="0"')
NO_SPEED = ('velocity="20"', 'velocity="0"')
NO_TRAVEL = [('lower="-4"', 'lower="0"'), ('upper="4"', 'upper="0"')]
AXIS = '<axis xyz="1 0 0"/>'
NO_GAIN = (AXIS, AXIS + '<safety_controller k_velocity="0"/>')

enforced = pytest.mark.skipif(
    not ((4, 38) <= VERSION < (5,) or VERSION >= (5, 7)),
    reason="this manager tells its controllers of no limits",
)


@enforced
@pytest.mark.parametrize(
    ("edits", "value", "fix"),
    [
        ([NO_EFFORT], 'effort="0"', "its real effort"),
        ([NO_SPEED], 'velocity="0"', "its real top speed"),
        (NO_TRAVEL, 'lower="0" upper="0"', "its real stops"),
        ([NO_GAIN], 'k_velocity="0"', "a positive one"),
    ],
    ids=["effort", "velocity", "stops", "gain"],
)
def test_limits_that_block_the_motor_are_refused(start_stack, middle, edits, value, fix):
    stack = start_stack(*edits, enforce_command_limits=True)
    printed = stack.failed_launch(policy=middle)
    assert f'joint "cart_joint" has {value}' in printed and fix in printed
    assert stack.state_of(PLUGIN) == "unconfigured"

    # The refusal is right: a second of 2 N would take a free cart about a metre.
    stack.spawn(FORWARD, joints=["cart_joint"], interface_name="effort")
    commands = stack.peer.node.create_publisher(Float64MultiArray, f"{FORWARD}/commands", 1)
    stack.peer.node.create_timer(0.02, lambda: commands.publish(Float64MultiArray(data=[2.0])))
    stack.manager.says("out of limits")
    assert all(abs(stack.read()[0]) < 0.1 for _ in range(100))


@enforced
def test_a_policy_that_comes_later_is_not_activated_on_a_blocked_motor(start_stack, middle):
    stack = start_stack(NO_SPEED, enforce_command_limits=True)
    plugin = stack.spawn(PLUGIN, "--inactive")
    stack.publish(middle)
    assert plugin.reports('joint "cart_joint" has velocity="0"')[0] == ERROR
    assert not stack.switch(on=PLUGIN)
    stack.manager.says("the URDF's limits block a motor")


@enforced
def test_a_narrower_limit_is_reported_until_the_drive_keeps_to_it(start_stack, middle):
    stack = start_stack(('effort="7"', 'effort="3"'), enforce_command_limits=True)
    warning = 'joint "cart_joint" has an effort limit of 3, but the policy commands up to 7'
    file = stack.parameters(PLUGIN, type=TYPES[PLUGIN])
    plugin = stack.launch(policy=middle, params_file=file)
    assert warning in stack.peer.processes[-1].log()
    assert plugin.reports(warning)[0] >= WARN
    stack.until_capped(3)
    assert plugin.set("effort_limit", 3).successful

    def is_withdrawn():
        plugin.reports()
        statuses = [status for array in stack.peer.diagnostics for status in array.status]
        return not any("effort limit of" in status.message for status in statuses)

    stack.peer.until(is_withdrawn)


def test_limits_that_the_manager_does_not_enforce_are_no_obstacle(start_stack, middle):
    stack = start_stack(NO_EFFORT, NO_SPEED, *NO_TRAVEL, enforce_command_limits=False)
    stack.launch(policy=middle)
    stack.until_above(1)
    assert "the URDF's limits" not in stack.manager.log()


@enforced
def test_nor_are_those_that_are_turned_off_for_the_joint(start_stack, middle):
    effort = '<command_interface name="effort"/>'
    exempt = (
        effort,
        '<command_interface name="effort"><limits enable="false"/></command_interface>',
    )
    stack = start_stack(NO_EFFORT, NO_SPEED, exempt, enforce_command_limits=True)
    stack.launch(policy=middle)
    stack.until_above(1)
    assert "the URDF's limits" not in stack.manager.log()


@enforced
def test_nor_are_those_of_a_joint_without_a_motor(start_stack, middle):
    axis = '<axis xyz="0 -1 0"/>'
    passive = (axis, axis + '<limit effort="0" velocity="0"/>')
    stack = start_stack(passive, enforce_command_limits=True)
    stack.launch(policy=middle)
    stack.until_above(1)
    assert "the URDF's limits" not in stack.manager.log()

"""A parameter reaches the drive once rclcpp has accepted it, and not before."""

import shutil

from rcl_interfaces.srv import SetParameters, SetParametersAtomically
from rclpy.parameter import Parameter
from stack import PLUGIN

VETOING = "khjb_controllers/VetoingController"
ERROR = 2


def messages(**values):
    return [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]


def set_together(plugin, **values):
    service, parameters = "set_parameters_atomically", messages(**values)
    return plugin.call(service, SetParametersAtomically, parameters=parameters).result


def test_a_request_that_another_callback_refuses_changes_nothing(stack, middle, right):
    plugin = stack.spawn(PLUGIN, "--inactive", type=VETOING, policy=middle, effort_limit=1)
    assert set_together(plugin, effort_limit=6, policy=str(right), veto=True).reason == "vetoed"
    assert plugin.get("effort_limit") == 1
    assert stack.switch(on=PLUGIN)
    stack.until_capped(1)
    assert plugin.reports()[1]["policy"] == str(middle)
    assert set_together(plugin, effort_limit=2, policy=str(right)).successful
    stack.until_capped(2)
    plugin.reports(policy=lambda source: source == str(right))


def test_each_parameter_of_a_request_is_judged_after_the_last(stack, middle):
    plugin = stack.spawn(PLUGIN, "--inactive", policy=middle)
    parameters = messages(effort_limit=1, safe_effort=2)
    limit, safe = plugin.call("set_parameters", SetParameters, parameters=parameters).results
    assert limit.successful and "within the effort_limit of 1" in safe.reason


def test_a_run_starts_with_what_was_just_set(stack, middle, right):
    plugin = stack.spawn(PLUGIN, "--inactive", policy=middle)
    assert set_together(plugin, effort_limit=1, policy=str(right)).successful
    assert stack.switch(on=PLUGIN)
    stack.until_capped(1)


def test_a_policy_that_vanishes_once_it_is_accepted_is_reported(stack, middle, right):
    plugin = stack.spawn(PLUGIN, "--inactive", type=VETOING, policy=middle)
    copy = str(shutil.copy(right, stack.peer.folder))
    assert set_together(plugin, policy=copy, spoil=copy).successful
    level, values = plugin.reports("policy was accepted, but is not in force")
    assert (level, values["policy"]) == (ERROR, str(middle))
    assert plugin.set("policy", str(right)).successful
    assert plugin.reports(policy=lambda source: source == str(right))[0] != ERROR

"""The plugin under a real controller manager. libkhjb/tests has the tests of its decisions."""

import signal

import pytest
from controller_manager_msgs import srv
from stack import FORWARD, HUMBLE, PLUGIN, TYPES
from std_msgs.msg import Float64MultiArray

SAFE = 0.125


def test_swing_up_swap_controllers_swap_policies_and_deactivate(stack, middle, right):
    params = stack.parameters(PLUGIN, type=TYPES[PLUGIN], safe_effort=SAFE, max_wait=0.02)
    plugin = stack.launch(policy=middle, params_file=params)
    stack.until_balanced(0)
    _, values = plugin.reports("controlling")
    assert values["policy"] == str(middle)

    stack.spawn(FORWARD, "--inactive", joints=["cart_joint"], interface_name="effort")
    assert not stack.switch(on=FORWARD)  # The plugin has claimed the joint.
    assert stack.switch(on=FORWARD, off=PLUGIN)
    stack.until_effort(SAFE)
    commands = stack.peer.node.create_publisher(Float64MultiArray, f"{FORWARD}/commands", 1)
    stack.peer.node.create_timer(0.02, lambda: commands.publish(Float64MultiArray(data=[-0.01])))
    stack.until_effort(-0.01)
    assert stack.switch(on=PLUGIN, off=FORWARD)
    stack.until_balanced(0)

    assert plugin.set("policy", str(right)).successful
    stack.until_balanced(0.5)
    assert "cannot read the policy" in plugin.set("policy", "no such file").reason
    stack.publish(middle)
    stack.until_balanced(0)
    plugin.reports(policy=lambda source: source == "the topic")

    assert stack.switch(off=PLUGIN)
    stack.until_effort(SAFE)


def test_the_shipped_parameters_load_and_take_any_form_of_number(stack, middle):
    plugin = stack.launch(policy=middle, activate="false")
    assert stack.state_of(PLUGIN) == "inactive"
    assert plugin.get("outside") == "deactivate"
    assert all(plugin.set("effort_limit", limit).successful for limit in (2, [1.5], "1e-1", 0.25))
    assert "within the effort_limit of 0.25" in plugin.set("safe_effort", 0.2500001).reason
    assert not plugin.set("policy_from_topic", True).successful
    assert stack.switch(on=PLUGIN)
    stack.peer.until(lambda: abs(stack.read()[3]) == 0.25)
    assert "no parameter" not in stack.manager.log()


@pytest.mark.skipif(HUMBLE, reason="its manager has no fallback_controllers")
def test_a_failure_writes_the_safe_effort_and_starts_the_fallback(stack, middle):
    stack.spawn(FORWARD, "--inactive", joints=["cart_joint"], interface_name="effort")
    far = {"cart_joint": {"offset": 100}}
    settings = {"outside": "deactivate", "safe_effort": SAFE, "fallback_controllers": [FORWARD]}
    stack.spawn(PLUGIN, "--inactive", policy=middle, calibration=far, **settings)
    stack.switch(on=PLUGIN)  # It may have stopped again before the manager answers.
    stack.peer.until(lambda: stack.state_of(FORWARD) == "active")
    assert stack.state_of(PLUGIN) == "inactive"
    stack.until_effort(SAFE)
    stack.manager.says("is outside its range")


@pytest.mark.skipif(not HUMBLE, reason="later managers deactivate a controller that fails")
def test_a_failure_that_the_manager_ignores_holds_the_safe_effort(stack, middle):
    far = {"cart_joint": {"offset": 100}}
    settings = {"outside": "deactivate", "safe_effort": SAFE, "fallback_controllers": [FORWARD]}
    plugin = stack.spawn(PLUGIN, policy=middle, calibration=far, **settings)
    stack.manager.says("this manager ignores fallback_controllers")
    stack.manager.says("is outside its range")
    assert plugin.set("calibration.cart_joint.offset", 0).successful
    assert all(stack.read()[3] == SAFE for _ in range(100))
    assert stack.manager.log().count("returned an error") == 1
    assert stack.switch(off=PLUGIN) and stack.switch(on=PLUGIN)
    stack.peer.until(lambda: abs(stack.read()[3]) > 1)


def test_the_first_policy_may_come_from_the_topic(stack, middle):
    stack.spawn(PLUGIN, "--inactive", safe_effort=SAFE, max_wait=0.02)
    assert not stack.switch(on=PLUGIN)
    stack.manager.says("there is no policy yet")
    stack.publish(middle)
    stack.manager.says("took the policy from the topic")
    assert stack.switch(on=PLUGIN)
    stack.peer.until(lambda: abs(stack.read()[3]) > 1)
    assert stack.manager.stop(signal.SIGINT) == 0
    assert f"the motor is left at {SAFE} N" in stack.manager.log()


def test_a_misspelt_limit_is_refused_and_the_plugin_can_be_loaded_again(stack, middle):
    stack.spawn(PLUGIN, succeeds=False, policy=middle, effort_limt=1)
    stack.manager.says('did you mean "effort_limit"')
    assert stack.manager.call("unload_controller", srv.UnloadController, name=PLUGIN).ok
    stack.spawn(PLUGIN, policy=middle)
    stack.peer.until(lambda: abs(stack.read()[3]) > 1)

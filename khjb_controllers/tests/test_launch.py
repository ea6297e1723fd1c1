"""A launch puts its own files in force, or it fails and says why."""

import json

import pytest
from stack import BROADCASTER, FORWARD, HUMBLE, LAUNCHES, PLUGIN, TYPES

# The Gazebo launch without its one include, which starts the simulator and with it a manager.
WITHOUT_GAZEBO = """
import runpy, launch, launch_ros

def generate_launch_description():
    actions = runpy.run_path("{file}")["generate_launch_description"]().entities
    kept = [a for a in actions if not isinstance(a, launch.actions.IncludeLaunchDescription)]
    return launch.LaunchDescription([launch_ros.actions.PushRosNamespace("{namespace}"), *kept])
"""


def write(peer, section=f"/**/{PLUGIN}", **values):
    """Overwrites one file, as a user who edits it does."""
    tree = {section: {"ros__parameters": {"type": TYPES[PLUGIN]} | values}}
    return peer.write("robot.yaml", json.dumps(tree, default=str))


def test_an_inactive_controller_gets_the_new_policy_and_limit(stack, middle, right):
    stack.launch(policy=middle, params_file=write(stack.peer, effort_limit=6), activate="false")
    plugin = stack.launch(policy=right, params_file=write(stack.peer, effort_limit=1))
    stack.until_capped(1)
    assert plugin.reports()[1]["policy"] == str(right)


def test_what_is_no_longer_given_is_gone(stack, middle, right):
    far = {"cart_joint": {"offset": 100}}
    file = write(stack.peer, effort_limit=1, calibration=far)
    stack.launch(policy=middle, params_file=file, activate="false")
    plugin = stack.launch(params_file=write(stack.peer, policy=right))
    stack.until_above(1)
    assert plugin.reports()[1]["policy"] == str(right)


def test_a_typo_fails_with_its_reason_and_can_be_corrected(stack, middle):
    printed = stack.failed_launch(policy=middle, params_file=write(stack.peer, effort_limt=1))
    assert 'did you mean "effort_limit"' in printed
    assert stack.state_of(PLUGIN) == "unconfigured"
    stack.launch(policy=middle, params_file=write(stack.peer, effort_limit=1))
    stack.until_capped(1)


def test_an_active_controller_is_left_running_and_the_launch_fails(stack, middle, right):
    plugin = stack.launch(policy=middle, params_file=write(stack.peer, effort_limit=2))
    file = write(stack.peer, effort_limit=1)
    printed = stack.failed_launch(policy=right, params_file=file)
    assert "is active, and keeps its old policy" in printed and f"--deactivate {PLUGIN}" in printed
    assert stack.state_of(PLUGIN) == "active"
    assert (plugin.get("policy"), plugin.get("effort_limit")) == (str(middle), 2)
    assert stack.switch(off=PLUGIN)
    plugin = stack.launch(policy=right, params_file=file)
    assert (plugin.get("policy"), plugin.get("effort_limit")) == (str(right), 1)


def test_a_file_that_does_not_reach_the_controller_is_refused(stack, middle):
    own = f"{stack.peer.namespace}/{PLUGIN}"
    file = write(stack.peer, own, effort_limit=1)
    plugin = stack.launch(policy=middle, params_file=file, activate="false")
    for section in ("/**/khjb_controler", PLUGIN):  # The second lacks the manager's namespace.
        printed = stack.failed_launch(policy=middle, params_file=write(stack.peer, section))
        assert f"has no parameters for {own}" in printed
    assert "cannot read" in stack.failed_launch(policy=middle, params_file="no such file")
    assert stack.state_of(PLUGIN) == "inactive"
    assert plugin.get("effort_limit") == 1


def test_each_failure_of_the_spawner_fails_the_launch(stack, middle):
    unknown = write(stack.peer, type="khjb_controllers/Unknown")
    assert "'khjb_controllers/Unknown') not found" in stack.failed_launch(params_file=unknown)
    assert "cannot read the policy" in stack.failed_launch(policy="no such file")
    assert "there is no policy yet" in stack.failed_launch()
    stack.spawn(FORWARD, joints=["cart_joint"], interface_name="effort")
    assert "cart_joint/effort" in stack.failed_launch(policy=middle)
    assert stack.state_of(PLUGIN) == "inactive"


def test_the_type_may_be_the_managers_own(start_stack, middle):
    stack = start_stack(balancer={"type": TYPES[PLUGIN]})
    stack.launch(name="balancer", policy=middle, activate="false")
    file = stack.parameters("controller_manager", balancer={"type": TYPES[PLUGIN]})
    stack.launch(name="balancer", policy=middle, params_file=file)
    stack.until_above(1)


@pytest.mark.skipif(HUMBLE, reason="its manager has no fallback_controllers")
def test_a_fallback_that_is_no_longer_given_does_not_start(stack, middle):
    stack.spawn(FORWARD, "--inactive", joints=["cart_joint"], interface_name="effort")
    failing = {"outside": "deactivate", "calibration": {"cart_joint": {"offset": 100}}}

    def fail(**more):
        file = write(stack.peer, **failing, **more)
        stack.launch(policy=middle, params_file=file, activate="false")
        stops = stack.manager.log().count("is outside its range")
        stack.switch(on=PLUGIN)
        stack.peer.until(lambda: stack.manager.log().count("is outside its range") > stops)
        stack.peer.until(lambda: stack.state_of(PLUGIN) == "inactive")

    fail(fallback_controllers=[FORWARD])
    stack.peer.until(lambda: stack.state_of(FORWARD) == "active")
    assert stack.switch(off=FORWARD)
    fail()
    assert stack.state_of(FORWARD) == "inactive"


def test_a_key_that_the_manager_read_from_the_same_file_does_not_linger(
    start_stack, tmp_path, middle
):
    file = tmp_path / "robot.yaml"
    file.write_text(json.dumps({f"/**/{PLUGIN}": {"ros__parameters": {"effort_limit": 1}}}))
    stack = start_stack(files=(file,))
    assert write(stack.peer) == file
    if HUMBLE:  # Its manager hands what it read to each controller.
        printed = stack.failed_launch(policy=middle, params_file=file)
        assert "effort_limit is gone from the parameter file" in printed
        write(stack.peer, effort_limit=2)
    stack.launch(policy=middle, params_file=file)
    stack.until_above(1)


def test_the_gazebo_launch_fails_on_an_earlier_manager_and_works_on_a_free_one(stack, middle):
    file = LAUNCHES / "gazebo_ros2_control.launch.py"
    text = WITHOUT_GAZEBO.format(file=file, namespace=stack.peer.namespace)
    arguments = {
        "file": stack.peer.write("spawners.launch.py", text),
        "controller": "plugin",
        "policy": middle,
        "params_file": write(stack.peer, effort_limit=1),
    }
    assert f"{BROADCASTER} did not start" in stack.failed_launch(**arguments)
    assert stack.switch(off=BROADCASTER)
    stack.launch(**arguments)
    stack.until_capped(1)

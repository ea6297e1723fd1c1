"""What ROS 2 expects of every node."""

import os
import re

import problems
import pytest
from peer import ROOT
from problems import near
from rcl_interfaces import msg, srv
from rcl_interfaces.msg import Log, ParameterEvent
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from robot import Robot, stamp_at
from rosgraph_msgs.msg import Clock


@pytest.fixture(params=["controller", "learner", "simulator"])
def program(request):
    return request.param


def test_parameters_time_and_logging(peer, program):
    events = peer.collect(ParameterEvent, "/parameter_events")
    kept = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    lines = peer.collect(Log, "/rosout", kept)
    problem = peer.write("problem.yaml", problems.integrators())
    remap = ["-r", "/clock:=ticks", "--log-level", "info"]
    extra = {"stepping": "none"} if program == "simulator" else {}
    node = peer.start(program, *remap, name="renamed", problem=problem, **extra)
    full_name = f"{peer.namespace}/renamed"
    logger = full_name[1:].replace("/", ".")

    names = node.call("list_parameters", srv.ListParameters).result.names
    manual = (ROOT / "docs" / "nodes.md").read_text().split(f"## {program.title()}\n")[1]
    table = manual.split("| parameter |")[1].split("\n\n")[0]
    documented = {n for n in re.findall(r"^\| `(.+?)`", table, re.M) if "JOINT" not in n}
    assert set(names) == documented | {"use_sim_time"}
    descriptors = node.call("describe_parameters", srv.DescribeParameters, names=names).descriptors
    types = node.call("get_parameter_types", srv.GetParameterTypes, names=names).types
    assert [d.type for d in descriptors] == list(types)
    assert all(d.description and d.type for d in descriptors)
    assert node.get("problem") == str(problem)
    assert node.get("absent") is None
    peer.until(lambda: any(line.name == logger and str(problem) in line.msg for line in lines))

    assert node.set("use_sim_time", True).successful
    [change] = peer.until(
        lambda: [p for e in events if e.node == full_name for p in e.changed_parameters]
    )
    assert (change.name, change.value.bool_value) == ("use_sim_time", True)
    clock = peer.node.create_publisher(Clock, "ticks", 1)
    peer.node.create_timer(0.05, lambda: clock.publish(Clock(clock=stamp_at(42))))
    peer.until(lambda: any(report.header.stamp == stamp_at(42) for report in peer.diagnostics))

    if os.environ.get("ROS_DISTRO") == "humble":  # It has no services for a logger's level.
        return
    quiet = [msg.LoggerLevel(name=logger, level=40)]
    assert node.call("set_logger_levels", srv.SetLoggerLevels, levels=quiet).results[0].successful
    assert node.call("get_logger_levels", srv.GetLoggerLevels, names=[logger]).levels == quiet
    assert not node.set("use_sim_time", 3).successful
    node.stop()
    assert "refused a parameter" not in node.log()


def test_a_bad_value_is_refused_and_the_old_one_stays(peer, integrators):
    controller = peer.start("controller", policy=integrators, timeout=50)
    robot = Robot(peer).connect(y=0.0, on=0.0)
    assert controller.get("timeout") == 50.0
    described = controller.call("describe_parameters", srv.DescribeParameters, names=["timeout"])
    [bounds] = described.descriptors[0].floating_point_range
    assert (bounds.from_value, bounds.to_value) == (0, 3600)
    assert controller.set("effort_limit", 50).successful
    for name, value, reason in [
        ("timeout", -1.0, "timeout is -1; it must be a number from 0 to 3600"),
        ("effort_limit", float("nan"), "effort_limit is NaN; it must be one or more numbers"),
        ("outside", "stop", 'outside is "stop"; it must be one of "continue", "safe"'),
        ("safe_effort", 51, "it must be within the effort_limit of 50"),
        ("calibration.y.sign", 2, "is 2; it must be one of -1, 1"),
        ("efort_limit", 1, 'did you mean "effort_limit"'),
    ]:
        result = controller.set(name, value)
        assert not result.successful
        assert reason in result.reason
    both = [Parameter("effort_limit", value=0.01), Parameter("timeout", value="soon")]
    request = {"parameters": [p.to_parameter_msg() for p in both]}
    answer = controller.call("set_parameters_atomically", srv.SetParametersAtomically, **request)
    assert not answer.result.successful
    assert controller.get("effort_limit") == [50.0]
    assert robot.ask(y=0.1, on=0.1) == near(-0.1, -0.2)


@pytest.mark.parametrize("section", ["/*", "/**", "/**/controller"])
def test_a_parameter_file_applies_in_a_namespace(peer, integrators, section):
    values = "joints: [on, off, y, n], effort_limit: [1, 0.25], timeout: 60"
    mine = peer.write("mine.yaml", f"{section}:\n  ros__parameters: {{{values}}}\n")
    other = peer.write("other.yaml", "controller:\n  ros__parameters: {effort_limit: 0.0}\n")
    files = ["--params-file", mine, "--params-file", other]
    controller = peer.start("controller", *files, policy=integrators)
    assert Robot(peer).connect(y=0.0, on=0.0).ask(y=0.5, on=0.5) == near(-0.25, 0, -0.5, 0)
    controller.says(f"other.yaml: no section matches {peer.namespace}/controller")
    controller.says('joints: ["on", "off", "y", "n"]')


@pytest.mark.parametrize("name", ["robot", "simulation"])
def test_the_shipped_parameter_files_are_understood(peer, integrators, name):
    path = ROOT / "params" / "nodes" / f"{name}.yaml"
    controller = peer.start("controller", "--params-file", path, policy=integrators)
    assert controller.state() == "active"
    assert path.name not in controller.log()


@pytest.mark.parametrize(
    ("program", "args", "message"),
    [
        ("controller", ["-p", "policy:=absent.khjb"], "absent.khjb: no such file"),
        ("controller", ["-p", "timeout:=-1"], "timeout is -1; it must be a number from 0"),
        ("controller", ["-p", "efort_limit:=1"], 'did you mean "effort_limit"'),
        ("controller", ["policy:=a.khjb", "--polcy"], "-p NAME:=VALUE"),
        ("controller", ["-p", "excitation.amplitude:=1"], "set the parameter problem"),
        ("learner", [], "-p problem:=FILE"),
        ("learner", ["-p", "problem:=bad.yaml"], "bad.yaml:"),
        ("learner", ["-p", "problem:=good.yaml", "-p", "output:=good.yaml"], "it is an input"),
        ("learner", ["-p", "problem:=good.yaml", "-p", "output:=no/a.khjb"], "no folder"),
        ("simulator", ["-p", "problem:=joint.yaml"], '"hnge"'),
        ("simulator", ["-p", "problem:=good.yaml", "-p", "start:=1"], "one number for each"),
    ],
)
def test_a_bad_start_names_the_cause_and_fails(peer, program, args, message):
    peer.write("good.yaml", problems.integrators())
    peer.write("bad.yaml", problems.integrators().replace("[-2, 2]", "[2, -2]"))
    peer.write("joint.yaml", problems.pendulum().replace("hinge", "hnge"))
    node = peer.start(program, *args)
    assert node.wait() in (1, 2)
    assert message in node.log()

#!/usr/bin/env python3
"""Loads a controller afresh from parameter files, or fails and says why.

ros2_control's spawner reads no files for a controller that is loaded, passes over a file whose
section it does not recognise, and leaves the reason for a failure in the manager's log.
"""

import argparse
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import rclpy
import yaml
from ament_index_python.packages import get_package_prefix
from controller_manager import list_controllers, unload_controller
from controller_manager.controller_manager_services import service_caller
from rcl_interfaces.msg import Log, Parameter, ParameterType, ParameterValue
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions

# The manager reads these from parameters of its own, which outlive the controller.
MANAGERS_KEYS = ("type", "fallback_controllers")
# A further one lists those that came from files, as against the manager's own configuration.
FROM_FILES = "from_files"
WARN, ERROR = 30, 40
LOG_DELAY = 0.5  # seconds that /rosout may lag behind the answer of a service


class Refusal(Exception):
    """Why the controller was not started, and what to do."""


def sections(tree: Any, pattern: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    """Yields the pattern of node names and the parameters of each section of a file."""
    for key, branch in tree.items() if isinstance(tree, dict) else ():
        if key != "ros__parameters":
            yield from sections(branch, f"{pattern}/{str(key).strip('/')}")
        elif isinstance(branch, dict):
            yield pattern, branch


def parameters_of(node: str, file: Path) -> dict[str, Any]:
    """Returns what a file says to a node, given by its full name."""
    try:
        tree = yaml.safe_load(file.read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise Refusal(f"cannot read {file}: {error}") from error
    found: dict[str, Any] = {}
    for pattern, parameters in sections(tree):
        expression = re.escape(pattern).replace(r"/\*\*", r"(/\w+)*").replace(r"/\*", r"/\w+")
        if re.fullmatch(expression, node):
            found |= parameters
    return found


def value_of(value: Any) -> Any:
    """Returns the message for a text, or for a list of them."""
    if isinstance(value, list):
        texts = [str(item) for item in value]
        return ParameterValue(type=ParameterType.PARAMETER_STRING_ARRAY, string_array_value=texts)
    return ParameterValue(type=ParameterType.PARAMETER_STRING, string_value=str(value))


class Controller:
    """A controller's place in a manager."""

    def __init__(self, node: Any, manager: str, name: str) -> None:
        self.node, self.name = node, name
        here = node.get_namespace().rstrip("/")
        self.manager = manager if manager.startswith("/") else f"{here}/{manager}"
        self.full_name = f"{self.manager.rpartition('/')[0]}/{name}"
        self.heard: list[Any] = []
        latched = QoSProfile(  # type: ignore[no-untyped-call, unused-ignore]
            depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL
        )
        node.create_subscription(Log, "/rosout", lambda line: self.heard.append(line), latched)

    def read(self, files: list[Path]) -> dict[str, Any]:
        """Returns what the manager must be told, for these files to be in force."""
        told: dict[str, Any] = {}
        for file in files:
            if parameters := parameters_of(self.full_name, file):
                told.setdefault("params_file", []).append(file)
                told |= {key: parameters[key] for key in MANAGERS_KEYS if parameters.get(key)}
                continue
            fault = f"{file} has no parameters for {self.full_name}"
            fix = f'put them under "/**/{self.name}:" and "ros__parameters:"'
            if not {self.name, f"{self.name}.type"} & parameters_of(self.manager, file).keys():
                raise Refusal(f"{fault}; {fix}")
            self.node.get_logger().warning(f"{fault}, only its type; to set limits, {fix}")
        return told

    def unload(self) -> None:
        """Removes an earlier controller of this name, unless it has a robot in hand."""
        loaded = list_controllers(self.node, self.manager).controller
        state = next((each.state for each in loaded if each.name == self.name), None)
        if state == "active":
            raise Refusal(
                f"{self.name} is active, and keeps its old policy and limits; change them with "
                f'"ros2 param set {self.full_name}", or stop it with "ros2 control '
                f'switch_controllers -c {self.manager} --deactivate {self.name}" and launch again'
            )
        if state and not unload_controller(self.node, self.manager, self.name).ok:
            raise Refusal(f"the earlier {self.name} cannot be unloaded; see the manager's log")

    def tell_manager(self, told: dict[str, Any]) -> None:
        """Sets the manager's parameters for the controller, and empties those of earlier files."""
        earlier = self.call("get_parameters", GetParameters, names=[f"{self.name}.{FROM_FILES}"])
        keys = [key for value in earlier.values for key in value.string_array_value]
        values: dict[str, Any] = {key: [] for key in keys} | told
        values[FROM_FILES] = [key for key in told if key != "type"]
        parameters = [
            Parameter(name=f"{self.name}.{key}", value=value_of(value))
            for key, value in values.items()
        ]
        service = "set_parameters_atomically"
        result = self.call(service, SetParametersAtomically, parameters=parameters).result
        if not result.successful:
            raise Refusal(f"the manager refused {self.name}'s {', '.join(told)}: {result.reason}")

    def call(self, service: str, kind: Any, **request: Any) -> Any:
        return service_caller(self.node, f"{self.manager}/{service}", kind, kind.Request(**request))

    def spawn(self, flags: list[str]) -> None:
        """Runs the spawner, and repeats what the controller warns of meanwhile."""
        program = Path(get_package_prefix("controller_manager")) / "lib/controller_manager/spawner"
        self.listen(LOG_DELAY / 5)
        self.heard.clear()
        spawner = subprocess.Popen([str(program), self.name, "-c", self.manager, *flags])
        try:
            while spawner.poll() is None:
                self.listen(LOG_DELAY / 5)
        finally:
            spawner.terminate()  # If we are stopped, it must not go on to start a motor.
            spawner.wait()
        self.listen(LOG_DELAY)
        if spawner.returncode:
            said = self.said_by(self.full_name, ERROR) or self.said_by(self.manager, WARN)
            reasons = "\n".join(said) or "see the lines above, and the manager's log"
            raise Refusal(f"{self.name} did not start: {reasons}")
        for warning in self.said_by(self.full_name, WARN):
            self.node.get_logger().warning(warning)

    def listen(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            rclpy.spin_once(self.node, timeout_sec=left)

    def said_by(self, node: str, level: int) -> list[str]:
        logger = node[1:].replace("/", ".")
        return [line.msg for line in self.heard if line.name == logger and line.level >= level]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name")
    parser.add_argument("--controller-manager", default="controller_manager")
    parser.add_argument("--param-file", type=Path, action="append", default=[])
    parser.add_argument("--inactive", action="store_true")
    given = parser.parse_args(rclpy.utilities.remove_ros_args(sys.argv)[1:])
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    node: Any = rclpy.create_node(f"spawn_{given.name}")
    try:
        controller = Controller(node, given.controller_manager, given.name)
        # The manager reads the files, and its working folder is not ours.
        told = controller.read([file.expanduser().resolve() for file in given.param_file])
        controller.unload()
        controller.tell_manager(told)
        controller.spawn(["--inactive"] if given.inactive else [])
    except Refusal as refusal:
        node.get_logger().error(str(refusal))
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    finally:
        node.destroy_node()
        rclpy.shutdown()
    return 0


if __name__ == "__main__":
    sys.exit(main())

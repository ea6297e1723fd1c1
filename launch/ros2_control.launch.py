"""Loads khjb's plugin into a controller manager that is running, with a saved policy."""

import json
import tempfile
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import evaluate_condition_expression
from launch.events.process import ProcessExited
from launch.logging import launch_config
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

NAME = "khjb_controller"
PARAMS = Path(get_package_share_directory("khjb")) / "params" / "ros2_control" / "robot.yaml"


def check(event: ProcessExited, context: LaunchContext) -> None:
    # Only an exception gives a launch a status other than 0.
    if event.returncode and not context.is_shutdown:
        raise RuntimeError("khjb's new policy and parameters are not running; the reason is above")


def spawn(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    arguments = [given["name"], "--controller-manager", given["controller_manager"]]
    if given["name"] == NAME or given["params_file"] != str(PARAMS):  # That file knows one name.
        arguments += ["--param-file", given["params_file"]]
    if given["policy"]:
        parameters = {"policy": str(Path(given["policy"]).expanduser().resolve())}
        # The manager takes a controller's parameters only from files. JSON is YAML.
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", suffix=".yaml", dir=launch_config.log_dir, delete=False
        ) as file:
            section = {f"/**/{given['name']}": {"ros__parameters": parameters}}
            json.dump(section, file, ensure_ascii=False)
        arguments += ["--param-file", file.name]
    if not evaluate_condition_expression(context, [LaunchConfiguration("activate")]):
        arguments.append("--inactive")
    return [
        Node(
            package="khjb_controllers",
            executable="spawn",
            arguments=arguments,
            output="both",
            on_exit=check,
        )
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = {
        "policy": ("", "The policy file, unless params_file names one or it comes from a learner."),
        "params_file": (str(PARAMS), "The controller's type, limits and calibration."),
        "name": (NAME, "The controller's name, as in params_file."),
        "controller_manager": ("/controller_manager", "The manager's node."),
        "activate": ("true", "Start at once. Otherwise switch_controllers starts it."),
    }
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, (default, description) in arguments.items()
            ),
            OpaqueFunction(function=spawn),
        ]
    )

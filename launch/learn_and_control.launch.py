"""Learns a policy from the simulator, and controls the simulator with it."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, Shutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue


def node(name: str, *texts: str) -> Node:
    """Returns a node that takes some of the launch's arguments as parameters."""
    values = {key: ParameterValue(LaunchConfiguration(key), value_type=str) for key in texts}
    return Node(
        package="khjb",
        executable=name,
        name=name,
        namespace=LaunchConfiguration("namespace"),
        parameters=[LaunchConfiguration("params_file"), values],
        output="screen",
        on_exit=Shutdown(),
    )


def generate_launch_description() -> LaunchDescription:
    params = Path(get_package_share_directory("khjb")) / "params"
    arguments = {
        "problem": (str(params / "pendulum.yaml"), "The problem file."),
        "output": ("", "Where to save the policy. Empty means PROBLEM.khjb, here."),
        "stepping": ("real_time", "real_time, or lockstep to run as fast as possible."),
        "params_file": (str(params / "nodes" / "simulation.yaml"), "The nodes' other parameters."),
        "namespace": ("", "The namespace of the nodes and their topics."),
    }
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, (default, description) in arguments.items()
            ),
            node("simulator", "problem", "stepping"),
            node("learner", "problem", "output"),
            node("controller"),
        ]
    )

"""Controls a robot, or a simulator that is already running, with a saved policy."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue


def generate_launch_description() -> LaunchDescription:
    params = Path(get_package_share_directory("khjb")) / "params" / "nodes" / "robot.yaml"
    policy = ParameterValue(LaunchConfiguration("policy"), value_type=str)
    topics = ("joint_states", "commands")
    return LaunchDescription(
        [
            DeclareLaunchArgument("policy", description="The policy file."),
            DeclareLaunchArgument(
                "params_file", default_value=str(params), description="Limits and calibration."
            ),
            DeclareLaunchArgument("namespace", default_value="", description="The namespace."),
            *(
                DeclareLaunchArgument(topic, default_value=topic, description="The robot's topic.")
                for topic in topics
            ),
            Node(
                package="khjb",
                executable="controller",
                name="controller",
                namespace=LaunchConfiguration("namespace"),
                parameters=[LaunchConfiguration("params_file"), {"policy": policy}],
                remappings=[(topic, LaunchConfiguration(topic)) for topic in topics],
                output="screen",
            ),
        ]
    )

"""Controls a model in gz sim through gz_ros2_control, with a saved policy."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, RegisterEventHandler
from launch.conditions import IfCondition, UnlessCondition
from launch.event_handlers import OnProcessExit
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import EqualsSubstitution, LaunchConfiguration
from launch_ros.actions import Node


def generate_launch_description() -> LaunchDescription:
    share = Path(get_package_share_directory("khjb"))
    params_file = LaunchConfiguration("params_file")
    arguments = {
        "params_file": (
            str(share / "params" / "gazebo" / "ros2_control.yaml"),
            "The parameters of ros2_control and of the controller.",
        ),
        "model_args": (["'controllers:=", params_file, "'"], "The model's xacro arguments."),
        "commands": ("/effort_controller/commands", "The ros2_control controller's topic."),
    }
    as_plugin = EqualsSubstitution(LaunchConfiguration("controller"), "plugin")

    def spawner(name: str, **more: object) -> Node:
        words = [name, "--param-file", params_file]
        return Node(package="controller_manager", executable="spawner", arguments=words, **more)

    broadcaster = spawner("joint_state_broadcaster")
    controllers = [
        spawner("effort_controller", condition=UnlessCondition(as_plugin)),
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource(str(share / "launch" / "ros2_control.launch.py")),
            condition=IfCondition(as_plugin),
        ),
    ]
    return LaunchDescription(
        [
            DeclareLaunchArgument("policy", description="The policy file."),
            DeclareLaunchArgument(
                "controller",
                default_value="node",
                choices=["node", "plugin"],
                description="Whether khjb runs as a node or inside the controller manager.",
            ),
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, (default, description) in arguments.items()
            ),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(str(share / "launch" / "gazebo_common.launch.py")),
                launch_arguments=[("policy", LaunchConfiguration("policy"))],
            ),
            # A spawner waits for the controller manager, which starts with the model. Two at once
            # would compete for one lock, so the second follows the first.
            RegisterEventHandler(OnProcessExit(target_action=broadcaster, on_exit=controllers)),
            broadcaster,
        ]
    )

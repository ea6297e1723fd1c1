"""Controls a model in gz sim through gz_ros2_control, with a saved policy."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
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
    controllers = ["joint_state_broadcaster", "effort_controller"]
    return LaunchDescription(
        [
            DeclareLaunchArgument("policy", description="The policy file."),
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, (default, description) in arguments.items()
            ),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(str(share / "launch" / "gazebo_common.launch.py")),
                launch_arguments=[("policy", LaunchConfiguration("policy"))],
            ),
            # The spawner waits for the controller manager, which starts with the model.
            Node(
                package="controller_manager",
                executable="spawner",
                arguments=[*controllers, "--param-file", params_file],
            ),
        ]
    )

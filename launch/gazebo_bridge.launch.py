"""Controls a model in gz sim through ros_gz_bridge, with a saved policy."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node


def generate_launch_description() -> LaunchDescription:
    share = Path(get_package_share_directory("khjb"))
    params = share / "params" / "gazebo"
    arguments = {
        "model_args": ("via:=bridge", "The model's xacro arguments."),
        "bridge_file": (str(params / "bridge.yaml"), "The topics to bridge."),
        "params_file": (str(params / "bridge_controller.yaml"), "The controller's parameters."),
    }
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
            Node(
                package="ros_gz_bridge",
                executable="bridge_node",
                parameters=[{"config_file": LaunchConfiguration("bridge_file")}],
            ),
        ]
    )

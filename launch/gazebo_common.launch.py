"""What the Gazebo launch files share: gz sim with a model in it, its clock, and the controller."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.conditions import IfCondition
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import Command, EqualsSubstitution, LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue


def generate_launch_description() -> LaunchDescription:
    share = Path(get_package_share_directory("khjb"))
    models = share / "models" / "gazebo"
    gz_sim = Path(get_package_share_directory("ros_gz_sim")) / "launch" / "gz_sim.launch.py"
    arguments = {
        "model": (str(models / "cartpole.urdf.xacro"), "The robot's URDF or xacro file."),
        "model_args": ("", "Its xacro arguments."),
        "model_name": ("cartpole", "Its name in Gazebo's topics."),
        "world": (str(models / "world.sdf"), "The world file."),
        "controller": ("node", "'node' starts the controller node. 'plugin' does not."),
        "gz_flags": ("-r", "Flags of gz sim. '-r -s' runs without a window."),
    }
    urdf = Command(
        ["xacro '", LaunchConfiguration("model"), "' ", LaunchConfiguration("model_args")]
    )
    gz_args = [LaunchConfiguration("gz_flags"), " '", LaunchConfiguration("world"), "'"]
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, (default, description) in arguments.items()
            ),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(str(share / "launch" / "control.launch.py")),
                launch_arguments=[("policy", LaunchConfiguration("policy"))],
                condition=IfCondition(
                    EqualsSubstitution(LaunchConfiguration("controller"), "node")
                ),
            ),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(str(gz_sim)),
                launch_arguments=[("gz_args", gz_args), ("on_exit_shutdown", "true")],
            ),
            Node(
                package="robot_state_publisher",
                executable="robot_state_publisher",
                parameters=[
                    {
                        "robot_description": ParameterValue(urdf, value_type=str),
                        "use_sim_time": True,
                    }
                ],
            ),
            Node(
                package="ros_gz_sim",
                executable="create",
                arguments=[
                    "-topic",
                    "robot_description",
                    "-name",
                    LaunchConfiguration("model_name"),
                ],
            ),
            Node(
                package="ros_gz_bridge",
                executable="parameter_bridge",
                name="clock_bridge",
                arguments=["/clock@rosgraph_msgs/msg/Clock[gz.msgs.Clock"],
            ),
        ]
    )

"""Controls a model in gz sim through gz_ros2_control, with a saved policy."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import Action, Condition, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.conditions import IfCondition, UnlessCondition
from launch.events.process import ProcessExited
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import EqualsSubstitution, LaunchConfiguration
from launch_ros.actions import Node


def spawner(name: str, then: list[Action], condition: Condition | None = None) -> Node:
    def check(event: ProcessExited, context: LaunchContext) -> list[Action]:
        if context.is_shutdown:
            return []
        if event.returncode:  # Only an exception gives a launch a status other than 0.
            raise RuntimeError(
                f"{name} did not start; the reason is above. If an earlier gz sim still runs, "
                "stop it: its manager keeps its old controllers"
            )
        return then

    return Node(
        package="controller_manager",
        executable="spawner",
        arguments=[name, "--param-file", LaunchConfiguration("params_file")],
        condition=condition,
        on_exit=check,
    )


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
    controllers = [
        spawner("effort_controller", [], UnlessCondition(as_plugin)),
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
            spawner("joint_state_broadcaster", controllers),
        ]
    )

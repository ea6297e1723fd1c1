"""A real controller manager with a simulated cartpole, and policies for it."""

import array
import hashlib
import json
import math
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from ament_index_python.packages import get_package_prefix, get_package_share_directory
from controller_manager_msgs import srv
from khjb_msgs.msg import Policy
from peer import LATCHED, ROOT, Peer, Process
from sensor_msgs.msg import JointState
from std_msgs.msg import String

KHJB = Path(get_package_prefix("khjb"))
LAUNCHES = KHJB / "share/khjb/launch"
MANAGER = Path(get_package_prefix("controller_manager")) / "lib/controller_manager"
MANIFEST = ElementTree.parse(Path(get_package_share_directory("controller_manager"), "package.xml"))
VERSION = tuple(map(int, MANIFEST.findtext("version").split(".")))
HUMBLE = VERSION < (3,)
MODEL = ROOT / "models/gazebo/cartpole.urdf.xacro"
PLUGIN, FORWARD, BROADCASTER = "khjb_controller", "effort_controller", "joint_state_broadcaster"
TYPES = {
    PLUGIN: "khjb_controllers/PolicyController",
    FORWARD: "forward_command_controller/ForwardCommandController",
    BROADCASTER: "joint_state_broadcaster/JointStateBroadcaster",
}
# What `ros2 launch` does, for a ROS that lacks that command.
LAUNCH = """
import sys, launch
service = launch.LaunchService()
source = launch.launch_description_sources.PythonLaunchDescriptionSource(sys.argv[1])
arguments = [word.split(":=", 1) for word in sys.argv[2:]]
included = launch.actions.IncludeLaunchDescription(source, launch_arguments=arguments)
service.include_launch_description(launch.LaunchDescription([included]))
sys.exit(service.run())
"""


def cartpole_policy(goal: float) -> Path:
    """Learns from the tutorial's model, quickly, with the cart's goal somewhere. It is kept."""
    khjb = KHJB / "bin/khjb"
    problem = subprocess.check_output([khjb, "init", MODEL, "--goal", f"cart_joint={goal}"])
    problem += b"solver: {seconds: 3}\n"
    name = hashlib.sha256(problem).hexdigest()[:16]
    policy = KHJB.parent / f"cartpole-{name}.khjb"
    if not policy.exists():
        policy.with_suffix(".yaml").write_bytes(problem)
        subprocess.run([khjb, "learn", policy.with_suffix(".yaml"), "-o", policy], check=True)
    return policy


class Stack:
    """The manager runs at 1 kHz, with a joint state broadcaster."""

    def __init__(
        self,
        peer: Peer,
        *edits: tuple[str, str],
        files: tuple[Path, ...] = (),
        **parameters: object,
    ) -> None:
        """Each edit replaces a text of the URDF. The files and the parameters are the manager's."""
        self.peer = peer
        urdf = subprocess.check_output(["xacro", MODEL], text=True)
        urdf = urdf.replace("gz_ros2_control/GazeboSimSystem", "khjb_controllers/TestCartpole")
        effort = '<command_interface name="effort"/>'
        urdf = urdf.replace(effort, effort + '<state_interface name="effort"/>')
        for old, new in edits:
            assert old in urdf
            urdf = urdf.replace(old, new)
        topic = "controller_manager/robot_description" if HUMBLE else "robot_description"
        peer.node.create_publisher(String, topic, LATCHED).publish(String(data=urdf))
        file = self.parameters("controller_manager", update_rate=1000, **parameters)
        command = [MANAGER / "ros2_control_node", "--ros-args", "--params-file", file]
        command += [word for other in files for word in ("--params-file", other)]
        self.manager = self.run("controller_manager", *command, "-r", f"__ns:={peer.namespace}")
        self.states = peer.collect(JointState, "joint_states", 1)
        self.peak = 0.0  # of all efforts: a swing-up may be over before its launch has ended
        peer.node.create_subscription(JointState, "joint_states", self.note_peak, 1000)
        self.spawn(BROADCASTER, update_rate=100)

    def run(self, name: str, *command: object) -> Process:
        self.peer.processes.append(Process(self.peer, name, list(map(str, command))))
        return self.peer.processes[-1]

    def parameters(self, name: str, **values: object) -> Path:
        section = {f"/**/{name}": {"ros__parameters": values}}
        text = json.dumps(section, default=str)
        return self.peer.write(f"{name}-{len(self.peer.processes)}.yaml", text)

    def spawn(self, name: str, *flags: str, succeeds: bool = True, **values: object) -> "Node":
        file = self.parameters(name, **({"type": TYPES[name]} | values))
        manager = f"{self.peer.namespace}/controller_manager"
        spawner = self.run("spawner", MANAGER / "spawner", name, "-c", manager, "-p", file, *flags)
        assert (spawner.wait() == 0) == succeeds, spawner.log()
        return Node(self.peer, name)

    def launch(self, **arguments: object) -> "Node":
        launch = self.start_launch(**arguments)
        assert launch.wait() == 0
        return Node(self.peer, str(arguments.get("name", PLUGIN)))

    def failed_launch(self, **arguments: object) -> str:
        """Returns all that the launch printed."""
        launch = self.start_launch(**arguments)
        assert launch.wait() != 0
        return launch.log()

    def start_launch(
        self, file: Path = LAUNCHES / "ros2_control.launch.py", **arguments: object
    ) -> Process:
        arguments["controller_manager"] = f"{self.peer.namespace}/controller_manager"
        words = (f"{name}:={value}" for name, value in arguments.items())
        return self.run("launch", sys.executable, "-c", LAUNCH, file, *words)

    def publish(self, policy: Path) -> None:
        message = Policy(data=array.array("B", policy.read_bytes()))
        self.peer.node.create_publisher(Policy, "policy", LATCHED).publish(message)

    def switch(self, on: str = "", off: str = "") -> bool:
        request = srv.SwitchController.Request
        return self.manager.call(
            "switch_controller",
            srv.SwitchController,
            activate_controllers=on.split(),
            deactivate_controllers=off.split(),
            strictness=request.STRICT,
        ).ok

    def state_of(self, name: str) -> str:
        controllers = self.manager.call("list_controllers", srv.ListControllers).controller
        return next(c.state for c in controllers if c.name == name)

    def read(self) -> tuple[float, float, float, float]:
        """Waits for a new state: the cart's place, the pole's tilt and spin, and the effort."""
        self.states.clear()
        state = self.peer.until(lambda: self.states, "a joint state")[-1]
        cart, pole = map(state.name.index, ("cart_joint", "pole_joint"))
        tilt = math.remainder(state.position[pole] - math.pi, math.tau)
        return state.position[cart], tilt, state.velocity[pole], state.effort[cart]

    def until_effort(self, effort: float) -> None:
        self.peer.until(lambda: all(self.read()[3] == effort for _ in range(10)), f"{effort} N")

    def note_peak(self, state: JointState) -> None:
        self.peak = max(self.peak, abs(state.effort[state.name.index("cart_joint")]))

    def until_above(self, effort: float) -> None:
        self.peer.until(lambda: self.peak > effort, f"more than {effort} N")

    def until_capped(self, limit: float) -> None:
        """Waits for the effort to reach a limit, which it must not pass before or soon after."""
        self.until_above(math.nextafter(limit, 0))
        self.peer.pause(0.5)
        assert self.peak == limit

    def until_balanced(self, goal: float) -> None:
        def near() -> bool:
            place, tilt, spin, _ = self.read()
            return abs(place - goal) < 0.05 and abs(tilt) < 0.05 and abs(spin) < 0.5

        self.peer.until(lambda: all(near() for _ in range(100)), f"a second's balance at {goal}")

    def close(self) -> None:
        if self.manager.popen.poll() is None:
            assert self.manager.stop(signal.SIGINT) == 0


class Node(Process):
    """A controller inside the manager: it has a node's services and status, but no process."""

    def __init__(self, peer: Peer, name: str) -> None:
        self.peer, self.name = peer, name

    def log(self) -> str:
        return ""

"""Starts the nodes where launch_ros finds them, and fails unless the pendulum ends upright."""

import math
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

import rclpy
from ament_index_python.packages import get_package_prefix
from sensor_msgs.msg import JointState

SECONDS, PATIENCE = 10, 300
SETTINGS = {
    "simulator": ["problem:=params/quick.yaml", "stepping:=lockstep"],
    "learner": ["problem:=params/quick.yaml", "output:=over_ros.khjb"],
    "controller": ["use_sim_time:=true"],
}


def main() -> None:
    programs = Path(get_package_prefix("khjb")) / "lib/khjb"
    rclpy.init()
    watcher, states = rclpy.create_node("watcher"), []
    watcher.create_subscription(JointState, "joint_states", states.append, 100)
    deadline = time.monotonic() + PATIENCE
    with ExitStack() as stack:
        nodes = []
        for name, settings in SETTINGS.items():
            options = [word for setting in settings for word in ("-p", setting)]
            nodes.append(subprocess.Popen([programs / name, "--ros-args", *options]))
            stack.callback(nodes[-1].wait)
            stack.callback(nodes[-1].terminate)
        while not states or states[-1].header.stamp.sec < states[0].header.stamp.sec + SECONDS:
            assert all(node.poll() is None for node in nodes), "a node has ended"
            assert time.monotonic() < deadline, "the loop never closed"
            rclpy.spin_once(watcher, timeout_sec=0.1)
    assert abs(math.remainder(states[-1].position[0], math.tau)) < 0.1, states[-1]


if __name__ == "__main__":
    main()

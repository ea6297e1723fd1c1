"""An rclpy node that starts khjb's nodes in its own namespace, and talks to them."""

import os
import random
import signal
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_srvs.srv import Trigger

ROOT = Path(__file__).resolve().parents[2]
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
BEST_EFFORT = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
PATIENCE = 90.0  # Only a test that fails waits this long.


def keep_local(logs: Path) -> None:
    """Gives this process and its children a DDS domain that stays on this machine."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":  # It has only this, which later ones warn of.
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    os.environ["ROS_DOMAIN_ID"] = str(random.randint(1, 101))
    os.environ["ROS_LOG_DIR"] = str(logs)
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)


class Process:
    """One of khjb's nodes."""

    def __init__(self, peer: "Peer", name: str, command: list[str]) -> None:
        self.peer, self.name = peer, name
        self.log_path = peer.folder / f"{name}-{len(peer.processes)}.log"
        with self.log_path.open("w") as log:
            self.popen = subprocess.Popen(command, stdout=log, stderr=log, cwd=peer.folder)
        self.doomed = False  # expected to end

    def log(self) -> str:
        return self.log_path.read_text()

    def says(self, text: str) -> None:
        self.peer.until(lambda: text in self.log(), f"{self.name} to say {text!r}")

    def wait(self) -> int:
        self.doomed = True
        self.peer.until(lambda: self.popen.poll() is not None, f"{self.name} to end")
        return self.popen.returncode

    def stop(self, number: int = signal.SIGTERM) -> int:
        self.popen.send_signal(number)
        return self.wait()

    def call(self, service: str, kind: Any, **request: Any) -> Any:
        client = self.peer.client(kind, f"{self.name}/{service}")
        # Fast DDS drops an answer to a client that is not yet matched, and the node says so.
        lost = f"{service}: cannot respond"
        before = self.log().count(lost)
        future = client.call_async(kind.Request(**request))
        self.peer.until(
            lambda: future.done() or self.log().count(lost) > before, f"an answer from {service}"
        )
        return future.result() if future.done() else self.call(service, kind, **request)

    def trigger(self, service: str) -> Trigger.Response:
        return self.call(service, Trigger)

    def set(self, name: str, value: Any) -> Any:
        parameter = Parameter(name, value=value).to_parameter_msg()
        return self.call("set_parameters", SetParameters, parameters=[parameter]).results[0]

    def get(self, name: str) -> Any:
        value = self.call("get_parameters", GetParameters, names=[name]).values[0]
        return parameter_value_to_python(value)

    def change(self, label: str) -> bool:
        return self.call("change_state", ChangeState, transition=Transition(label=label)).success

    def state(self) -> str:
        return self.call("get_state", GetState).current_state.label

    def reports(self, text: str = "", **values: Callable[[str], bool]) -> tuple[int, dict]:
        """Waits for a new status that fits, and returns its level and values."""
        heard = self.peer.diagnostics
        heard.clear()

        def find() -> tuple[int, dict] | None:
            for status in (status for array in heard for status in array.status):
                found = {pair.key: pair.value for pair in status.values}
                words = {key.split(" (")[0].replace(" ", "_"): v for key, v in found.items()}
                ours = status.name == f"{self.peer.namespace}/{self.name}"
                fits = all(key in words and test(words[key]) for key, test in values.items())
                if ours and text in status.message and fits:
                    return ord(status.level), found
            return None

        return self.peer.until(find, f"{self.name} to report {text!r} {list(values)}")


class Peer:
    """The other side of a test."""

    def __init__(self, namespace: str, folder: Path, programs: Path) -> None:
        self.namespace, self.folder, self.programs = namespace, folder, programs
        self.node = rclpy.create_node("peer", namespace=namespace, start_parameter_services=False)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.processes: list[Process] = []
        self.clients: dict[str, Any] = {}
        self.diagnostics = self.collect(DiagnosticArray, "/diagnostics")

    def start(self, program: str, *args: Any, name: str = "", **parameters: Any) -> Process:
        command = [self.programs / program, "--ros-args", "-r", f"__ns:={self.namespace}", *args]
        if name:
            command += ["-r", f"__node:={name}"]
        for key, value in parameters.items():
            command += ["-p", f"{key.replace('__', '.')}:={value}"]
        self.processes.append(Process(self, name or program, [str(word) for word in command]))
        return self.processes[-1]

    def write(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def collect(self, kind: Any, topic: str, qos: QoSProfile | int = 1000) -> list:
        """Returns a list that a topic's messages are appended to."""
        messages: list = []
        self.node.create_subscription(kind, topic, lambda m: messages.append(m), qos)
        return messages

    def client(self, kind: Any, name: str) -> Any:
        if name not in self.clients:
            self.clients[name] = self.node.create_client(kind, name)
        self.until(self.clients[name].service_is_ready, f"the service {name}")
        return self.clients[name]

    def until(self, done: Callable[[], Any], what: str = "a condition") -> Any:
        deadline = time.monotonic() + PATIENCE
        while not (result := done()):
            assert time.monotonic() < deadline, f"gave up waiting for {what}"
            for process in self.processes:
                ended = not process.doomed and process.popen.poll() is not None
                assert not ended or done(), f"{process.name} ended while waiting for {what}"
            self.executor.spin_once(timeout_sec=0.005)
        return result

    def pause(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() >= end)

    def close(self, quietly: bool = False) -> None:
        """Stops the nodes, which must end cleanly and have had no data race."""
        running = [process for process in self.processes if process.popen.poll() is None]
        for process in running:
            process.popen.terminate()
        for process in running:
            try:
                process.popen.wait(PATIENCE)
            except subprocess.TimeoutExpired:
                process.popen.kill()
        self.executor.shutdown()
        self.node.destroy_node()
        for process in [] if quietly else self.processes:
            print(f"--- {process.name}\n{process.log()}")
        assert all("DATA RACE" not in process.log() for process in self.processes)
        assert [process.popen.returncode for process in running] == [0] * len(running)

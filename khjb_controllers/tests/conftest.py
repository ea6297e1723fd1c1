import os

import pytest
import rclpy
from peer import Peer, keep_local
from stack import KHJB, Stack, cartpole_policy


@pytest.fixture(scope="session", autouse=True)
def ros(tmp_path_factory):
    keep_local(tmp_path_factory.mktemp("log"))
    rclpy.init()
    yield
    rclpy.try_shutdown()


@pytest.fixture
def start_stack(tmp_path):
    """Starts the test's manager, with the arguments of Stack."""
    peer = Peer(f"/test_{os.getpid()}_{tmp_path.name}", tmp_path, KHJB / "lib/khjb")
    stacks = []

    def start(*edits, **parameters):
        stacks.append(Stack(peer, *edits, **parameters))
        return stacks[-1]

    try:
        yield start
        for stack in stacks:
            stack.close()
    finally:
        peer.close()


@pytest.fixture
def stack(start_stack):
    return start_stack()


@pytest.fixture(scope="session")
def middle():
    return cartpole_policy(0)


@pytest.fixture(scope="session")
def right():
    return cartpole_policy(0.5)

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
def stack(tmp_path):
    peer = Peer(f"/test_{os.getpid()}_{tmp_path.name}", tmp_path, KHJB / "lib/khjb")
    try:
        stack = Stack(peer)
        yield stack
        stack.close()
    finally:
        peer.close()


@pytest.fixture(scope="session")
def middle():
    return cartpole_policy(0)


@pytest.fixture(scope="session")
def right():
    return cartpole_policy(0.5)

"""Every test gets a peer in a namespace of its own, on a DDS domain that stays on this machine."""

import itertools
import os
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import problems
import pytest
import rclpy
from peer import ROOT, Peer, keep_local

NUMBERS = itertools.count()


@pytest.fixture(scope="session", autouse=True)
def ros(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    keep_local(tmp_path_factory.mktemp("log"))
    os.environ["GORACE"] = "atexit_sleep_ms=0"
    rclpy.init()
    yield
    rclpy.try_shutdown()


@pytest.fixture
def peer(tmp_path: Path) -> Iterator[Peer]:
    programs = ROOT / os.environ.get("KHJB_NODES", "bin")
    peer = Peer(f"/test_{os.getpid()}_{next(NUMBERS)}", tmp_path, programs)
    yield peer
    peer.close()


@pytest.fixture(scope="session")
def learned(tmp_path_factory: pytest.TempPathFactory) -> Callable[[str], Path]:
    """Returns a function from a problem's text to its policy, which is learned once."""

    @cache
    def learn(text: str) -> Path:
        problem = tmp_path_factory.mktemp("policy") / "problem.yaml"
        problem.write_text(text)
        return problems.learn(problem)

    return learn


@pytest.fixture
def integrators(learned: Callable[[str], Path]) -> Path:
    return learned(problems.integrators())


@pytest.fixture
def pendulum(learned: Callable[[str], Path]) -> Path:
    return learned(problems.pendulum())

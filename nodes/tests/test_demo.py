"""The demo, as a newcomer runs it."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from peer import ROOT

DEMO = [sys.executable, ROOT / "scripts" / "demo.py", "pendulum", "cartpole"]  # two_poles is slow


def test_both_robots_end_upright():
    output = subprocess.check_output(DEMO, text=True)
    assert "pendulum is upright" in output
    assert "cartpole is upright" in output


def processes() -> dict[int, tuple[str, int]]:
    """Returns each process's state, which is Z once it has ended, and its parent."""
    found = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, parent = stat.read_text().rpartition(")")[2].split()[:2]
            found[int(stat.parent.name)] = state, int(parent)
    return found


@pytest.mark.parametrize("ending", ["Ctrl-C", "kill", "dead node"])
def test_an_early_end_fails_and_leaves_no_process(peer, ending):
    with subprocess.Popen(DEMO, stdout=subprocess.PIPE, start_new_session=True) as demo:
        demo.stdout.readline()
        demo.stdout.readline()  # The learner is at work.
        nodes = [pid for pid, (_, parent) in processes().items() if parent == demo.pid]
        if ending == "Ctrl-C":
            os.killpg(demo.pid, signal.SIGINT)
        else:
            os.kill(demo.pid if ending == "kill" else nodes[0], signal.SIGKILL)
        assert demo.wait() != 0
    assert len(nodes) == 3
    peer.until(
        lambda: all(processes().get(pid, "Z")[0] == "Z" for pid in nodes), "the nodes to end"
    )

"""However the controller ends, the safe effort comes first."""

import fcntl
import os
import signal
import subprocess

import pytest
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from peer import BEST_EFFORT
from robot import Robot

SAFE = [0, 0]
# A thread of some library, whose assertion fails once a file exists.
ABORTING = """
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>
static void *fail(void *unused) {
  while (access("abort", F_OK) != 0) usleep(10000);
  abort();
}
__attribute__((constructor)) static void start(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, fail, NULL);
}
"""


def drive(peer):
    robot = Robot(peer, listens=BEST_EFFORT).connect(y=0.1, on=0.1)
    peer.node.create_timer(0.01, lambda: robot.tell(y=0.1, on=0.1))
    assert robot.answer() != SAFE
    return robot


@pytest.mark.parametrize("how", ["kill", "abort"])
def test_sigabrt_brings_the_safe_effort_and_then_a_failure(peer, integrators, monkeypatch, how):
    library = peer.folder / "aborting.so"
    subprocess.run(
        ["gcc", "-shared", "-fPIC", "-o", library, peer.write("aborting.c", ABORTING)], check=True
    )
    with monkeypatch.context() as patch:
        patch.setenv("LD_PRELOAD", str(library))
        controller = peer.start("controller", policy=integrators, timeout=60)
    robot = drive(peer)
    if how == "kill":
        controller.popen.send_signal(signal.SIGABRT)
    else:
        peer.write("abort", "")
    assert controller.wait() == 128 + signal.SIGABRT
    assert robot.drain()[-10:] == [SAFE] * 10


@pytest.mark.parametrize("stuck", [False, True])
def test_a_log_that_nobody_reads_does_not_keep_the_node_alive(peer, integrators, stuck):
    pipe = peer.folder / "controller-0.log"
    os.mkfifo(pipe)
    ends = os.open(pipe, os.O_RDWR | os.O_NONBLOCK)
    controller = peer.start("controller", policy=integrators, timeout=60)
    controller.log_path = peer.write("nothing.log", "")
    robot = drive(peer)
    size = fcntl.fcntl(ends, fcntl.F_GETPIPE_SZ)
    with pytest.raises(BlockingIOError):
        for _ in range(size + 1):
            os.write(ends, b".")
    assert controller.set("timeout", 50.0).successful  # It logs that.
    if stuck:  # So does ROS itself, on the node's main loop, of a transition that cannot be made.
        request = ChangeState.Request(transition=Transition(label="cleanup"))
        peer.client(ChangeState, "controller/change_state").call_async(request)
        peer.pause(0.2)
    robot.commands.clear()
    assert robot.answer() != SAFE
    assert controller.stop() == 0
    assert robot.drain()[-10:] == [SAFE] * 10
    os.close(ends)

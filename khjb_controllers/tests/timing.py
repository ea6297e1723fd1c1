"""Times the plugin's update() in a real controller manager at 1 kHz, through swaps of policy."""

import argparse
import array
import os
import tempfile
from pathlib import Path

import numpy as np
import rclpy
from khjb_msgs.msg import Policy
from peer import LATCHED, Peer, keep_local
from stack import KHJB, PLUGIN, Stack, cartpole_policy

SWAP_EVERY = 10  # seconds
GOALS = (0, 0.5)


def run(peer: Peer, seconds: float) -> str:
    """Swaps policies by file and by topic in turn, and describes the run."""
    policies = [cartpole_policy(goal) for goal in GOALS]
    stack = Stack(peer)
    plugin = stack.spawn(PLUGIN, type="khjb_controllers/TimedController", policy=policies[0])
    publisher = peer.node.create_publisher(Policy, "policy", LATCHED)
    swaps, upright = round(seconds / SWAP_EVERY), 0
    for k in range(swaps):
        peer.pause(SWAP_EVERY / 2)
        if k % 2:
            publisher.publish(Policy(data=array.array("B", policies[0].read_bytes())))
        else:
            assert plugin.set("policy", str(policies[1])).successful
        peer.pause(SWAP_EVERY / 2)
        upright += abs(stack.read()[1]) < 0.1
    assert stack.switch(off=PLUGIN)
    stack.close()
    log = stack.manager.log()
    statuses = [s for a in peer.diagnostics for s in a.status if s.name.endswith(f"/{PLUGIN}")]
    skipped = sum(int(pair.value) for s in statuses for pair in s.values if pair.key == "skipped")
    late = sum("within the timeout" in status.message for status in statuses)
    return (
        f"{log.count('took the policy') - 1} of {swaps} swaps taken, "
        f"of {policies[0].stat().st_size / 1e6:.0f} MB; upright after {upright}; "
        f"{skipped} periods skipped; {late} timeouts; "
        f"SCHED_FIFO {'on' if 'Successful set up FIFO' in log else 'off'}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        keep_local(folder)
        os.environ["KHJB_TIMES"] = str(folder / "times")
        rclpy.init()
        peer = Peer("/timing", folder, KHJB / "lib/khjb")
        try:
            summary = run(peer, seconds)
        finally:
            peer.close(quietly=True)
        cycles = 1e6 * np.fromfile(folder / "times").reshape(-1, 3)
    print(f"{len(cycles)} cycles; {summary}\n")
    print("| µs | mean | 99th percentile | 99.9th | worst |\n|---|---|---|---|---|")
    names = ("`update()`, wall time", "`update()`, its thread's CPU time", "the manager's cycle")
    for row, times in zip(names, cycles.T, strict=True):
        figures = [times.mean(), *np.quantile(times, [0.99, 0.999, 1])]
        print(f"| {row} |", " | ".join(f"{figure:.1f}" for figure in figures), "|")


if __name__ == "__main__":
    main()

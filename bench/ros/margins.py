"""Prints how many cartpole runs swing up and hold, for rigs with growing flaws."""

import argparse
import math
import random
import subprocess
from dataclasses import replace

from cartpole import Cartpole, Flaws

TOGETHER = Flaws(delay=1, bits=12)
RIGS = [
    Flaws(),
    *(replace(TOGETHER, mass=mass) for mass in (0.3, 0.5, 0.9, 1.1, 1.5, 2, 3)),
    *(replace(TOGETHER, delay=delay) for delay in (8, 12)),
    *(replace(TOGETHER, bits=bits) for bits in (10, 9)),
]


def holds(policy: str, flaws: Flaws, start: list[float]) -> bool:
    """Makes one run, under the same controller as the node's."""
    pipe = subprocess.PIPE
    with subprocess.Popen(["khjb", "act", policy], stdin=pipe, stdout=pipe, text=True) as actor:

        def act(state: list[float]) -> float:
            assert actor.stdin and actor.stdout
            print(*state, sep=",", file=actor.stdin, flush=True)
            return float(actor.stdout.readline())

        return Cartpole(flaws, start).holds(act)


def main() -> None:
    """The first start hangs at rest, and the others are random."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("policy")
    parser.add_argument("--runs", type=int, default=20)
    arguments = parser.parse_args()
    draw = random.Random(0).uniform
    starts = [[0.0, 0.0, math.pi, 0.0]]
    while len(starts) < arguments.runs:
        starts.append([draw(-1, 1), draw(-1, 1), draw(-math.pi, math.pi), draw(-2, 2)])
    print("| delay (periods) | encoder bits | masses | runs that hold |\n|---|---|---|---|")
    for flaws in RIGS:
        held = sum(holds(arguments.policy, flaws, start) for start in starts)
        cells = [flaws.delay, flaws.bits or "exact", f"×{flaws.mass:g}", f"{held} of {len(starts)}"]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()

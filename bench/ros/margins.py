"""Prints how many cartpole runs swing up and hold, for rigs with growing flaws.

First a policy that knows of no flaw meets them. Then the worst are stated in the problem, and each
policy runs through the C library and through the controller node. It fails unless all of those
hold, and if the drive finds fault with any run.
"""

import argparse
import math
import os
import random
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from cartpole import MODEL, SPANS, Cartpole, Flaws
from driving import Watched, driving
from remote import Remote, controlling

ROOT = Path(__file__).resolve().parents[2]
KHJB = ROOT / "bin/khjb"
PERIOD = 0.005

TOGETHER = Flaws(delay=1, bits=12)
UNSTATED = [
    Flaws(),
    *(replace(TOGETHER, mass=mass) for mass in (0.3, 0.5, 0.9, 1.1, 1.5, 2, 3)),
    *(replace(TOGETHER, delay=delay) for delay in (8, 12)),
    *(replace(TOGETHER, bits=bits) for bits in (10, 9)),
]
# Each has whether the rig reports speeds.
STATED = [(replace(TOGETHER, bits=9), False), (replace(TOGETHER, delay=12), True)]


def learn(flaws: Flaws, speeds: bool, options: argparse.Namespace) -> Path:
    """Learns params/cartpole.yaml, with some flaws stated in it."""
    text = (ROOT / "params/cartpole.yaml").read_text().replace("../models/cartpole.xml", str(MODEL))
    keys = {"force": f"delay: {flaws.delay * PERIOD}"}
    for name, span in zip(("x", "theta"), SPANS, strict=True):
        keys[name] = f"resolution: {span / 2**flaws.bits if flaws.bits else 0}"
        keys[f"{name}_dot"] = f"measured: {speeds}"
    for name, key in keys.items():
        text = text.replace(f"name: {name},", f"name: {name}, {key},")
    problem: Path = options.folder / f"delay{flaws.delay}_bits{flaws.bits}.yaml"
    problem.write_text(text + (f"solver: {options.solver}\n" if options.solver else ""))
    policy = problem.with_suffix(".khjb")
    subprocess.run([KHJB, "learn", problem, "-o", policy], check=True, stdout=sys.stderr)
    return policy


def count(actor: Watched | Remote, flaws: Flaws, stated: str, runs: int) -> tuple[int, int]:
    """Prints a row, and returns its counts. The first start hangs, and the others are random."""
    draw, held, alarms = random.Random(0).uniform, 0, 0
    start = [0.0, 0.0, math.pi, 0.0]
    for _ in range(runs):
        actor.reset(PERIOD)
        held += Cartpole(flaws, start).holds(lambda state: actor.act(state)[0])
        alarms += actor.alarmed()
        start = [draw(-1, 1), draw(-1, 1), draw(-math.pi, math.pi), draw(-2, 2)]
    cells = [flaws.delay, flaws.bits or "exact", f"×{flaws.mass:g}", stated, f"{held} of {runs}"]
    print("|", " | ".join(map(str, [*cells, alarms])), "|", flush=True)
    return held, alarms


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--stated-only", action="store_true")
    parser.add_argument("--solver", default="", help="the problems' solver key: '{seconds: 3}'")
    parser.add_argument("--folder", type=Path, default=ROOT / "build/margins")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":  # It has only this, which later ones warn of.
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    os.environ.setdefault("ROS_DOMAIN_ID", str(random.randint(1, 101)))
    print("| delay (periods) | encoder bits | masses | stated | runs that hold | false alarms |")
    print("|---" * 6 + "|")
    unstated, rows = [], []
    if not options.stated_only:
        with driving(learn(Flaws(), True, options)) as actor:
            unstated = [count(actor, flaws, "no", options.runs) for flaws in UNSTATED]
    for flaws, speeds in STATED:
        policy, stated = learn(flaws, speeds, options), "yes" if speeds else "yes, and no speeds"
        with driving(policy) as actor:
            rows.append(count(actor, flaws, stated, options.runs))
        with controlling(policy, ["slider", "hinge"], speeds) as remote:
            rows.append(count(remote, flaws, f"{stated}; over ROS", options.runs))
    alarmed = any(alarms for _, alarms in unstated + rows)
    return int(alarmed or min(held for held, _ in rows) < options.runs)


if __name__ == "__main__":
    sys.exit(main())

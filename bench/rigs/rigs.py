"""Learns each lab rig from its log alone, and runs the policy through the same flawed hardware.

A pass is false unless 9 of 10 runs from near hanging swing up and hold. This fails if any is, or if
under 85% of the rigs pass and hold. It fails too if the drive finds fault with any of those runs,
or takes over 3 s to find a motor that is dead or reversed from the start.
"""

import argparse
import math
import os
import random
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from driving import Watched, driving
from lab import PERIOD, Design, Rig, holds, record

ROOT = Path(__file__).resolve().parents[2]
RUNS, LEAST_HELD, LEAST_SHARE = 10, 9, 0.85
FAULTY_GAINS, FINDING = (0, -1), 3.0  # of a motor, and the seconds in which to find it

NAMED = {
    "short": Design(cart=False, length=0.08, smoothing=0.02),
    "late": Design(cart=True, delay=0.03, smoothing=0.01),
    "sticky": Design(cart=True, dead_band=0.2, friction=1, back_emf=5),
    "balancing": Design(cart=False, smoothing=0.02, balancing=True, dither=0.05),
}


def drawn(seed: int) -> Design:
    """Odd seeds are carts. Each flaw but the encoders is absent from some rigs."""
    draw, cart = random.Random(seed), seed % 2 == 1

    def maybe(most: float, chance: float = 0.75) -> float:
        return round(draw.uniform(0, most), 3) if draw.random() < chance else 0.0

    design = Design(cart, round(draw.uniform(0.15, 0.4), 2), counts=2 ** draw.randint(9, 12))
    design = replace(design, delay=maybe(0.04), smoothing=maybe(0.04), lag=maybe(0.04, 0.5))
    return replace(
        design, dead_band=maybe(0.2), friction=maybe(1), back_emf=maybe(5 if cart else 0.5)
    )


@dataclass
class Result:
    """Counts of runs."""

    held: int = 0
    alarms: int = 0  # with a good motor
    missed: int = 0  # with a faulty one


def finds(actor: Watched, design: Design, gain: float) -> bool:
    actor.reset(PERIOD)
    rig = Rig(design, math.pi - 0.3)
    for _ in range(round(FINDING / PERIOD)):
        rig.drive(gain * actor.act(rig.read())[0])
    return actor.alarmed()


def examine(name: str, design: Design, options: argparse.Namespace) -> Result | None:
    """Returns None if the policy is refused."""
    problem = options.folder / f"{name}.yaml"
    log, policy = problem.with_suffix(".csv"), problem.with_suffix(".khjb")
    log.write_text("".join(record(design)))
    solver = f"solver: {options.solver}\n" if options.solver else ""
    problem.write_text(design.problem(log.name) + solver)
    with problem.with_suffix(".txt").open("w") as said:
        command = [options.khjb, "learn", problem, "-o", policy]
        code = subprocess.run(command, stdout=said, stderr=said).returncode
    if code not in (0, 1):
        raise SystemExit(f"khjb learn {problem} ended with {code}")
    if code:
        return None
    draw, result = random.Random(7), Result()
    with driving(policy) as actor:
        for _ in range(RUNS):
            actor.reset(PERIOD)
            result.held += holds(design, math.pi + draw.uniform(-1, 1), lambda x: actor.act(x)[0])
            result.alarms += actor.alarmed()
        result.missed = sum(not finds(actor, design, gain) for gain in FAULTY_GAINS)
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rigs", nargs="*", help=f"seeds, or {', '.join(NAMED)}; by default 0 to 39")
    parser.add_argument("--solver", default="", help="the problems' solver key: '{seconds: 3}'")
    parser.add_argument("--folder", type=Path, default=ROOT / "build/rigs")
    parser.add_argument("--khjb", type=Path, default=ROOT / "bin/khjb")
    options = parser.parse_args()
    if not all(name in NAMED or name.isdigit() for name in options.rigs):
        parser.error(f"a rig is a number, or one of {', '.join(NAMED)}")
    options.folder.mkdir(parents=True, exist_ok=True)
    print("| rig | bits | delay | lag | filter | dead band | friction | CPU | runs that hold |")
    print("|---" * 9 + "|")
    results = []
    watched: list[Result] = []
    for name in options.rigs or map(str, range(40)):
        d, before = NAMED.get(name) or drawn(int(name)), sum(os.times()[2:4])
        result = examine(name, d, options)
        held = result.held if result else None
        watched += [result] if result else []
        cells = [f"{name}: {'cart' if d.cart else 'pendulum'}", round(math.log2(d.counts))]
        cells += [d.delay, d.lag, d.smoothing, d.dead_band, d.friction]
        cells += [f"{sum(os.times()[2:4]) - before:.0f} s", "refused" if held is None else held]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
        if not (d.balancing and held is None):  # Such a log is rightly refused.
            results.append(held)
    good = sum(held is not None and held >= LEAST_HELD for held in results)
    false = len(results) - good - results.count(None)
    print(f"\n{good} of {len(results)} pass and hold. False passes: {false}.")
    alarms, missed = sum(r.alarms for r in watched), sum(r.missed for r in watched)
    print(f"False alarms: {alarms} in {RUNS * len(watched)} runs.", end=" ")
    print(f"Faulty motors missed: {missed} of {len(FAULTY_GAINS) * len(watched)}.")
    return int(false + alarms + missed > 0 or good < LEAST_SHARE * len(results))


if __name__ == "__main__":
    sys.exit(main())

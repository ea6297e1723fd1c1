"""Learns the problems that need paths, scores each on its true system, and prints Markdown tables.

It exits non-zero unless every figure is reached. Times mean most on a quiet machine of two cores.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from product import learn
from regress import close_loops
from true_system import TrueSystem

ROOT = Path(__file__).resolve().parents[2]
PROBLEMS, WORK, KHJB = ROOT / "bench/cases/problems", ROOT / "build/paths", ROOT / "bin/khjb"
SETTLED = 0.1  # Every goal is the origin, and a run ends within this of it in each state's unit.
SCALING_SECONDS = (4, 40)


@dataclass(frozen=True)
class Bar:
    """What a problem must reach. Costs are multiples of the best known."""

    mean: float
    seconds: float
    worst: float = float("inf")
    unsettled: int = 0


BARS = {
    "two_poles": Bar(1.05, 30),
    "three_poles": Bar(1.25, 180, unsettled=1),
    "double_cart": Bar(1.05, 30),
    "pillar": Bar(1.03, 30),
    "car_park_rate": Bar(1.03, 30),
    "furuta": Bar(1.1, 20, worst=1.1),
    "quadrotor_3d": Bar(1.05, 120),
}


def print_row(*cells: object) -> None:
    """Print a row of a table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_headings(*headings: str) -> None:
    """Start a table."""
    print()
    print_row(*headings)
    print_row(*["---"] * len(headings))


def describe(policy: Path) -> dict[str, object]:
    """Return the solver's part of a policy's summary."""
    facts = json.loads(subprocess.check_output([KHJB, "inspect", policy, "--json"]))
    return dict(facts["solve"], period=facts["period"])


def time_acting(policy: Path) -> dict[str, float]:
    """Return the metrics of the Go benchmark, by their units."""
    command = [
        str(WORK / "core.test"),
        "-test.run=^$",
        "-test.bench=Planning",
        "-test.benchtime=2x",
    ]
    environment = os.environ | {"KHJB_POLICY": str(policy)}
    output = subprocess.check_output(command, env=environment, text=True)
    return {unit: float(value) for value, unit in re.findall(r"([\d.e+]+) (\S+/\S+)", output)}


def judge(name: str) -> bool:
    """Print a problem's row, and report whether it reaches its bar."""
    problem, policy, bar = PROBLEMS / f"{name}.yaml", WORK / f"{name}.khjb", BARS[name]
    if not (effort := learn(KHJB, problem, policy)):
        print_row(name, "refused", *[""] * 8)
        return False
    system, solve, acting = TrueSystem(problem), describe(policy), time_acting(policy)
    runs = close_loops(KHJB, policy, system)
    settled = [max(map(abs, system.wrap(run.states[-1]))) < SETTLED for run in runs]
    mean = sum(run.cost for run in runs) / sum(system.best_known)
    worst = max(run.cost / best for run, best in zip(runs, system.best_known, strict=True))
    share = acting["ms/p99"] / 1e3 / system.period
    checks = {
        "settling": settled[0] and settled.count(False) <= bar.unsettled,
        "cost": mean <= bar.mean and worst <= bar.worst,
        "constraints": all(system.allows(x) for run in runs for x in run.states),
        "learning": effort.seconds <= bar.seconds and effort.gigabytes < 2,
        "acting": share <= 0.5 and acting["allocs/replay"] == 0,
    }
    print_row(
        *(name, solve["solver"], solve.get("paths", 0), f"{sum(settled)} of {len(runs)}"),
        *(f"{mean:.3f}", f"{worst:.2f}", f"{effort.seconds:.0f}", f"{effort.gigabytes:.2f}"),
        f"{acting['ms/p99']:.1f} ms, {share:.0%}",
        ", ".join(what for what, holds in checks.items() if not holds),
    )
    return all(checks.values())


def scale() -> bool:
    """Print how time, memory and acting grow with the paths, and report whether they keep up."""
    print_headings("two_poles", "paths", "seconds", "GB", "a plan, at the 99th percentile")
    shutil.copy(PROBLEMS / "two_poles.xml", WORK)
    rows = []
    for seconds in SCALING_SECONDS:
        problem, policy = WORK / f"scale_{seconds}.yaml", WORK / f"scale_{seconds}.khjb"
        text = (PROBLEMS / "two_poles.yaml").read_text()
        problem.write_text(f"{text}solver: {{seconds: {seconds}}}\n")
        if not (effort := learn(KHJB, problem, policy)):
            return False
        paths = float(str(describe(policy)["paths"]))
        rows.append([paths, effort.seconds, effort.gigabytes, time_acting(policy)["ms/p99"]])
        print_row(f"`seconds: {seconds}`", *(f"{value:.5g}" for value in rows[-1]))
    ratios = [large / small for small, large in zip(*rows, strict=True)]
    print_row("ratio", *(f"{ratio:.2f}" for ratio in ratios))
    return bool(max(ratios[1:3]) <= 1.2 * ratios[0] and ratios[3] <= 2)


def main() -> None:
    """Run the parts that are named, or all."""
    parts = [*BARS, "scaling"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"from: {', '.join(parts)}")
    chosen = parser.parse_args().parts or parts
    if unknown := set(chosen) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    WORK.mkdir(parents=True, exist_ok=True)
    print_headings(
        *("problem", "solver", "paths", "settle", "cost ÷ best known", "worst start", "seconds"),
        *("GB", "acting, 99th percentile, and its share of a period", "missed"),
    )
    reached = [judge(name) for name in chosen if name in BARS]
    if "scaling" in chosen:
        reached.append(scale())
    sys.exit(not all(reached))


if __name__ == "__main__":
    main()

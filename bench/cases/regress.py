"""Learns each problem in problems/, and scores its policy on the true system.

Prints a table in Markdown, and fails if a problem is over its bar or a run breaks a constraint.
"""

import argparse
import csv
import math
import os
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from true_system import TrueSystem, Vector

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
JUMP = 0.05  # of an input's limits: a smaller change is not chatter


@dataclass
class Run:
    """One closed loop."""

    cost: float = 0.0
    states: list[Vector] = field(default_factory=list)
    inputs: list[Vector] = field(default_factory=list)


def close_loops(khjb: Path, policy: Path, system: TrueSystem) -> list[Run]:
    """Run from each start, through khjb act."""
    runs, pipe = [], subprocess.PIPE
    with subprocess.Popen([khjb, "act", policy], stdin=pipe, stdout=pipe, text=True) as act:
        assert act.stdout
        for start in system.starts:
            x: Vector = start
            run = Run(states=[x])
            print(file=act.stdin)
            for _ in range(round(system.duration / system.period)):
                if system.until(*system.wrap(x)):
                    break
                print(",".join(map(repr, x)), file=act.stdin, flush=True)
                u = [float(cell) for cell in act.stdout.readline().split(",")]
                run.cost += system.cost(x, u)
                x = system.step(x, u)
                run.states.append(x)
                run.inputs.append(u)
            runs.append(run)
    return runs


def chatter(run: Run, system: TrueSystem) -> int:
    """Count the times that an input jumps one way, back, and again in three periods."""
    count = 0
    for j, (low, high) in enumerate(system.input_limits):
        changes = [b[j] - a[j] for a, b in zip(run.inputs, run.inputs[1:], strict=False)]
        jumps = [math.copysign(abs(change) > JUMP * (high - low), change) for change in changes]
        triples = zip(jumps, jumps[1:], jumps[2:], strict=False)
        count += sum(a * b < 0 and b * c < 0 for a, b, c in triples)
    return count


def nearest_limit(runs: list[Run], system: TrueSystem) -> str:
    """Say how near the runs come to a limit, as a share of it."""
    gaps = [
        (side * (limit - x[i]) / abs(limit), state["name"])
        for i, state in enumerate(system.states)
        for side, limit in zip((-1, 1), system.state_limits[i], strict=True)
        if 0 < abs(limit) < math.inf
        for run in runs
        for x in run.states
    ]
    return "{1}: {0:.2%}".format(*min(gaps)) if gaps else ""


def learn(khjb: Path, problem: Path, policy: Path) -> float | None:
    """Return the processor's seconds, or None if khjb refuses."""
    command: list[str | Path] = [khjb, "learn", problem, "-o", policy]
    with policy.with_suffix(".log").open("w") as log:
        run = subprocess.Popen(command, stdout=log, stderr=log)
        _, run.returncode, usage = os.wait4(run.pid, 0)
    return usage.ru_utime + usage.ru_stime if run.returncode == 0 else None


def judge(khjb: Path, work: Path, name: str, bar: dict[str, str]) -> tuple[list[str], bool]:
    """Return a problem's row, and whether it passes."""
    problem, policy = HERE / "problems" / f"{name}.yaml", work / f"{name}.khjb"
    if (seconds := learn(khjb, problem, policy)) is None:
        return [name, "refused", "", bar["release"], bar["bar"], "", "", "", ""], False
    system = TrueSystem(problem)
    runs = close_loops(khjb, policy, system)
    ratio = sum(run.cost for run in runs) / sum(system.best_known)
    worst = max(run.cost / best for run, best in zip(runs, system.best_known, strict=True))
    breaches = sum(not all(map(system.allows, run.states)) for run in runs)
    row = [name, f"{ratio:.4f}", f"{worst:.3f}", bar["release"], bar["bar"], str(breaches)]
    row += [nearest_limit(runs, system), str(max(chatter(run, system) for run in runs))]
    return [*row, f"{seconds:.1f}"], ratio <= float(bar["bar"]) and breaches == 0


def main() -> None:
    """Judge the problems that are named, or all."""
    lines = (HERE / "bars.csv").read_text().splitlines()
    bars = {row["problem"]: row for row in csv.DictReader(lines)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help=f"from: {', '.join(bars)}")
    parser.add_argument("--khjb", type=Path, default=ROOT / "bin" / "khjb")
    parser.add_argument("--work", type=Path, default=ROOT / "build" / "cases")
    arguments = parser.parse_args()
    if unknown := set(arguments.problems) - set(bars):
        parser.error(f"no such problem: {', '.join(sorted(unknown))}")
    arguments.work.mkdir(parents=True, exist_ok=True)
    print("| problem | cost ÷ best known | worst start | release | bar ", end="")
    print("| runs that breach | nearest to a limit | chatter | CPU seconds |\n" + "|---" * 9 + "|")
    failed = []
    for name in arguments.problems or bars:
        row, passes = judge(arguments.khjb, arguments.work, name, bars[name])
        print(f"| {' | '.join(row)} |", flush=True)
        failed += [] if passes else [name]
    if failed:
        sys.exit(f"over the bar, refused or in breach: {', '.join(failed)}")


if __name__ == "__main__":
    main()

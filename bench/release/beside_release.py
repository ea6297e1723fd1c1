"""Times learning and acting beside the last release, in CPU time, and prints a Markdown table.

It exits non-zero unless every figure is within its bar. The two builds take turns.
"""

import os
import re
import resource
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import ours
from product import acting
from regress import close_loops
from robots import CARTPOLE
from tasks import TASKS
from true_system import TrueSystem

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
WORK = ROOT / "build/release"
CARTPOLE_FILE, PENDULUM = ROOT / "params/cartpole.yaml", HERE / "pendulum_v1.yaml"
TWO_POLES, FAST = ROOT / "bench/cases/problems/two_poles.yaml", HERE / "late_1khz.yaml"
REPEATS = 3


@dataclass(frozen=True)
class Build:
    """A khjb command, and the Go benchmarks of the same source."""

    name: str
    khjb: Path

    def policy(self, problem: Path) -> Path:
        """Return where its policy for a problem is kept."""
        return WORK / f"{self.name}_{problem.stem}.khjb"

    def learn(self, problem: Path) -> float:
        """Return the CPU seconds of the whole command."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command: list[str | Path] = [self.khjb, "learn", problem, "-o", self.policy(problem)]
        subprocess.run(command, check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def calls(self, problem: Path) -> dict[str, float]:
        """Return the metrics of BenchmarkPlanning, by their units."""
        flags = ["-test.run=^$", "-test.bench=Planning", "-test.benchtime=10x"]
        environment = os.environ | {"KHJB_POLICY": str(self.policy(problem))}
        command = [str(WORK / f"{self.name}.test"), *flags]
        output = subprocess.check_output(command, env=environment, text=True)
        return {unit: float(value) for value, unit in re.findall(r"([\d.e+]+) (ms/\S+)", output)}

    def cartpole_cost(self, runs: int) -> float:
        """Return the mean cost from the first starts, or infinity if a run does not settle."""
        score = ours.score(CARTPOLE, self.policy(CARTPOLE_FILE), runs, self.khjb)
        return score["cost"] if score["settled"] == 1 else float("inf")

    def pendulum_cost(self) -> float:
        """Return minus the mean return in Gymnasium, on seeds 0 to 99."""
        with acting(self.khjb, self.policy(PENDULUM)) as controller:
            return -TASKS["gymnasium_pendulum"].open().score(controller, range(100)).value

    def two_poles_cost(self) -> float:
        """Return the cost of all the starts, as a multiple of the best known."""
        system = TrueSystem(TWO_POLES)
        runs = close_loops(self.khjb, self.policy(TWO_POLES), system)
        return sum(run.cost for run in runs) / sum(system.best_known)


BUILDS = Build("release", WORK / "khjb"), Build("current", ROOT / "bin/khjb")


@dataclass(frozen=True)
class Row:
    """A figure of both builds. The current one may be at most ratio times the other, or most."""

    name: str
    release: float
    current: float
    ratio: float | None = None
    most: float = 0

    def reached(self) -> bool:
        """Report whether the current build is within the bar."""
        return self.current <= (self.ratio * self.release if self.ratio else self.most)


def both(measure: Callable[[Build], float], repeats: int = 1) -> tuple[float, float]:
    """Return each build's least figure, of some that are taken in turn."""
    turns = [[measure(build) for build in BUILDS] for _ in range(repeats)]
    return min(turn[0] for turn in turns), min(turn[1] for turn in turns)


def rows() -> Iterator[Row]:
    """Measure everything."""
    yield Row("cartpole: learning, s", *both(lambda b: b.learn(CARTPOLE_FILE), REPEATS), 0.5)
    yield Row("its cost from 100 starts", *both(lambda b: b.cartpole_cost(100)), 1)
    yield Row("its cost from the first 20", *both(lambda b: b.cartpole_cost(20)), most=211)
    turns = [[build.calls(CARTPOLE_FILE) for build in BUILDS] for _ in range(REPEATS)]
    for name, unit, scale, ratio in (
        ("a call that plans, µs", "ms/plan", 1e3, 0.6),
        ("all the calls of a swing-up, ms", "ms/run", 1, 0.6),
        ("the worst call, µs", "ms/worst", 1e3, 0.2),
    ):
        release, current = (scale * min(turn[k][unit] for turn in turns) for k in range(2))
        yield Row(name, release, current, ratio)
    yield Row("`Pendulum-v1`: learning, s", *both(lambda b: b.learn(PENDULUM), REPEATS), 0.2)
    yield Row("minus its return", *both(Build.pendulum_cost), 1.001)
    yield Row("two poles: learning, s", *both(lambda b: b.learn(TWO_POLES)), 0.5)
    yield Row("its cost ÷ best known", *both(Build.two_poles_cost), 1)
    both(lambda b: b.learn(FAST))
    yield Row(
        "limits at 1 kHz: worst call, ms", *both(lambda b: b.calls(FAST)["ms/worst"]), most=0.5
    )


def main() -> None:
    """Print the table."""
    print("| | release | now | ratio | bar |\n" + "|---" * 5 + "|")
    reached = True
    for row in rows():
        bar = (f"{row.ratio:g}×" if row.ratio else f"{row.most:g}") + " MISSED" * (
            not row.reached()
        )
        figures = f"{row.release:.5g} | {row.current:.5g} | {row.current / row.release:.3f}"
        print(f"| {row.name} | {figures} | {bar} |", flush=True)
        reached = reached and row.reached()
    sys.exit(not reached)


if __name__ == "__main__":
    main()

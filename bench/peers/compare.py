"""Runs khjb and its peers one after another, and prints a table in Markdown."""

import argparse
import json
import math
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ours
from robots import CARTPOLE, PENDULUM

SMALL_BUDGET = "seconds: 0.1"
NMPC = {
    "fatrop, 50 steps of 0.05 s": "",
    "fatrop at its fastest": "--steps 20 --step 0.1 --tolerance 0.1 --barrier 0.1",
    "IPOPT, 50 steps of 0.05 s": "--solver ipopt --tolerance 1e-4",
}
TABLE = re.compile(r"(?<=<!-- make bench -->\n).*?(?=<!-- end -->)", re.DOTALL)

Row = tuple[str, str, str, str]


def peer(script: str, *arguments: str) -> Any:
    """Run a peer's script, and return what it prints."""
    print("running", script, *arguments, file=sys.stderr)
    # Some machines set these for old builds of OpenBLAS, and they slow a current one.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")}
    command = [sys.executable, str(Path(__file__).with_name(script)), *arguments]
    return json.loads(subprocess.check_output(command, env=environment))


def outcome(score: dict[str, float]) -> str:
    """Describe a score."""
    return f"{score['cost']:.2f}, {score['settled']:.0%} settle"


def learning_rows(cartpole: ours.Learned, drake: Any) -> Iterator[Row]:
    """Compare whole learns with Drake's."""
    pendulum, theirs = ours.learn("pendulum"), peer("drake_fvi.py", "pendulum")
    yield (
        "pendulum: cost, and time",
        f"{outcome(ours.score(PENDULUM, pendulum.path))}; {pendulum.seconds:.1f} s",
        f"Drake: {outcome(theirs)}; {theirs['seconds']:.1f} s",
        "",
    )
    sweeps = drake["sweep_seconds"]
    yield (
        "cartpole: cost, and time",
        f"{outcome(ours.score(CARTPOLE, cartpole.path))}; {cartpole.seconds:.1f} s, "
        f"{cartpole.gigabytes:.2f} GB, {cartpole.samples} sampled states, "
        f"a file of {cartpole.path.stat().st_size / 1e6:.1f} MB",
        f"Drake: {outcome(drake)}; {drake['seconds']:.0f} s, {sweeps:.1f} s of it in sweeps",
        f"{cartpole.seconds / sweeps:.2f}× the time of its sweeps",
    )
    small = min((ours.learn("cartpole", SMALL_BUDGET) for _ in range(3)), key=lambda x: x.seconds)
    yield (
        f"cartpole with `{SMALL_BUDGET}`",
        f"{outcome(ours.score(CARTPOLE, small.path))}; {small.seconds:.2f} s",
        "Drake's sweeps alone, as above",
        f"{sweeps / small.seconds:.1f}× faster",
    )


def sweep_rows(cartpole: ours.Learned, drake: Any) -> Iterator[Row]:
    """Compare one sweep with Drake's, with larger ones, and with the memory's speed."""
    *sweeps, copy = ours.go_benchmarks("./core/internal/solve/lattice", "Sweep|Bandwidth", cartpole)
    first = sweeps[0]["ns/op"] / 1e9
    yield (
        "one sweep: 160,083 centres, 7 inputs",
        f"{first * 1e3:.2f} ms",
        f"Drake: {drake['one_sweep'] * 1e3:.1f} ms",
        f"{drake['one_sweep'] / first:.1f}× faster",
    )
    for size, before, after in zip(["1.6M", "16M"], sweeps, sweeps[1:], strict=False):
        time, memory = (after[unit] / before[unit] for unit in ("ns/op", "bytes-held"))
        yield (
            f"one sweep: {size} centres",
            f"{after['ns/op'] / 1e6:.1f} ms, {after['bytes-held'] / 1e9:.2f} GB",
            "",
            f"{time:.1f}× the time and {memory:.1f}× the memory of the row above",
        )
    yield (
        "that sweep's memory traffic",
        f"{sweeps[-1]['MB/s'] / 1e3:.1f} GB/s",
        f"a plain copy: {copy['MB/s'] / 1e3:.1f} GB/s",
        f"{sweeps[-1]['MB/s'] / copy['MB/s']:.0%}",
    )


def dense_rows(cartpole: ours.Learned) -> Iterator[Row]:
    """Compare the dense solver with the same algebra in NumPy."""
    seconds = theirs = math.inf
    for _ in range(3):  # The two are close, so each has its best of three, taken in turns.
        run = ours.go_benchmarks("./core/internal/solve/dense", "Pendulum", cartpole)[0]
        seconds = min(seconds, run["ns/op"] / 1e9)
        theirs = min(theirs, peer("dense_numpy.py")["seconds"])
    label = "`dense` solve: pendulum, N = 2,500"
    yield label, f"{seconds:.2f} s", f"NumPy: {theirs:.2f} s", f"{theirs / seconds:.2f}× as fast"


def acting_rows(cartpole: ours.Learned) -> Iterator[Row]:
    """Compare a re-plan with NMPC's."""
    plain, plan = ours.go_benchmarks("./core", "ActPlain|Planning", cartpole)
    replan = plan["ms/second"] / 50  # The peer plans at 50 Hz.
    took = f"{plain['ns/op'] / 1e3:.2f} µs, {plain['allocs/op']:.0f} allocations"
    yield "acting, plain", took, "", ""
    score = ours.score(CARTPOLE, cartpole.path, 20)
    for name, settings in NMPC.items():
        nmpc = peer("casadi_nmpc.py", *settings.split())
        yield (
            "one re-plan; cost on the first 20 starts",
            f"{replan * 1e3:.0f} µs, and at worst {plan['ms/worst']:.2f} ms; "
            f"{plan['allocs/replay']:.0f} allocations; {score['cost']:.1f}",
            f"{name}: {nmpc['mean'] * 1e3:.2f} ms, "
            f"at worst {nmpc['worst'] * 1e3:.0f} ms; {nmpc['cost']:.1f}",
            f"{nmpc['mean'] * 1e3 / replan:.0f}× faster",
        )


def main() -> None:
    """Run everything, and print or write the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", type=Path, help="a page whose table is replaced")
    page = parser.parse_args().write
    cartpole, drake = ours.learn("cartpole"), peer("drake_fvi.py", "cartpole")
    rows = [("", "khjb", "peer", "ratio"), ("---",) * 4, *learning_rows(cartpole, drake)]
    rows += [*sweep_rows(cartpole, drake), *dense_rows(cartpole), *acting_rows(cartpole)]
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    print(table, end="")
    if page:
        page.write_text(TABLE.sub(lambda _: table, page.read_text()))


if __name__ == "__main__":
    main()

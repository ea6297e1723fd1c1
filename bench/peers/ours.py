"""Measures khjb: the command as a user runs it, and Go benchmarks for its inner loops."""

import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from robots import Controller, Robot

ROOT = Path(__file__).resolve().parents[2]
KHJB, WORK = ROOT / "bin" / "khjb", ROOT / "build" / "bench"


@dataclass
class Learned:
    """A policy, and what the whole command took."""

    path: Path
    seconds: float
    gigabytes: float
    samples: int


def learn(name: str, solver: str = "") -> Learned:
    """Learn params/NAME.yaml, with some solver keys added."""
    WORK.mkdir(parents=True, exist_ok=True)
    problem, policy = WORK / f"{name}.yaml", WORK / f"{name}{'_tuned' if solver else ''}.khjb"
    text = (ROOT / "params" / f"{name}.yaml").read_text().replace("../models", "../../models")
    problem.write_text(text + (f"solver: {{{solver}}}\n" if solver else ""))
    command: list[str | Path] = [KHJB, "learn", problem, "-o", policy, "--json"]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
        assert run.stdout
        output = run.stdout.read()
        _, status, usage = os.wait4(run.pid, 0)
    seconds = time.perf_counter() - began
    if status != 0:
        raise SystemExit(f"khjb learn {problem} failed")
    return Learned(
        policy, seconds, usage.ru_maxrss / 976562, json.loads(output)["model"]["samples"]
    )


def score(robot: Robot, policy: Path, runs: int = 0, khjb: Path = KHJB) -> dict[str, float]:
    """Score a policy through khjb act, by the rule that scores the peers."""
    pipe = subprocess.PIPE
    with subprocess.Popen([khjb, "act", policy], stdin=pipe, stdout=pipe, text=True) as run:

        def act(x: list[float]) -> float:
            assert run.stdout
            print(",".join(map(repr, x)), file=run.stdin, flush=True)
            return float(run.stdout.readline())

        def new_controller() -> Controller:
            print(file=run.stdin)
            return act

        return robot.score(new_controller, runs)


def go_benchmarks(package: str, pattern: str, policy: Learned) -> list[dict[str, float]]:
    """Run Go benchmarks, and return each one's figures by their units."""
    command = ["go", "test", "-run", "^$", "-bench", pattern, "-benchtime", "2s", package]
    environment = os.environ | {"KHJB_POLICY": str(policy.path)}
    output = subprocess.check_output(command, cwd=ROOT, env=environment, text=True)
    lines = [line.split()[2:] for line in output.splitlines() if "ns/op" in line]
    return [dict(zip(line[1::2], map(float, line[::2]), strict=True)) for line in lines]

"""Drives the khjb command as a user's script would."""

import json
import math
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from contract import Vector


@dataclass
class Effort:
    """What learning a policy took."""

    samples: int
    seconds: float
    gigabytes: float  # the peak of khjb or of the simulator, whichever is larger


def learn(khjb: Path, problem: Path, policy: Path) -> Effort | None:
    """Runs khjb learn. If that fails, it has said why, and the result is None."""
    # The problem's python3 must be this one, which has the environments.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command: list[str | Path] = [khjb, "learn", problem, "-o", policy, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"PATH": path}) as run:
        assert run.stdout
        output = run.stdout.read()
        _, status, usage = os.wait4(run.pid, 0)
    if status != 0:
        return None
    result = json.loads(output)
    return Effort(result["model"]["samples"], result["seconds"], usage.ru_maxrss * 1024 / 1e9)


class Act:
    """A running khjb act. It holds each input for the policy's period."""

    def __init__(self, questions: IO[str], answers: IO[str], period: float) -> None:
        self.questions, self.answers, self.period = questions, answers, period
        self.hold, self.steps = 1, 0
        self.inputs: Vector = []

    def reset(self, step: float) -> None:
        """Starts an episode whose steps last this many seconds."""
        self.hold, self.steps = round(self.period / step), 0
        if not math.isclose(self.hold * step, self.period):
            raise SystemExit(f"the period, {self.period} s, must be a multiple of {step} s")
        print(file=self.questions)

    def act(self, state: Vector) -> Vector:
        """Returns the input for one step of the environment."""
        if self.steps % self.hold == 0:
            print(",".join(repr(float(x)) for x in state), file=self.questions, flush=True)
            if not (answer := self.answers.readline()):
                raise SystemExit("khjb act stopped")
            self.inputs = [float(cell) for cell in answer.split(",")]
        self.steps += 1
        return self.inputs


@contextmanager
def acting(khjb: Path, policy: Path) -> Iterator[Act]:
    """Keeps khjb act running for the length of a with block."""
    period = json.loads(subprocess.check_output([khjb, "inspect", policy, "--json"]))["period"]
    pipe = subprocess.PIPE
    with subprocess.Popen([khjb, "act", policy], stdin=pipe, stdout=pipe, text=True) as run:
        assert run.stdin and run.stdout
        yield Act(run.stdin, run.stdout, period)

"""Runs flawed pendulums end to end, on code that is not khjb's."""

import math
import subprocess
import sys
from pathlib import Path

import mujoco
from lab import Design, holds
from product import acting
from rigs import ROOT

KHJB = ROOT / "bin/khjb"


def test_a_short_pendulum_holds_and_a_log_of_balancing_is_refused(tmp_path: Path) -> None:
    options = ["short", "balancing", "--solver={seconds: 0.3}", f"--folder={tmp_path}"]
    command = [sys.executable, Path(__file__).with_name("rigs.py"), *options]
    rows = subprocess.check_output(command, text=True).splitlines()
    assert rows[2].endswith("| 10 |") and rows[3].endswith("| refused |")
    assert "theta: resolution 0.00307" in (tmp_path / "short.txt").read_text()
    assert "record larger motions" in (tmp_path / "balancing.txt").read_text()


def test_the_judge_fails_a_pendulum_that_is_left_alone() -> None:
    assert not holds(Design(cart=False), 0.01, lambda _: 0.0)


def test_a_motor_with_a_delay_holds_in_mujoco(tmp_path: Path) -> None:
    file = ROOT / "bench/cases/models/delay.xml"
    problem, policy = tmp_path / "delay.yaml", tmp_path / "delay.khjb"
    problem.write_bytes(subprocess.check_output([KHJB, "init", file]) + b"solver: {seconds: 0.5}\n")
    subprocess.check_call([KHJB, "learn", problem, "-o", policy])
    model = mujoco.MjModel.from_xml_path(str(file))
    with acting(KHJB, policy) as actor:
        for angle in (0, 0.7, -2):
            data = mujoco.MjData(model)
            data.qpos[0] = angle
            actor.reset(model.opt.timestep)
            while data.time < 10:
                data.ctrl[:] = actor.act([data.qpos[0], data.qvel[0]])
                mujoco.mj_step(model, data)
                assert data.time < 8 or math.cos(data.qpos[0]) < -0.999

"""Runs a few small robots, and shows that the judge and the tests of reach can say no."""

import subprocess
import sys
from pathlib import Path

import draw
import mujoco
from judge import Robot, failures
from product import acting
from reach import obstacle
from verdicts import ROOT

KHJB = ROOT / "bin/khjb"


def robot_of(folder: Path, text: str) -> Robot:
    model, problem = folder / "robot.xml", folder / "robot.yaml"
    model.write_text(text)
    problem.write_bytes(subprocess.check_output([KHJB, "init", model]))
    return Robot(model, problem)


def pendulum(effort: float, friction: float = 0) -> str:
    """Gravity exerts up to 4.905 N·m on it."""
    return f"""<mujoco><worldbody><body><joint name="pole1" axis="0 1 0" frictionloss="{friction}"/>
        <geom size="0.05" pos="0 0 0.5" mass="1"/></body></worldbody>
        <actuator><motor joint="pole1" ctrlrange="{-effort} {effort}"/></actuator></mujoco>"""


def test_no_pass_is_false_and_a_second_run_repeats_no_work(tmp_path: Path) -> None:
    options = ["--joints=1", "--seeds=0-3", "--solver={seconds: 0.3}", f"--folder={tmp_path}"]
    command = [sys.executable, Path(__file__).with_name("verdicts.py"), *options]
    first = subprocess.check_output(command, text=True)
    assert "| 1 | 4 | 0 | 0 | 0 |" in first
    for policy in tmp_path.glob("*.khjb"):
        policy.unlink()
    assert subprocess.check_output(command, text=True) == first
    assert not list(tmp_path.glob("*.khjb"))


def test_the_judge_fails_a_policy_for_a_stronger_motor(tmp_path: Path) -> None:
    robot_of(tmp_path, pendulum(6))
    problem, policy = tmp_path / "robot.yaml", tmp_path / "robot.khjb"
    problem.write_text(problem.read_text() + "solver: {seconds: 0.3}\n")
    subprocess.check_call([KHJB, "learn", problem, "-o", policy])
    with acting(KHJB, policy) as act:
        assert failures(robot_of(tmp_path, pendulum(0.3, 0.4)), act, 0) == (["rest"], True)


def test_a_motor_must_beat_friction(tmp_path: Path) -> None:
    assert obstacle(robot_of(tmp_path, pendulum(0.6, 0.4))) is None
    assert "does not lift" in str(obstacle(robot_of(tmp_path, pendulum(0.3, 0.4))))


def test_a_cart_cannot_balance_a_pole_that_falls_across_its_rail(tmp_path: Path) -> None:
    text = """<mujoco><worldbody><body><joint name="cart1" type="slide" axis="1 0 0" range="-1 1"/>
        <geom size="0.1"/><body><joint name="pole2" axis="AXIS"/><geom size="0.05" pos="0 0 0.5"/>
        </body></body></worldbody><actuator><motor joint="cart1"/></actuator></mujoco>"""
    assert obstacle(robot_of(tmp_path, text.replace("AXIS", "1 0.2 0"))) is None
    assert "no motor acts" in str(obstacle(robot_of(tmp_path, text.replace("AXIS", "1 0 0"))))


def test_every_robot_is_drawn_at_an_equilibrium() -> None:
    for joints in draw.SHAPES:
        for seed in range(50):
            model = mujoco.MjModel.from_xml_string(draw.robot(joints, seed))
            data = mujoco.MjData(model)
            mujoco.mj_forward(model, data)
            assert abs(data.qacc).max() < 1e-9

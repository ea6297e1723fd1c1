"""RealAIGym's simulation leaderboard, v2: its URDFs in MuJoCo, scored by its published rule.

A state is the shoulder's and the elbow's angles, and then their speeds. Zero hangs down.
"""

import os
from pathlib import Path
from xml.etree import ElementTree

import mujoco
import numpy as np
from contract import Controller, Score, Vector
from numpy.typing import NDArray

Array = NDArray[np.float64]

STEP, DURATION, MAX_TORQUE = 0.002, 10.0, 6.0
UPPER_ARM, LOWER_ARM, HEIGHT = 0.2, 0.3, 0.45
SCALES = {"time": 20.0, "energy": 60.0, "torque": 20.0, "smoothness": 0.1, "speed": 400.0}

# Random starts have any angles, and speeds up to this. To come up is to stay for the last second.
MAX_START_SPEED, LEAST_STAY, LEAST_SHARE_UP = 1.0, 1.0, 0.95


class RealAIGym:
    """The acrobot or the pendubot. With "leaderboard" after its name, its inertias differ."""

    def __init__(self, name: str) -> None:
        robot, *options = name.split()
        self.driven = {"pendubot": 0, "acrobot": 1}[robot]
        self.model = load(find_urdf(robot), about_joints="leaderboard" in options)
        self.data = mujoco.MjData(self.model)

    def sample(self, state: Vector, inputs: Vector) -> Vector:
        """Returns the derivative."""
        self.data.qpos, self.data.qvel = state[:2], state[2:]
        self.data.qfrc_applied[self.driven] = inputs[0]
        mujoco.mj_forward(self.model, self.data)
        return [*self.data.qvel, *self.data.qacc]

    def score(self, controller: Controller, seeds: range) -> Score:
        """Scores the run from hanging at rest, and counts the random starts that come up."""
        found = criteria(*self._episode(controller, [0, 0, 0, 0]), self.driven)
        box = np.array([np.pi, np.pi, MAX_START_SPEED, MAX_START_SPEED])
        starts = (list(np.random.default_rng(seed).uniform(-box, box)) for seed in seeds)
        times = (swing_up_time(self._episode(controller, start)[0]) for start in starts)
        up = sum(time <= DURATION - LEAST_STAY for time in times)
        parts = ", ".join(f"{name} {value:.3g}" for name, value in found.items())
        remark = f"{parts}; up from {up} of {len(seeds)} random starts"
        return Score(leaderboard_score(found), remark, up >= LEAST_SHARE_UP * len(seeds))

    def _episode(self, controller: Controller, start: Vector) -> tuple[Array, Array]:
        """Returns the state at each step's ends, and the torque during each step."""
        controller.reset(STEP)
        mujoco.mj_resetData(self.model, self.data)
        self.data.qpos, self.data.qvel = start[:2], start[2:]
        states, torques = [start], []
        for _ in range(round(DURATION / STEP)):
            torques.append(max(-MAX_TORQUE, min(MAX_TORQUE, controller.act(states[-1])[0])))
            self.data.qfrc_applied[self.driven] = torques[-1]
            mujoco.mj_step(self.model, self.data)
            states.append(self.data.qpos.tolist() + self.data.qvel.tolist())
        return np.array(states), np.array(torques)


def find_urdf(robot: str) -> Path:
    """Returns the robot's file, which is not ours to ship."""
    beside = Path(__file__).resolve().parents[3] / "shared/outside/dfki_double_pendulum"
    path = Path(os.environ.get("REALAIGYM_URDFS", beside)) / f"{robot}.urdf"
    if not path.exists():
        raise SystemExit(
            f"there is no {path}: clone github.com/dfki-ric-underactuated-lab/double_pendulum, and "
            "set REALAIGYM_URDFS to the absolute path of its "
            "data/system_identification/identified_parameters/design_C.1/model_1.1"
        )
    return path


def load(urdf: Path, about_joints: bool) -> mujoco.MjModel:
    """Returns the robot without its meshes, and with the free joints that the rule asks for."""
    robot = ElementTree.parse(urdf).getroot()
    ElementTree.SubElement(robot, "link", name="world")
    for link in robot.findall("link"):
        for shape in link.findall("visual") + link.findall("collision"):
            link.remove(shape)
    model = mujoco.MjModel.from_xml_string(ElementTree.tostring(robot, encoding="unicode"))
    if about_joints:
        # A URDF's inertias are about each centre of mass, and the leaderboard's equations use the
        # same numbers about each joint. The links' inertias are alike about every axis.
        for name in ("Link1", "Link2"):
            body = model.body(name)
            body.inertia -= body.mass * (body.ipos[1] ** 2 + body.ipos[2] ** 2)
    model.jnt_limited[:] = model.dof_damping[:] = model.dof_frictionloss[:] = 0
    model.opt.timestep, model.opt.integrator = STEP, mujoco.mjtIntegrator.mjINT_RK4
    return model


def swing_up_time(states: Array) -> float:
    """Returns the time from which the tip stays above the line, or infinity."""
    shoulder, elbow = states[:, 0], states[:, 1]
    up = -UPPER_ARM * np.cos(shoulder) - LOWER_ARM * np.cos(shoulder + elbow) > HEIGHT
    return STEP * float(np.flatnonzero(~up).max(initial=-1) + 1) if up[-1] else np.inf


def criteria(states: Array, torques: Array, driven: int) -> dict[str, float]:
    """Returns what the leaderboard charges for."""
    return {
        "time": swing_up_time(states),
        "energy": float(np.abs(torques * np.diff(states[:, driven])).sum()),
        "torque": STEP * float((torques**2).sum()),
        "smoothness": float(np.diff(torques).std()),
        "speed": STEP * float((states[:-1, 2:] ** 2).sum()),
    }


def leaderboard_score(found: dict[str, float]) -> float:
    """Returns 1 − mean(tanh(π c / n)), or 0 without a swing-up."""
    if np.isinf(found["time"]):
        return 0.0
    return 1 - float(np.mean([np.tanh(np.pi * found[name] / n) for name, n in SCALES.items()]))

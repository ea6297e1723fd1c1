"""Runs a policy in MuJoCo's own Python stepper, on a robot that is drawn at its goal."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mujoco
import numpy as np
import yaml
from numpy.typing import NDArray
from product import Act

Array = NDArray[np.float64]

DURATION = 40.0  # seconds in which a run must arrive
HOLD = 3.0  # seconds for which it must then stay
ANGLE = 0.1  # rad from the goal
TRAVEL = 0.025  # of a rail's length from the goal
STICKING = 5  # Dry friction may stop a cart or an arm this many times as far away.
RANDOM_STARTS = 10


@dataclass
class Start:
    """The joints' positions and velocities."""

    name: str
    position: Array
    velocity: Array
    required: bool = True


class Robot:
    """A model file, and the problem that khjb init wrote for it."""

    def __init__(self, model: Path, problem: Path) -> None:
        self.model = m = mujoco.MjModel.from_xml_path(str(model))
        self.data = mujoco.MjData(m)
        self.problem: dict[str, Any] = yaml.safe_load(problem.read_text())
        self.goal: Array = m.qpos0.copy()
        kinds = [m.joint(j).name.rstrip("0123456789") for j in range(m.njnt)]
        self.poles = np.array([kind == "pole" for kind in kinds])
        self.limited = m.jnt_limited.astype(bool)
        self.low = np.where(self.limited, m.jnt_range[:, 0], -np.inf)
        self.high = np.where(self.limited, m.jnt_range[:, 1], np.inf)
        self.tolerance = np.full(m.nq, ANGLE)
        for j, kind in enumerate(kinds):
            if kind == "cart":
                self.tolerance[j] = TRAVEL * (self.high[j] - self.low[j])
            if kind != "pole" and m.dof_frictionloss.any():
                self.tolerance[j] *= STICKING
            if kind == "wheel":
                self.tolerance[j] = np.inf
        self.turning = m.jnt_type == mujoco.mjtJoint.mjJNT_HINGE
        # Where each state is in (qpos, qvel), and each input in ctrl.
        self.states = [
            m.joint(state["joint"]).id + m.nq * (state["of"] == "velocity")
            for state in self.problem["states"]
        ]
        motors = list(m.actuator_trnid[:, 0])
        self.inputs = [motors.index(m.joint(u["joint"]).id) for u in self.problem["inputs"]]
        self.aim_at_written_goal()

    def aim_at_written_goal(self) -> None:
        """A cart or an arm that is drawn near a stop is sent to the middle of its travel."""
        for j in np.flatnonzero(self.limited & ~self.poles):
            middle = (self.low[j] + self.high[j]) / 2
            if abs(self.goal[j] - middle) > (self.high[j] - self.low[j]) / 4:
                self.goal[j] = middle

    def place(self, start: Start) -> None:
        mujoco.mj_resetData(self.model, self.data)
        self.data.qpos[:], self.data.qvel[:] = start.position, start.velocity

    def at_goal(self) -> bool:
        error = self.data.qpos - self.goal
        error = np.where(self.turning, (error + math.pi) % math.tau - math.pi, error)
        return bool((np.abs(error) <= self.tolerance).all())

    def fallen(self, side: float) -> Array:
        """Returns where the poles come to rest after a push to one side."""
        self.place(Start("", self.goal + 0.3 * side * self.poles, np.zeros(self.model.nv)))
        while self.data.time < 15:
            mujoco.mj_step(self.model, self.data, 10)
            self.data.qvel[:] *= 0.95
        position = np.where(self.poles, self.data.qpos, self.goal)
        return np.asarray(position.clip(self.low, self.high))

    def required_starts(self) -> list[Start]:
        """Returns those that the problem lists, or else the lowest rest."""
        n = self.model.nq
        starts = []
        for i, listed in enumerate(self.problem.get("run", {}).get("starts", [])):
            state = np.concatenate([self.goal, np.zeros(n)])
            state[self.states] = listed
            starts.append(Start(f"listed start {i + 1}", state[:n], state[n:]))
        return starts or [
            Start("rest", min(map(self.fallen, (1, -1)), key=self.height), np.zeros(n))
        ]

    def height(self, position: Array) -> float:
        self.data.qpos[:] = position
        mujoco.mj_kinematics(self.model, self.data)
        return float(self.model.body_mass @ self.data.xipos[:, 2])

    def random_starts(self, seed: int) -> list[Start]:
        """Returns starts at rest over the middle half of each range, or between the listed ones."""
        rng, n = np.random.default_rng(seed), self.model.nq
        required = self.required_starts()
        starts = []
        for i in range(RANDOM_STARTS):
            position = self.goal.copy()
            if "run" in self.problem:
                position += rng.random() * (required[i % len(required)].position - self.goal)
            else:
                for index, state in zip(self.states, self.problem["states"], strict=True):
                    if index < n and "range" in state:
                        low, high = state["range"]
                        position[index] = low + (high - low) * rng.uniform(0.25, 0.75)
                    elif index < n:
                        position[index] = rng.uniform(-math.pi, math.pi)
            starts.append(Start(f"random start {i + 1}", position, np.zeros(n), required=False))
        return starts

    def arrives(self, policy: Act, start: Start) -> bool:
        """Reports whether the policy brings the robot to its goal, and holds it there."""
        m, d = self.model, self.data
        steps = round(policy.period / m.opt.timestep)
        gears = m.actuator_gear[self.inputs, 0]
        self.place(start)
        policy.reset(steps * m.opt.timestep)
        away = 0.0
        for period in range(round((DURATION + HOLD) / policy.period)):
            state = np.concatenate([d.qpos, d.qvel])[self.states]
            d.ctrl[self.inputs] = np.array(policy.act(state.tolist())) / gears
            mujoco.mj_step(m, d, steps)
            if not self.at_goal():
                away = period * policy.period
            elif period * policy.period - away >= HOLD:
                return True
        return False


def failures(robot: Robot, policy: Act, seed: int) -> tuple[list[str], bool]:
    """Returns the starts that fail, and whether that is more than a pass allows."""
    failed = []
    for start in robot.required_starts() + robot.random_starts(seed):
        if not robot.arrives(policy, start):
            failed.append(start.name)
            if start.required or len(failed) > RANDOM_STARTS // 10:
                return failed, True
    return failed, False

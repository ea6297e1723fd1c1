"""Shows that a robot cannot reach its goal, without khjb.

A robot counts as able to reach its goal unless one of these tests shows that it cannot. So every
doubt counts against khjb.
"""

import mujoco
import numpy as np
from judge import Robot, Start

PATIENCE = 120.0  # seconds of pumping; three times what a policy is given


def obstacle(robot: Robot) -> str | None:
    """Returns why the goal is out of reach, if that can be shown."""
    if not stabilisable(robot):
        return "no motor acts on one of its motions at the goal"
    if robot.model.nq == 1 and robot.poles[0]:
        for start in robot.required_starts():
            if not (pumps_up(robot, start, 1) or pumps_up(robot, start, -1)):
                return f"full effort does not lift it from {start.name}"
    return None


def stabilisable(robot: Robot) -> bool:
    """The Hautus test, at the goal: [A − λI, B] has full rank for each λ that does not decay."""
    m, n = robot.model, 2 * robot.model.nv
    flags = m.opt.disableflags
    m.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONSTRAINT
    robot.place(Start("", robot.goal, np.zeros(m.nv)))
    step, push = np.zeros((n, n)), np.zeros((n, m.nu))
    mujoco.mjd_transitionFD(m, robot.data, 1e-6, True, step, push, None, None)
    m.opt.disableflags = flags
    kept = np.ix_(robot.states, robot.states)
    a = ((step - np.eye(n)) / m.opt.timestep)[kept]
    b = (push / np.linalg.norm(push, axis=0))[robot.states]
    for value in np.linalg.eigvals(a):
        pencil = np.hstack([a - value * np.eye(len(a)), b])
        if value.real > -1e-6 and np.linalg.svd(pencil, compute_uv=False)[-1] < 1e-6:
            return False
    return True


def pumps_up(robot: Robot, start: Start, first: float) -> bool:
    """Pushes one joint along its motion with full effort, which gives it the most energy."""
    m, d = robot.model, robot.data
    robot.place(start)
    side, turned = first, 0.0
    while d.time < PATIENCE:
        if d.qvel[0] * side <= 0 and d.time > turned + 0.05:
            side, turned = -side, d.time
        d.ctrl[0] = side * np.sign(m.actuator_gear[0, 0]) * m.actuator_ctrlrange[0, 1]
        mujoco.mj_step(m, d, 2)
        if robot.at_goal():
            return True
    return False

"""dm_control's swing-up tasks. A state is the joints' positions, and then their velocities."""

import os
from typing import Any

import numpy as np
from contract import Controller, Score, Vector, mean_return

os.environ.setdefault("MUJOCO_GL", "disable")  # Nothing is drawn, and there may be no display.

from dm_control import suite  # noqa: E402


class DmControl:
    """One task, unchanged. Its name is the domain, and then the task if that is not swingup."""

    def __init__(self, name: str) -> None:
        self.domain, self.task = [*name.split(), "swingup"][:2]
        self.physics = suite.load(self.domain, self.task).physics

    def sample(self, state: Vector, inputs: Vector) -> Vector:
        """Returns the derivative; or, for the pendulum's coarse Euler steps, the next state."""
        physics = self.physics
        physics.set_state(np.array(state))
        physics.set_control(inputs)
        physics.forward()
        if self.domain == "pendulum":
            physics.step()
            return list(physics.get_state())
        return [*physics.data.qvel, *physics.data.qacc]

    def score(self, controller: Controller, seeds: range) -> Score:
        """Returns the mean return."""
        return mean_return(lambda seed: self._episode(controller, seed), seeds)

    def _episode(self, controller: Controller, seed: int) -> float:
        env = suite.load(self.domain, self.task, task_kwargs={"random": seed})
        controller.reset(env.control_timestep())
        step, total = env.reset(), 0.0
        while not step.last():
            step = env.step(controller.act(self._state(step.observation)))
            total += step.reward
        return total

    def _state(self, observation: dict[str, Any]) -> Vector:
        if self.domain == "pendulum":
            cosine, sine = observation["orientation"]
            positions = [np.arctan2(sine, cosine)]
        elif self.domain == "cartpole":
            cart, poles = observation["position"][0], observation["position"][1:]
            positions = [cart, *np.diff(np.arctan2(poles[1::2], poles[::2]), prepend=0)]
        else:
            upper, lower = np.arctan2(*observation["orientations"].reshape(2, 2))
            positions = [upper, lower - upper]
        return [*positions, *observation["velocity"]]

"""Gymnasium's classic control tasks. They are maps, so a sample is the next state."""

import math

import gymnasium
import numpy as np
from contract import Controller, Score, Vector, mean_return


class Gymnasium:
    """One environment, unchanged."""

    def __init__(self, name: str) -> None:
        self.env = gymnasium.make(name)
        self.env.reset(seed=0)
        self.angular = name.startswith("Pendulum")

    def sample(self, state: Vector, inputs: Vector) -> Vector:
        """Returns the state one step later."""
        simulator = self.env.unwrapped
        vars(simulator)["state"] = np.array(state)
        simulator.step(np.array(inputs))
        return list(vars(simulator)["state"])

    def score(self, controller: Controller, seeds: range) -> Score:
        """Returns the mean return."""
        return mean_return(lambda seed: self._episode(controller, seed), seeds)

    def _episode(self, controller: Controller, seed: int) -> float:
        # The mountain car has no clock: a step is its unit of time.
        controller.reset(getattr(self.env.unwrapped, "dt", 1.0))
        observation, _ = self.env.reset(seed=seed)
        total, ended = 0.0, False
        while not ended:
            action = np.array(controller.act(self._state(observation)), dtype=np.float32)
            observation, reward, terminated, truncated, _ = self.env.step(action)
            total, ended = total + float(reward), terminated or truncated
        return total

    def _state(self, observation: Vector) -> Vector:
        if self.angular:
            cosine, sine, speed = observation
            return [math.atan2(sine, cosine), speed]
        return observation

"""Drake's FittedValueIteration on the true pendulum or cartpole. Prints JSON.

The policy is scored alone and with LQR near the goal, and the best counts.
"""

import argparse
import json
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from pydrake import symbolic
from pydrake.systems.analysis import ResetIntegratorFromFlags, Simulator
from pydrake.systems.controllers import (
    DynamicProgrammingOptions,
    FittedValueIteration,
    LinearQuadraticRegulator,
    PeriodicBoundaryCondition,
)
from pydrake.systems.primitives import SymbolicVectorSystem
from robots import CARTPOLE, PENDULUM, Controller, Robot

LEVELS, TOLERANCE = 7, 0.05
HANDOVERS = [0.0, 2.0, 10.0]  # levels of xᵀPx
# The mesh's half-widths, its points along each axis, and the time step.
SETTINGS = {
    "pendulum": (PENDULUM, [math.pi, 12], [201, 201], 0.04),
    "cartpole": (CARTPOLE, [3, 6, math.pi, 14], [9, 11, 49, 33], 0.07),
}


def solve(robot: Robot, halves: list[float], counts: list[int], step: float) -> tuple[Any, Any]:
    """Return the policy, and the time at which each sweep ended."""
    x, u = [symbolic.Variable(f"x{i}") for i in range(len(counts))], symbolic.Variable("u")
    plant = SymbolicVectorSystem(state=x, input=[u], dynamics=robot.dynamics(x, u, symbolic))
    simulator, port = Simulator(plant), plant.get_input_port()
    ResetIntegratorFromFlags(simulator, "runge_kutta3", step / 2)
    simulator.get_mutable_integrator().set_fixed_step_mode(True)
    port.FixValue(simulator.get_mutable_context(), [0.0])

    def cost(context: Any) -> float:
        state = context.get_continuous_state_vector().CopyToVector().tolist()
        return float(robot.cost(state, port.Eval(context)[0], math))

    ends: list[float] = []
    options = DynamicProgrammingOptions()
    options.convergence_tol = TOLERANCE
    options.periodic_boundary_conditions = [
        PeriodicBoundaryCondition(robot.angle, -math.pi, math.pi)
    ]
    options.visualization_callback = lambda *_: ends.append(time.perf_counter())
    mesh = [set(np.linspace(-half, half, n)) for half, n in zip(halves, counts, strict=True)]
    inputs = [set(np.linspace(-robot.limit, robot.limit, LEVELS))]
    return FittedValueIteration(simulator, cost, mesh, inputs, step, options)[0], ends


def regulator(robot: Robot) -> tuple[Any, Any]:
    """Return LQR's gain and value at the origin."""
    n = len(robot.starts()[0])
    z = [symbolic.Variable(f"z{i}") for i in range(n + 1)]
    origin = dict.fromkeys(z, 0.0)
    slopes = symbolic.Jacobian(robot.dynamics(z[:n], z[n], symbolic), z)
    bends = symbolic.Jacobian(robot.cost(z[:n], z[n], symbolic).Jacobian(z), z)
    ab, qr = symbolic.Evaluate(slopes, origin), symbolic.Evaluate(bends, origin) / 2
    gain, value = LinearQuadraticRegulator(ab[:, :n], ab[:, n:], qr[:n, :n], qr[n:, n:])
    return gain[0], value


def controllers(robot: Robot, policy: Any, handover: float) -> Callable[[], Controller]:
    """Return a maker of controllers, with LQR under a level."""
    gain, value = regulator(robot)
    context, out = policy.CreateDefaultContext(), policy.get_output_port()

    def act(state: list[float]) -> float:
        x = np.array(state)
        x[robot.angle] = math.remainder(x[robot.angle], math.tau)
        if x @ value @ x < handover:
            return float(-gain @ x)
        policy.get_input_port().FixValue(context, x)
        return float(out.Eval(context)[0])

    return lambda: act


def main() -> None:
    """Solve, score, and print."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("robot", choices=SETTINGS)
    robot, halves, counts, step = SETTINGS[parser.parse_args().robot]
    began = time.perf_counter()
    policy, ends = solve(robot, halves, counts, step)
    result = {
        "seconds": time.perf_counter() - began,
        "sweeps": len(ends),
        "sweep_seconds": ends[-1] - ends[0],
        "one_sweep": float(np.median(np.diff(ends))),
    }
    scores = [robot.score(controllers(robot, policy, h)) | {"handover": h} for h in HANDOVERS]
    print(json.dumps(result | min(scores, key=lambda score: score["cost"]) | {"tried": scores}))


if __name__ == "__main__":
    main()

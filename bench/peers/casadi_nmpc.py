"""CasADi and IPOPT as NMPC on the true cartpole: multiple shooting at 50 Hz, warm-started.

Prints JSON. A solve is not charged for being late.
"""

import argparse
import json
import time
from typing import Any

import casadi
import numpy as np
from robots import CARTPOLE, Controller

STEP, RUNS, STATES = 0.02, 20, 4
WIDTH = STATES + 1  # variables of a step: its input, and the state after it


def build(steps: int, length: float) -> Any:
    """Return the solver, whose parameter is the present state."""
    start, plan = casadi.SX.sym("start", STATES), casadi.SX.sym("plan", WIDTH, steps)
    x, cost, gaps = casadi.vertsplit(start), 0, []
    for k in range(steps):
        u, *after = casadi.vertsplit(plan[:, k])
        cost += length * CARTPOLE.cost(x, u, casadi)
        reached = CARTPOLE.step(x, u, length, casadi)
        gaps += [a - b for a, b in zip(reached, after, strict=True)]
        x = after
    problem = {"x": casadi.vec(plan), "p": start, "f": cost, "g": casadi.vertcat(*gaps)}
    options = {"print_level": 0, "sb": "yes", "max_iter": 200, "tol": 1e-4}
    options |= {"warm_start_init_point": "yes", "mu_init": 1e-3}
    return casadi.nlpsol("nmpc", "ipopt", problem, {"print_time": False, "ipopt": options})


def new_controller(solver: Any, steps: int, times: list[float]) -> Controller:
    """Return a controller that plans every STEP, and adds each solve's seconds to times."""
    high = np.tile([CARTPOLE.limit] + [np.inf] * STATES, steps)
    guess: dict[str, Any] = {}
    periods = 0

    def act(x: list[float]) -> float:
        nonlocal periods
        if periods % round(STEP / CARTPOLE.period) == 0:
            guess.setdefault("x0", np.tile([0.0, *x], steps))
            began = time.perf_counter()
            found = solver(p=x, lbx=-high, ubx=high, lbg=0, ubg=0, **guess)
            times.append(time.perf_counter() - began)
            guess.update(x0=found["x"], lam_x0=found["lam_x"], lam_g0=found["lam_g"])
        periods += 1
        return float(guess["x0"][0])

    return act


def main() -> None:
    """Score one horizon, and print."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--horizon", type=float, default=2.5)
    parser.add_argument("--step", type=float, default=STEP, help="of the shooting, in seconds")
    arguments = parser.parse_args()
    steps = round(arguments.horizon / arguments.step)
    solver = build(steps, arguments.step)
    times: list[float] = []
    score = CARTPOLE.score(lambda: new_controller(solver, steps, times), RUNS)
    print(json.dumps(score | {"runs": RUNS, "mean": float(np.mean(times)), "worst": max(times)}))


if __name__ == "__main__":
    main()

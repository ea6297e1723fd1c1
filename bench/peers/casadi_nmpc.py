"""CasADi as NMPC on the true cartpole: multiple shooting at 50 Hz, warm-started.

Prints JSON. A solve is not charged for being late, and only its processor time counts.
"""

import argparse
import json
import os
import tempfile
import time
from typing import Any

import casadi
import numpy as np
from robots import CARTPOLE, Controller

STEP, STATES = 0.02, 4
WIDTH = STATES + 1  # variables of a step: its state, and then its input, as fatrop wants them


def build(arguments: argparse.Namespace) -> Any:
    """Return the solver, whose parameter is the present state."""
    # Each step calls one function, so the compiled code is short and stays in the cache.
    x, u = casadi.SX.sym("x", STATES), casadi.SX.sym("u")
    state, length = casadi.vertsplit(x), arguments.step
    reached = casadi.vertcat(*CARTPOLE.step(state, u, length, casadi))
    outputs = [reached, length * CARTPOLE.cost(state, u, casadi)]
    step = casadi.Function("step", [x, u], outputs, {"cse": True})
    start = casadi.MX.sym("start", STATES)
    states = [casadi.MX.sym(f"x{k}", STATES) for k in range(arguments.steps + 1)]
    plan: list[casadi.MX] = []
    gaps, cost = [], 0
    for k, (here, after) in enumerate(zip(states, states[1:], strict=False)):
        force = casadi.MX.sym(f"u{k}")
        reached, stage = step(here, force)
        plan, cost = [*plan, here, force], cost + stage
        gaps += [after - reached, here - start] if k == 0 else [after - reached]
    constraints = casadi.vertcat(*gaps)
    problem = {"x": casadi.vertcat(*plan, states[-1]), "p": start, "f": cost, "g": constraints}
    own = {"print_level": 0, "max_iter": arguments.iterations, "tol": arguments.tolerance}
    own |= {"mu_init": arguments.barrier}
    options: dict[str, Any] = {"print_time": False, "calc_lam_p": False}
    options[arguments.solver] = own
    if arguments.solver == "ipopt":
        own |= {"sb": "yes", "warm_start_init_point": "yes"}
        return casadi.nlpsol("nmpc", "ipopt", problem, options | {"expand": True})
    options |= {"structure_detection": "auto", "equality": [True] * constraints.numel()}
    options |= {"jit": True, "compiler": "shell", "jit_cleanup": False}
    options |= {"jit_options": {"flags": ["-O2", "-march=native"], "cleanup": False}}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)  # CasADi leaves its C files where it runs.
        return casadi.nlpsol("nmpc", "fatrop", problem, options)


def new_controller(solver: Any, steps: int, times: list[float]) -> Controller:
    """Return a controller that plans every STEP, and adds each solve's seconds to times."""
    high = np.tile([np.inf] * STATES + [CARTPOLE.limit], steps + 1)[:-1]
    given = {name: np.zeros(solver.nnz_in(name)) for name in solver.name_in()}
    found = {name: np.zeros(solver.nnz_out(name)) for name in solver.name_out()}
    given["lbx"], given["ubx"] = -high, high
    buffer, solve = solver.buffer()  # This leaves out the cost of a call from Python.
    for k, array in enumerate(given.values()):
        buffer.set_arg(k, array.data)
    for k, array in enumerate(found.values()):
        buffer.set_res(k, array.data)
    periods = 0

    def act(x: list[float]) -> float:
        nonlocal periods
        if periods == 0:
            found["x"][:] = np.tile([*x, 0.0], steps + 1)[:-1]
        if periods % round(STEP / CARTPOLE.period) == 0:
            for name in ("x", "lam_x", "lam_g"):
                given[f"{name}0"][:] = found[name]
            given["p"][:] = given["x0"][:STATES] = x
            began = time.thread_time()
            solve()
            times.append(time.thread_time() - began)
            assert buffer.ret() == 0
        periods += 1
        return float(found["x"][STATES])

    return act


def main() -> None:
    """Score one setting, and print."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", choices=["fatrop", "ipopt"], default="fatrop")
    parser.add_argument("--steps", type=int, default=50)
    parser.add_argument("--step", type=float, default=0.05, help="of the shooting, in seconds")
    parser.add_argument("--tolerance", type=float, default=1e-3)
    parser.add_argument("--barrier", type=float, default=1e-3, help="its first weight")
    parser.add_argument("--iterations", type=int, default=200)
    parser.add_argument("--runs", type=int, default=20)
    arguments = parser.parse_args()
    solver = build(arguments)
    times: list[float] = []
    score = CARTPOLE.score(lambda: new_controller(solver, arguments.steps, times), arguments.runs)
    print(json.dumps(score | {"mean": float(np.mean(times)), "worst": max(times)}))


if __name__ == "__main__":
    main()

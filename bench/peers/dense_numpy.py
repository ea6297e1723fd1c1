"""The dense solver's algebra in NumPy and SciPy, on params/pendulum_paper.yaml.

Prints JSON: the seconds from samples to policy, and the policy at a few states.
It is timed both with a triangular solve in every step and with that solve folded
into the matrices beforehand, as khjb does. The faster counts.
"""

import json
import time

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve, lu_factor, lu_solve
from scipy.spatial.distance import cdist

Array = NDArray[np.float64]

SIDE, SIGMA, RIDGE, EPSILON, TIME_STEP, STEPS = 50, 25.0, 1e-12, 0.02, 0.02, 500
INERTIA, WEIGHT, LIMIT = 0.3342, 0.5, 1.5
STATES = [[0.01, 0.0], [0.1, -0.35], [-0.02, 0.15], [3.1, 0.05], [1.0, -4.0]]


def lift(theta: Array, speed: Array) -> Array:
    """Return states as (cos θ, sin θ, θ̇), in lengthscales."""
    return np.column_stack([np.cos(theta) / SIGMA, np.sin(theta) / SIGMA, speed / SIGMA])


def best_input(costate: Array) -> Array:
    """Return the minimiser of r(u) + λu within the limits."""
    return np.clip(-costate / (2 * WEIGHT), -LIMIT, LIMIT)


def kernel_matrices(theta: Array, speed: Array) -> tuple[Array, Array, Array]:
    """Return K, and its images under the free generator and under the input."""
    z = lift(theta, speed)
    r = cdist(z, z)
    gram = np.exp(-r)
    np.fill_diagonal(r, np.inf)  # The peak has no slope.
    slope = -gram / r

    # First derivatives of r²/2 along each state; `bend` is the sum of its second ones.
    along_theta = np.column_stack([z[:, 1], -z[:, 0]]) @ z[:, :2].T
    along_speed = (z[:, 2, None] - z[:, 2]) / SIGMA
    bend = z[:, :2] @ z[:, :2].T + SIGMA**-2
    acceleration = (4.905 * np.sin(theta) - 0.1 * speed) / INERTIA
    flow = speed[:, None] * along_theta + acceleration[:, None] * along_speed
    spread = bend - (along_theta**2 + along_speed**2) * (1 / r + 1 / r**2)
    free = slope * (flow + EPSILON * spread)
    np.fill_diagonal(free, -2 * 3 * EPSILON / (SIGMA / 100) ** 2)
    return gram, free, slope * along_speed / INERTIA


def solve(theta: Array, speed: Array, *, fold: bool) -> Array:
    """Return the weights of the costate in the kernel's span."""
    n = len(theta)
    gram, free, forced = kernel_matrices(theta, speed)
    gram[np.diag_indices(n)] += n * RIDGE
    cholesky = cho_factor(gram, check_finite=False)
    costate = forced - n * RIDGE * cho_solve(cholesky, forced, check_finite=False)
    implicit = lu_factor(gram - TIME_STEP * free, overwrite_a=True, check_finite=False)
    readout = np.vstack([gram, costate])
    if fold:
        readout = lu_solve(implicit, readout.T, trans=1, overwrite_b=True, check_finite=False).T
    cost = 60 * (1 - np.cos(theta)) + speed**2
    right: Array = np.zeros(n)
    for _ in range(STEPS):
        source = right if fold else lu_solve(implicit, right, check_finite=False)
        values, slope = np.split(readout @ source, 2)
        u = best_input(slope)
        right = values + TIME_STEP * (cost + (WEIGHT * u + slope) * u)
    v = lu_solve(implicit, right, check_finite=False)
    return np.asarray(cho_solve(cholesky, forced @ v, check_finite=False), dtype=np.float64)


def main() -> None:
    """Solve, and print the result."""
    angles = (np.arange(SIDE) + 0.5) * 2 * np.pi / SIDE - np.pi
    theta, speed = np.repeat(angles, SIDE), np.tile(np.linspace(-10, 10, SIDE), SIDE)
    seconds = np.inf
    for fold in (False, True):
        start = time.perf_counter()
        weights = solve(theta, speed, fold=fold)
        seconds = min(seconds, time.perf_counter() - start)
    states = np.array(STATES)
    kernel = np.exp(-cdist(lift(states[:, 0], states[:, 1]), lift(theta, speed)))
    inputs = best_input(kernel @ weights)
    print(json.dumps({"seconds": seconds, "states": STATES, "inputs": inputs.tolist()}))


if __name__ == "__main__":
    main()

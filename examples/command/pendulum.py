"""A simulator for khjb's `command` system: the pendulum of models/pendulum.xml.

Each line in is `theta,theta_dot,torque`. Each line out is the state's derivative,
or, given a step in seconds as the argument, the state that much later.
"""

import math
import sys


def acceleration(theta: float, theta_dot: float, torque: float) -> float:
    return (4.905 * math.sin(theta) - 0.1 * theta_dot + torque) / 0.3342


def main() -> None:
    step = float(sys.argv[1]) if len(sys.argv) > 1 else 0.0
    for line in sys.stdin:
        theta, theta_dot, torque = map(float, line.split(","))
        theta_ddot = acceleration(theta, theta_dot, torque)
        if step:  # Here you would set your simulator's state, step it, and read the state back.
            theta_dot += step * theta_ddot
            print(theta + step * theta_dot, theta_dot, sep=",", flush=True)
        else:
            print(theta_dot, theta_ddot, sep=",", flush=True)


if __name__ == "__main__":
    main()

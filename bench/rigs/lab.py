"""A lab pendulum or cartpole with ordinary flaws, and its owner's simple controller.

θ = 0 is upright, and the input is in volts. States are each position, followed by its speed.
"""

import math
import random
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

GRAVITY = 9.81
STEP, PERIOD = 0.001, 0.01  # seconds: of the physics, and of the controller
CART_MASS, ROD_MASS = 0.6, 0.15


@dataclass(frozen=True)
class Design:
    """What a rig is made of."""

    cart: bool
    length: float = 0.3  # of the pendulum, or half of the cart's rod
    counts: int = 2048  # of an encoder, for a turn and for 0.1 m; speeds are their differences
    smoothing: float = 0.0  # the time constant of the filter on those speeds
    delay: float = 0.0
    lag: float = 0.0  # of the motor's current
    dead_band: float = 0.0  # as a share of full voltage
    friction: float = 0.0  # dry: in rad/s² for the pendulum, and in N for the cart
    back_emf: float = 0.0
    balancing: bool = False  # The log starts upright, and not hanging.
    dither: float = 0.25  # on the log's input, as a share of full voltage

    @property
    def volts(self) -> float:
        return 10.0 if self.cart else 6.0

    def accelerations(self, x: Sequence[float], u: float, friction: float) -> list[float]:
        length, sin, cos = self.length, math.sin(x[-2]), math.cos(x[-2])
        if not self.cart:  # Full voltage holds half of gravity's torque.
            loss = (0.1 + self.back_emf) * x[1] + friction * math.tanh(x[1] / 0.02)
            return [GRAVITY / length * (sin + 0.5 * u / self.volts) - loss]
        mass = CART_MASS + ROD_MASS
        force = u - (0.5 + self.back_emf) * x[1] - friction * math.tanh(x[1] / 0.005)
        force += ROD_MASS * length * x[3] ** 2 * sin
        spin = GRAVITY * sin - cos * force / mass - 0.01 * x[3]
        spin /= length * (4 / 3 - ROD_MASS * cos * cos / mass)
        return [(force - ROD_MASS * length * spin * cos) / mass, spin]

    def rates(self, x: Sequence[float], u: float, friction: float) -> list[float]:
        pairs = zip(x[1::2], self.accelerations(x, u, friction), strict=True)
        return [rate for pair in pairs for rate in pair]

    def problem(self, log: str) -> str:
        """Returns a problem file that says nothing of the flaws."""
        speed = round(3 * math.sqrt(GRAVITY / self.length))
        cart = """
  - {name: x, joint: cart, of: position, range: [-1, 1]}
  - {name: x_dot, joint: cart, of: velocity, range: [-3, 3]}"""
        cost = "0.1*theta_dot^2 + 30*x^2 + x_dot^2" if self.cart else "theta_dot^2"
        return f"""states:{cart if self.cart else ""}
  - {{name: theta, joint: hinge, of: position, periodic: true}}
  - {{name: theta_dot, joint: hinge, of: velocity, range: [-{speed}, {speed}]}}
inputs:
  - {{name: volts, limits: [-{self.volts}, {self.volts}], weight: 0.05}}
cost: 60*(1 - cos(theta)) + {cost}
period: {PERIOD}
system: {{logs: [{log}]}}
"""


class Rig:
    """One run, from rest at an angle."""

    def __init__(self, design: Design, angle: float) -> None:
        self.design = design
        self.x = [0.0, 0.0] * design.cart + [angle, 0.0]
        self.pending = deque([0.0] * round(design.delay / STEP))
        self.current = 0.0
        self.positions = self.count()
        self.speeds = self.x[1::2]

    def count(self) -> list[float]:
        sizes = [0.1 / self.design.counts] * self.design.cart + [math.tau / self.design.counts]
        return [size * round(q / size) for q, size in zip(self.x[::2], sizes, strict=True)]

    def read(self) -> list[float]:
        """Call it once a period."""
        before, self.positions = self.positions, self.count()
        share, readings = PERIOD / (PERIOD + self.design.smoothing), []
        for i, position in enumerate(self.positions):
            self.speeds[i] += share * ((position - before[i]) / PERIOD - self.speeds[i])
            readings += [position, self.speeds[i]]
        return readings

    def drive(self, command: float) -> None:
        """Holds a command for a period, by the midpoint rule."""
        d = self.design
        for _ in range(round(PERIOD / STEP)):
            self.pending.append(command)
            u = self.pending.popleft()
            u = math.copysign(max(0.0, abs(u) - d.dead_band * d.volts), u)
            self.current += (u - self.current) * STEP / max(d.lag, STEP)
            middle = self.moved(d.rates(self.x, self.current, d.friction), STEP / 2)
            self.x = self.moved(d.rates(middle, self.current, d.friction), STEP)

    def moved(self, rates: list[float], span: float) -> list[float]:
        return [x + span * rate for x, rate in zip(self.x, rates, strict=True)]

    def upright(self) -> bool:
        centred = not self.design.cart or abs(self.x[0]) < 0.1
        return centred and abs(math.remainder(self.x[-2], math.tau)) < 0.1 and abs(self.x[-1]) < 1


def regulator(design: Design) -> list[float]:
    """Returns LQR's gain, from the stable eigenvectors of the Hamiltonian matrix."""
    weights = [30, 1, 10, 0.1] if design.cart else [1, 0.1]
    n, nudge = len(weights), 1e-5
    a = np.array([design.rates(list(nudge * unit), 0, 0) for unit in np.eye(n)]).T / nudge
    b = np.array(design.rates([0.0] * n, 1, 0))
    values, vectors = np.linalg.eig(np.block([[a, -np.outer(b, b)], [-np.diag(weights), -a.T]]))
    stable = vectors[:, values.real < 0]
    return list(b @ (stable[n:] @ np.linalg.inv(stable[:n])).real)


def owners_command(design: Design, gain: list[float], x: list[float]) -> float:
    """Pumps energy, and hands over to LQR near the top."""
    angle, spin = math.remainder(x[-2], math.tau), x[-1]
    if abs(angle) < 0.4:
        return -float(np.dot(gain, [*x[:-2], angle, spin]))
    length = 4 / 3 * design.length if design.cart else design.length
    energy = spin * spin * length / GRAVITY / 2 + math.cos(angle) - 1.03
    if not design.cart:
        return clip(-10 * energy * spin, design.volts)
    centring = -8 * x[0] + (design.back_emf - 2) * x[1]
    return clip(10 * energy * spin * math.cos(angle), 5) + centring


def clip(value: float, limit: float) -> float:
    return max(-limit, min(limit, value))


def record(design: Design) -> Iterator[str]:
    """Yields the lines of a log of nine runs of 6 s under the owner's controller."""
    draw, gain, dither = random.Random(1), regulator(design), 0.0
    yield "time," + "x,x_dot," * design.cart + "theta,theta_dot,volts\n"
    for run in range(9):
        angle = draw.uniform(-0.1, 0.1)
        rig = Rig(design, angle if design.balancing else angle + math.pi + draw.uniform(-0.5, 0.5))
        for k in range(600):
            readings = rig.read()
            if k % 5 == 0:
                dither = draw.gauss(0, design.dither * design.volts)
            command = clip(owners_command(design, gain, readings) + dither, design.volts)
            yield ",".join(f"{z:.6g}" for z in [7 * run + k * PERIOD, *readings, command]) + "\n"
            rig.drive(command)


def holds(design: Design, angle: float, act: Callable[[list[float]], float]) -> bool:
    """Makes a run of 10 s, and returns whether the rig is upright all through the last 2 s."""
    rig = Rig(design, angle)
    for k in range(round(10 / PERIOD)):
        rig.drive(act(rig.read()))
        if k * PERIOD > 8 and not rig.upright():
            return False
    return True

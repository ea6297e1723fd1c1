"""Draws a random robot as MJCF.

Each robot is drawn at its goal, with every link straight above its joint. So the judge knows the
goal without asking khjb: it is the model's qpos0.
"""

import math
import random
from dataclasses import dataclass

GRAVITY = 9.81

# A cart slides on the level. An arm turns about the vertical. A pole swings. A wheel is balanced.
SHAPES = {
    1: ["pole"] * 5 + ["cart"],
    2: ["cart pole"] * 3 + ["arm pole"] * 2 + ["pole pole"] * 3 + ["pole wheel", "cart cart"],
    3: ["cart pole pole"] * 2 + ["arm pole pole", "pole pole pole", "cart cart pole"],
}


@dataclass
class Link:
    """A joint and the body that it carries."""

    kind: str
    mass: float
    length: float
    driven: bool = False
    load: float = 0.0  # the effort of gravity on it, or that of 1 g if gravity does not act


def spread(rng: random.Random, low: float, high: float) -> float:
    """Draws a number whose logarithm is uniform."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def links_of(rng: random.Random, joints: int) -> list[Link]:
    mass, length = spread(rng, 0.05, 5), spread(rng, 0.15, 1)
    links = [
        Link(kind, mass * spread(rng, 0.5, 2), length * spread(rng, 0.7, 1.4))
        for kind in rng.choice(SHAPES[joints]).split()
    ]
    for i, link in enumerate(links):
        link.driven = rng.random() < (0.3 if link.kind == "pole" else 0.9)
        height, moment = 0.0, 0.0
        for carried in links[i:]:
            rise = carried.length if carried.kind == "pole" else 0
            moment += carried.mass * (height + rise / 2)
            height += rise
        weight = GRAVITY * sum(carried.mass for carried in links[i:])
        link.load = {
            "pole": GRAVITY * moment,
            "cart": weight,
            "arm": weight * link.length,
            "wheel": links[0].load,
        }[link.kind]
    if not any(link.driven for link in links):
        rng.choice(links).driven = True
    return links


def joint_of(rng: random.Random, link: Link, name: str, heading: float) -> str:
    """Writes a joint whose motion, seen from above, is along the heading."""
    zero, travel = 0.0, None
    if link.kind == "cart":
        axis, kind = (math.cos(heading), math.sin(heading), 0.0), "slide"
        travel = [link.length * rng.uniform(1.5, 4) for _ in range(2)]
    elif link.kind == "arm":
        axis, kind = (0.0, 0.0, 1.0), "hinge"
    else:
        tilt = rng.choice([0, rng.uniform(-0.5, 0.5)])
        axis, kind = (-math.sin(heading), math.cos(heading), tilt), "hinge"
        zero = rng.choice([0, math.pi, rng.uniform(-3, 3)])
    if link.kind in ("pole", "arm") and rng.random() < 0.25:
        travel = rng.choice([[rng.uniform(0.5, 1.2)] * 2, [rng.uniform(4.5, 7), rng.uniform(1, 7)]])
    rate = math.sqrt(GRAVITY / link.length)
    speed = {"cart": rate * link.length, "wheel": 30 * rate}.get(link.kind, rate)
    damping = spread(rng, 0.002, 0.05) * link.load / speed
    friction = rng.choice(
        [0, 0, spread(rng, 0.005, 0.05) * link.load * (1 if link.driven else 0.1)]
    )
    stops = f' range="{zero - travel[0]:.4f} {zero + travel[1]:.4f}"' if travel else ""
    return (
        f'<joint name="{name}" type="{kind}" axis="{axis[0]:.6f} {axis[1]:.6f} {axis[2]:.6f}" '
        f'ref="{zero:.6f}" damping="{damping:.4g}" frictionloss="{friction:.4g}"{stops}/>'
    )


def solid_of(link: Link, heading: float) -> tuple[str, str]:
    """Returns a link's shape, and where the next joint is."""
    mass, size = f'mass="{link.mass:.4g}"', link.length
    if link.kind == "cart":
        return f'<geom size="{size / 8:.4f}" {mass}/>', "0 0 0"
    if link.kind == "wheel":
        return f'<geom size="{size / 2:.4f}" {mass}/>', "0 0 0"
    end = f"0 0 {size:.4f}"
    if link.kind == "arm":
        end = f"{size * math.sin(heading):.4f} {-size * math.cos(heading):.4f} 0"
    return f'<geom type="capsule" size="{size / 30:.4f}" fromto="0 0 0 {end}" {mass}/>', end


def robot(joints: int, seed: int) -> str:
    """Returns the same robot for the same arguments."""
    rng = random.Random(1000 * seed + joints)
    links = links_of(rng, joints)
    heading, place = rng.uniform(-math.pi, math.pi), "0 0 0"
    bodies, motors = "", ""
    for i, link in enumerate(links):
        name = f"{link.kind}{i + 1}"
        across = rng.uniform(1, 2) if i and link.kind == "cart" else 0
        joint = joint_of(
            rng, link, name, heading + across + rng.choice([0, rng.uniform(-0.5, 0.5)])
        )
        solid, end = solid_of(link, heading)
        bodies += f'    <body pos="{place}">{joint}{solid}\n'
        place = end
        if link.driven:
            gear = rng.choice([1, -1, 20, 100])
            limit = link.load * spread(rng, 0.25, 2) / abs(gear)
            span = f"{-limit:.4g} {limit:.4g}"
            motors += f'    <motor joint="{name}" gear="{gear}" ctrlrange="{span}"/>\n'
    return f"""<mujoco>
  <compiler angle="radian"/>
  <option timestep="{rng.choice([0.001, 0.002])}"/>
  <default><geom contype="0"/></default>
  <worldbody>
{bodies}    {"</body>" * joints}
  </worldbody>
  <actuator>
{motors}  </actuator>
</mujoco>
"""

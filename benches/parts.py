"""Irregular parts for `compare.py`, drawn at random from fixed seeds.

`parts.py NAME FILE` writes one as a STEP file.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from math import cos, hypot, sin, tau
from random import Random

from netgen import occ

Place = tuple[float, float, float]


def places(random: Random, count: int, side: float, radii: tuple[float, float]) -> list[Place]:
    """Circles in a square that keep clear of each other and of its edges."""
    found: list[Place] = []
    while len(found) < count:
        r = random.uniform(*radii)
        x, y = (random.uniform(r + radii[0], side - r - radii[0]) for _ in range(2))
        if all(hypot(x - a, y - b) > r + c + radii[0] for a, b, c in found):
            found.append((x, y, r))
    return found


def pierced(face: occ.TopoDS_Shape, holes: list[occ.TopoDS_Shape]) -> occ.TopoDS_Shape:
    return (face - occ.Glue(holes)).faces[0]


def box(random: Random, place: Place, rounding: float) -> occ.TopoDS_Shape:
    """A rectangle within a circle, at any angle, with corners of a share of its width."""
    (x, y, r), aspect, angle = place, random.uniform(0.4, 0.78), random.uniform(0, tau)
    half = (r * cos(aspect), r * sin(aspect))
    fillet = rounding * half[1]
    start = (fillet - half[0], -half[1])
    plane = occ.WorkPlane().MoveTo(
        x + start[0] * cos(angle) - start[1] * sin(angle),
        y + start[0] * sin(angle) + start[1] * cos(angle),
    )
    plane.Direction(cos(angle), sin(angle))
    for length in half * 2:
        plane.Line(2 * (length - fillet))
        plane = plane.Arc(fillet, 90) if fillet else plane.Rotate(90)
    return plane.Close().Face()


def scattered(count: int) -> occ.TopoDS_Shape:
    side = 23 * count**0.5
    holes = [occ.Circle((x, y), r).Face() for x, y, r in places(Random(1), count, side, (2, 7))]
    return pierced(occ.Rectangle(side, side).Face(), holes)


def windows(rounding: float) -> occ.TopoDS_Shape:
    random = Random(2)
    holes = [box(random, place, rounding) for place in places(random, 16, 200, (7, 22))]
    return pierced(occ.Rectangle(200, 200).Face(), holes)


def flange() -> occ.TopoDS_Shape:
    """A bore, and bolt holes of two sizes at uneven angles."""
    random, holes = Random(3), [occ.Circle((8, -5), 38).Face()]
    for k in range(14):
        angle, reach = tau * (k + random.uniform(-0.2, 0.2)) / 14, random.uniform(72, 84)
        centre = (reach * cos(angle), reach * sin(angle))
        holes.append(occ.Circle(centre, random.choice([2.5, 6])).Face())
    return pierced(occ.Circle((0, 0), 100).Face(), holes)


PARTS: dict[str, Callable[[], occ.TopoDS_Shape]] = {
    "flange": flange,
    "rounded": lambda: windows(0.25),
    "sharp": lambda: windows(0),
    "scattered": lambda: scattered(100),
    "thousand": lambda: scattered(1000),
    "grid": lambda: pierced(
        occ.Rectangle(220, 220).Face(),
        [occ.Circle((20 + 20 * (k % 10), 20 + 20 * (k // 10)), 5).Face() for k in range(100)],
    ),
}

if __name__ == "__main__":
    PARTS[sys.argv[1]]().WriteStep(sys.argv[2])

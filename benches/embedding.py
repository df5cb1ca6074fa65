"""Usage: embedding.py

Times `qgc embed` on random hulls that are reduced to lengths and scrambled by intrinsic flips, and measures how far
the solid is from the hull. No peer is run.
"""

import json
import math
import random
import sys
import tempfile
from collections.abc import Callable
from decimal import Decimal, getcontext
from pathlib import Path

from measure import QGC, best, header, row

Point = list[float]
Face = tuple[int, int, int]
Lengths = dict[frozenset[int], Decimal]

getcontext().prec = 60
SEEDS: int = 3
TOLERANCE: float = 1e-8


def ellipsoid(*axes: float) -> Callable[[random.Random], Point]:
    def point(rng: random.Random) -> Point:
        return [axis * x for axis, x in zip(axes, unit([rng.gauss(0, 1) for _ in axes]), strict=True)]

    return point


SHAPES: dict[str, Callable[[random.Random], Point]] = {
    "on a sphere": ellipsoid(1, 1, 1),
    "in a cube": lambda rng: [rng.uniform(-1, 1) for _ in range(3)],
    "on a disc, 1 : 1 : 0.01": ellipsoid(1, 1, 0.01),
    "on a disc, 1 : 1 : 0.0001": ellipsoid(1, 1, 0.0001),
    "on a needle, 1 : 0.01 : 0.01": ellipsoid(1, 0.01, 0.01),
    "on a needle, 1 : 0.0001 : 0.0001": ellipsoid(1, 0.0001, 0.0001),
}


def unit(a: Point) -> Point:
    return [x / math.hypot(*a) for x in a]


def arrow(start: Point, end: Point) -> Point:
    return [b - a for a, b in zip(start, end, strict=True)]


def cross(a: Point, b: Point) -> Point:
    return [a[i] * b[j] - a[j] * b[i] for i, j in [(1, 2), (2, 0), (0, 1)]]


def hull(points: list[Point], script: Path) -> tuple[list[Point], list[Face]]:
    spelled = ", ".join("({}, {}, {})".format(*map(Decimal, point)) for point in points)
    script.write_text(f"let p = hull([{spelled}])\nprint(p.input_vertices)\nprint(p.faces)\n")
    corners, faces = map(json.loads, best(QGC, "run", script, times=1).out.splitlines())
    return [points[index] for index in corners], [(a, b, c) for a, b, c in faces]


def scrambled(points: list[Point], faces: list[Face], rng: random.Random) -> tuple[list[Face], Lengths]:
    """Tries five flips for each edge. Lengths cannot describe loops or double edges, so no flip makes one."""
    left = {(face[i], face[i - 2]): face[i - 1] for face in faces for i in range(3)}
    lengths: Lengths = {
        frozenset((a, b)): sum(((Decimal(x) - Decimal(y)) ** 2 for x, y in zip(points[a], points[b], strict=True)), Decimal()).sqrt()
        for a, b in left
    }

    def apex(a: int, b: int, c: int) -> tuple[Decimal, Decimal]:
        base, near, far = (lengths[frozenset(ends)] for ends in [(a, b), (a, c), (b, c)])
        x = (base**2 + near**2 - far**2) / (2 * base)
        return x, (near**2 - x**2).sqrt()

    for _ in range(5 * len(lengths)):
        a, b = rng.choice(list(left))
        c, d = left[a, b], left[b, a]
        (x, y), (u, v) = apex(a, b, c), apex(a, b, d)
        crossing = (x * v + u * y) / (y + v) / lengths[frozenset((a, b))]
        if c != d and (c, d) not in left and 0.01 < crossing < 0.99:
            del left[a, b], left[b, a], lengths[frozenset((a, b))]
            left |= {(face[i], face[i - 2]): face[i - 1] for face in [(c, a, d), (d, b, c)] for i in range(3)}
            lengths[frozenset((c, d))] = ((x - u) ** 2 + (y + v) ** 2).sqrt()
    return [(a, b, c) for (a, b), c in left.items() if a < min(b, c)], lengths


def mismatch(known: list[Point], found: list[Point]) -> float:
    """The greatest distance between matching points, once a rotation and a shift have laid three on each other."""
    second = max(range(len(known)), key=lambda i: math.dist(known[0], known[i]))
    third = max(range(len(known)), key=lambda i: math.hypot(*cross(arrow(known[0], known[second]), arrow(known[0], known[i]))))

    def placed(points: list[Point]) -> list[Point]:
        x = unit(arrow(points[0], points[second]))
        z = unit(cross(x, arrow(points[0], points[third])))
        return [[sum(a * b for a, b in zip(axis, arrow(points[0], point), strict=True)) for axis in [x, cross(z, x), z]] for point in points]

    return max(math.dist(a, b) for a, b in zip(placed(known), placed(found), strict=True))


def trial(shape: str, count: int, seed: int, script: Path) -> tuple[float, float]:
    """The processor time of the whole command, and its error."""
    rng = random.Random(seed)
    points, faces = hull([SHAPES[shape](rng) for _ in range(count)], script)
    faces, lengths = scrambled(points, faces, rng)
    sides = ", ".join("[{:.30e}, {:.30e}, {:.30e}]".format(*(lengths[frozenset((face[i], face[i - 2]))] for i in range(3))) for face in faces)
    script.write_text(f"from_lengths({[list(face) for face in faces]}, [{sides}])\n")
    done = best(QGC, "embed", script, "--json", times=1)
    solid = json.loads(done.out)
    return done.processor, mismatch([points[index] for index in solid["input_vertices"]], solid["points"])


if __name__ == "__main__":
    counts, worst = [4, 20, 100, 500], 0.0
    header("points", *(f"{count}, s" for count in counts), "largest error")
    with tempfile.TemporaryDirectory() as folder:
        for name in SHAPES:
            trials = [[trial(name, count, seed, Path(folder) / "p.qg") for seed in range(SEEDS)] for count in counts]
            error = max(error for column in trials for _, error in column)
            row(name, *(f"{max(seconds for seconds, _ in column):.2f}" for column in trials), f"{error:.0e}")
            worst = max(worst, error)
    if worst > TOLERANCE:
        sys.exit("a solid differs from its hull")

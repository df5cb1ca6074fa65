"""Usage: meshes.py FOLDER

Seeded meshes for the benchmarks. As a script, it writes the README's creature.
"""

import itertools
import math
import random
import sys
from pathlib import Path

Point = tuple[float, ...]


def sphere(count: int, folder: Path) -> Path:
    """An OBJ file of seeded random points of the unit sphere, rounded to 12 places."""
    rng = random.Random(count)
    points = ([rng.gauss(0, 1) for _ in range(3)] for _ in range(count))
    path = folder / f"sphere_{count}.obj"
    path.write_text("".join("v " + " ".join(f"{x / math.hypot(*point):.12f}" for x in point) + "\n" for point in points))
    return path


def bumpy(count: int, folder: Path, seed: int = 0) -> Path:
    """An OFF file of about `count` vertices: a meshed cube, blown up to a sphere with seeded bumps of all sizes."""
    rng, side = random.Random(seed), round(math.sqrt(count / 6))
    waves = [([rng.gauss(0, pitch) for _ in range(3)], rng.uniform(0, 7), 0.12 / pitch) for pitch in [1.5, 2, 3, 4, 6, 9, 14, 20]]
    numbers: dict[tuple[int, ...], int] = {}
    faces = []
    for axis, level, i, j in itertools.product(range(3), [0, side], range(side), range(side)):
        corners = [(level, u, v) for u, v in [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]]
        a, b, c, d = (numbers.setdefault(corner[axis:] + corner[:axis], len(numbers)) for corner in corners)
        faces += [f"3 {a} {b} {c}\n3 {a} {c} {d}\n" if level else f"3 {a} {c} {b}\n3 {a} {d} {c}\n"]
    points = []
    for corner in numbers:
        arm = [math.tan(math.pi * (x / side - 0.5) / 2) for x in corner]
        x, y, z = (part / math.hypot(*arm) for part in arm)
        radius = 1 + sum(size * math.sin(p * x + q * y + r * z + phase) for (p, q, r), phase, size in waves)
        radius += rng.gauss(0, 0.02 / side)
        points.append(f"{radius * x:.7f} {radius * y:.7f} {radius * z:.7f}\n")
    path = folder / f"bumpy_{count}_{seed}.off"
    path.write_text(f"OFF\n{len(points)} {2 * len(faces)} 0\n" + "".join(points + faces))
    return path


def creature(folder: Path, cells: int = 44) -> Path:
    """An OBJ file of a four-legged animal with a looped tail: a level set round some balls, by marching tetrahedra."""
    balls: list[tuple[Point, float]] = [((x, 0, 0), 0.3) for x in [-0.28, 0, 0.28]]
    balls += [((0.5, 0.3, 0), 0.12), ((0.58, 0.44, 0), 0.11), ((0.72, 0.68, 0), 0.21), ((0.92, 0.62, 0), 0.12)]
    for x, z in itertools.product([-0.36, 0.36], [-0.22, 0.22]):
        balls += [((x, -0.3, z), 0.1), ((x, -0.44, z), 0.075), ((x, -0.56, z), 0.075), ((x, -0.72, z), 0.125)]
    balls += [((-0.72 + 0.24 * math.cos(k / 1.9), 0.32 + 0.24 * math.sin(k / 1.9), 0), 0.075 + k / 500) for k in range(12)]
    grid = {
        node: tuple(2.4 * index / cells - 1.2 for index in node) for node in itertools.product(range(cells + 1), repeat=3)
    }
    field = {node: sum((size / (math.dist(at, centre) + 1e-9)) ** 5 for centre, size in balls) ** -0.2 - 1 for node, at in grid.items()}
    numbers: dict[tuple[tuple[int, ...], ...], int] = {}
    faces: list[list[int]] = []
    for corner, axes in itertools.product(itertools.product(range(cells), repeat=3), itertools.permutations(range(3))):
        nodes = [tuple(corner[axis] + (axis in axes[:steps]) for axis in range(3)) for steps in range(4)]
        inside, outside = ([node for node in nodes if (field[node] < 0) == side] for side in [True, False])
        cut = [numbers.setdefault(edge, len(numbers)) for edge in itertools.product(inside, outside)]
        faces += [cut[first : first + 3] for first in range(len(cut) - 2)]
    points = [tuple((field[b] * p - field[a] * q) / (field[b] - field[a]) for p, q in zip(grid[a], grid[b])) for a, b in numbers]
    neighbours: list[set[int]] = [set() for _ in points]
    for face in faces:
        for vertex in face:
            neighbours[vertex].update(face)
    for _ in range(3):
        points = [tuple(sum(points[other][axis] for other in ring) / len(ring) for axis in range(3)) for ring in neighbours]
    path = folder / "creature.obj"
    lines = [f"v {x:.6f} {y:.6f} {z:.6f}\n" for x, y, z in points] + [f"f {a + 1} {b + 1} {c + 1}\n" for a, b, c in faces]
    path.write_text("".join(lines))
    return path


if __name__ == "__main__":
    print(creature(Path(sys.argv[1])))

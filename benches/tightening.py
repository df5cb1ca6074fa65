"""Usage: tightening.py PEERS

Times `find`, `--short` and `--near` on real meshes, the last beside FlipOut on the same loops.
"""

import itertools
import json
import math
import random
import statistics
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from measure import QGC, SHARED, best, header, row, run
from meshes import bumpy

# Prints the processor seconds for reading a mesh and shortening one loop. Python's own start is not counted.
FLIPOUT: str = """
import sys, time, potpourri3d
began = time.process_time()
solver = potpourri3d.EdgeFlipGeodesicSolver(*potpourri3d.read_mesh(sys.argv[1]))
solver.find_geodesic_loop([int(vertex) for vertex in sys.argv[2].split(",")])
print(time.process_time() - began)
"""


def area(surface: dict[str, list]) -> float:
    points = [[float(Fraction(x)) for x in point] for point in surface["vertices"]]
    total = 0.0
    for face in surface["faces"]:
        for b, c in itertools.pairwise(face[1:]):
            p, q, r = (math.dist(points[i], points[j]) for i, j in [(face[0], b), (b, c), (c, face[0])])
            total += math.sqrt(max(0.0, 4 * p * p * q * q - (p * p + q * q - r * r) ** 2)) / 4
    return total


def length(*arguments: object) -> float:
    """The first curve's length, or 0 if none is found."""
    found = run(QGC, "find", *arguments, "--json")
    return float(json.loads(found.out)["curves"][0]["length"]) if found.code == 0 else 0.0


def shuffled(mesh: Path, seed: int, scratch: Path) -> Path:
    """The same surface with its faces in another order, which moves the loops that `--short` starts from."""
    path = scratch / "shuffled.obj"
    run(QGC, "find", mesh, "--short", "-o", path)
    points, faces = ([line for line in path.read_text().splitlines() if line.startswith(key)] for key in ["v ", "f "])
    random.Random(seed).shuffle(faces)
    path.write_text("\n".join(points + faces))
    return path


def plain(scratch: Path) -> None:
    header("`qgc find`", "vertices", "s", "MB", "`--short` alone, s")
    real = [path for path in sorted((SHARED / "large").iterdir()) if path.suffix in [".obj", ".off", ".stl"]]
    for path in [*real, bumpy(50_000, scratch), bumpy(500_000, scratch)]:
        done, short = (best(QGC, "find", path, *flags, times=3 if path in real else 1) for flags in [[], ["--short"]])
        row(path.name, f"{int(done.out.split(': ')[1].split()[0]):,}", done.seconds, round(done.megabytes), short.seconds)


def beside_flipout(python: Path, scratch: Path) -> None:
    header("mesh", "`--short` / FlipOut's best: median", "worst", "`--near` within 0.8 to 1.03", "`--near`, ms", "FlipOut, ms", "qgc / FlipOut")
    for name, listed in json.loads((SHARED / "large/loops.json").read_text()).items():
        mesh, close, ours, theirs = SHARED / name, 0, [], []
        for loop in listed["loops"]:
            near = ",".join(map(str, loop["near"]))
            close += 0.8 <= length(mesh, "--near", near) / loop["length"] <= 1.03
            ours.append(min(run(QGC, "find", mesh, "--near", near).seconds for _ in range(3)))
            theirs.append(min(float(best(python, "-c", FLIPOUT, mesh, near, times=1).out) for _ in range(3)))
        ratio = statistics.median(a / b for a, b in zip(ours, theirs))
        times = [1000 * statistics.median(each) for each in [ours, theirs]]
        short = sorted(length(shuffled(mesh, seed, scratch), "--short") / listed["shortest"] for seed in range(7))
        row(mesh.name, f"{short[3]:.3f}", f"{short[-1]:.3f}", f"{close} of {len(ours)}", *times, ratio)


def convex() -> None:
    header("`--short`", "length / sqrt(π area)", "s")
    for path in sorted((SHARED / "meshes/hulls").iterdir()):
        found = json.loads(best(QGC, "find", path, "--short", "--json", times=1).out)
        ratio = float(found["curves"][0]["length"]) / math.sqrt(math.pi * area(found["surface"]))
        row(path.name, ratio, best(QGC, "find", path, "--short", times=3).seconds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        plain(Path(folder))
        beside_flipout(Path(sys.argv[1]) / "venv/bin/python", Path(folder))
    convex()

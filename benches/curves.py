"""Usage: curves.py PEERS

Times the walk beside FlipOut, the hull as it grows, the search, and drawing.
"""

import json
import math
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from measure import QGC, ROOT, SHARED, best, header, row, run, sphere


def area(surface: dict[str, list]) -> float:
    points = [[float(Fraction(x)) for x in point] for point in surface["vertices"]]
    total = 0.0
    for face in surface["faces"]:
        for b, c in zip(face[1:], face[2:]):
            p, q, r = (math.dist(points[i], points[j]) for i, j in [(face[0], b), (b, c), (c, face[0])])
            total += math.sqrt(max(0.0, 4 * p * p * q * q - (p * p + q * q - r * r) ** 2)) / 4
    return total


def main(peers: Path, scratch: Path) -> None:
    mesh = SHARED / "meshes/hulls/sphere_16070.off"
    flipout = min(float(best(peers / "venv/bin/python", SHARED / "peers/flipout.py", mesh, times=1).out) for _ in range(5))
    ours = best(QGC, "find", mesh).seconds
    others = sorted(best(QGC, "find", mesh, "--start", start, times=2).seconds for start in range(1000, 16_000, 1000))
    header(mesh.name, "qgc, s", "FlipOut, s", "qgc / FlipOut")
    for name, seconds in [("default start", ours), ("median of 15 other starts", others[7]), ("slowest of those", others[-1])]:
        row(name, seconds, flipout, seconds / flipout)

    header("task", "s", "MB")
    tasks: list[tuple[str, list[object]]] = [
        ("`find dodecahedron`", ["find", "dodecahedron"]),
        ("`run examples/cube_classes.qg`", ["run", ROOT / "examples/cube_classes.qg"]),
    ]
    tasks += [(f"hull of {n:,} points, and a curve", ["find", "--hull", sphere(n, scratch)]) for n in [1000, 10_000, 100_000]]
    tasks += [(f"`--shortest` on {n} points", ["find", "--hull", "--shortest", sphere(n, scratch)]) for n in [100, 500]]
    for name, arguments in tasks:
        done = best(QGC, *arguments, times=1)
        row(name, done.seconds, round(done.megabytes))

    header("`--shortest --timeout 5`", "length / sqrt(π area)", "proved")
    for path in sorted((SHARED / "meshes/hulls").iterdir()):
        found = json.loads(run(QGC, "find", path, "--shortest", "--timeout", 5, "--json").out)
        ratio = float(found["curves"][0]["length"]) / math.sqrt(math.pi * area(found["surface"]))
        row(path.name, ratio, "yes" if found["curves"][0]["proved_shortest"] else "no")

    header("slowest drawing", "mesh", "s")
    meshes = [path for folder in ["cad", "hulls", "nonconvex"] for path in (SHARED / "meshes" / folder).iterdir()]
    drawn = [(best(QGC, "find", path, "--stats", "-o", scratch / "a.svg", "-o", scratch / "a.html", times=1), path) for path in meshes]
    seconds, path = max((done.figure("saving"), path) for done, path in drawn)
    row("SVG and HTML", path.name, seconds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), Path(folder))

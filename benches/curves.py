"""Usage: curves.py

Times the hull as it grows, the search, and drawing.
"""

import re
import tempfile
from pathlib import Path

from measure import QGC, ROOT, SHARED, best, header, row
from meshes import sphere


def time_each(title: str, solids: list[str], *flags: str) -> None:
    times = sorted((best(QGC, "find", solid, *flags, times=3).seconds, solid) for solid in solids)
    header(title, "solid", "s")
    for name, (seconds, solid) in [("median", times[len(times) // 2]), ("second slowest", times[-2]), ("slowest", times[-1])]:
        row(name, solid, seconds)


def main(scratch: Path) -> None:
    header("task", "s", "MB")
    tasks: list[tuple[str, list[object]]] = [
        ("`find dodecahedron`", ["find", "dodecahedron"]),
        ("`run examples/cube_classes.qg`", ["run", ROOT / "examples/cube_classes.qg"]),
    ]
    tasks += [(f"hull of {n:,} points, and a curve", ["find", "--hull", sphere(n, scratch)]) for n in [1000, 10_000, 100_000]]
    tasks += [(f"`--shortest` on {n} points", ["find", "--hull", "--shortest", sphere(n, scratch)]) for n in [100, 500, 2000]]
    named = ["prism(64)", "pyramid(64)", SHARED / "meshes/cad/cube_meshed.off", SHARED / "meshes/nonconvex/spot.obj"]
    tasks += [(f"`--shortest` on {Path(source).name}", ["find", "--shortest", source]) for source in map(str, named)]
    for name, arguments in tasks:
        done = best(QGC, *arguments, times=1)
        row(name, done.seconds, round(done.megabytes))

    solids = re.findall(r"pub fn (\w+)\(\) -> Polyhedron", (ROOT / "stdlib/catalogue.qg").read_text())
    johnson = [f"J{number}" for number in range(1, 93)]
    time_each(f"`--shortest` on the {len(solids)} Platonic, Archimedean and Catalan solids", solids, "--shortest")
    time_each("`find` on the Johnson solids", johnson)
    time_each("`--shortest` on the Johnson solids", johnson, "--shortest")

    header("slowest drawing", "mesh", "s")
    meshes = [path for folder in ["cad", "hulls", "nonconvex"] for path in (SHARED / "meshes" / folder).iterdir()]
    meshes.append(SHARED / "large/bunny.obj")
    drawn = [(best(QGC, "find", path, "--stats", "-o", scratch / "a.svg", "-o", scratch / "a.html", times=1), path) for path in meshes]
    seconds, path = max((done.figure("saving"), path) for done, path in drawn)
    row("SVG and HTML", path.name, seconds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))

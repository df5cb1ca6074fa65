"""Usage: paths.py PEERS

Times the distances from one vertex to all beside pygeodesic, and compares the two answers.
Times are processor times: the peer's as it reports them, without Python's start, and qgc's for its whole process.
"""

import json
import statistics
import sys
import tempfile
from pathlib import Path

from measure import QGC, SHARED, best, header, row
from meshes import bumpy

# The geometric mean is over meshes of at least so many vertices.
LARGE: int = 5000
# The peer computes in doubles with tolerances. This is a part of the greatest distance.
TOLERANCE: float = 1e-10


def triangles(mesh: Path, scratch: Path) -> Path:
    """The surface that qgc makes of a file, in triangles, for both to read. The peer neither welds nor cuts faces."""
    path = scratch / f"{mesh.stem}.obj"
    surface = json.loads(best(QGC, "path", mesh, "--from", 0, "--to", 1, "--json", "-o", path, times=1).out)["surface"]
    points = [line for line in path.read_text().splitlines() if line.startswith("v ")][: len(surface["vertices"])]
    faces = [f"f {face[0] + 1} {face[k] + 1} {face[k + 1] + 1}" for face in surface["faces"] for k in range(1, len(face) - 1)]
    path.write_text("\n".join(points + faces) + "\n")
    return path


def compare(python: Path, meshes: list[Path], scratch: Path) -> bool:
    header("`path --from 0`", "vertices", "qgc, s", "MB", "pygeodesic, s", "pygeodesic / qgc", "largest difference", "`--to` the farthest, s")
    ratios, do_agree = [], True
    for mesh in meshes:
        plain = triangles(mesh, scratch)
        ours = best(QGC, "path", plain, "--from", 0, "--json", times=3)
        theirs = json.loads(best(python, SHARED / "peers/distances.py", plain, 0, times=1).out)
        distances = [float(entry["distance"]) for entry in json.loads(ours.out)["distances"]]
        difference = max(abs(a - b) for a, b in zip(distances, theirs["distances"], strict=True)) / max(distances)
        one_path = best(QGC, "path", plain, "--from", 0, "--to", distances.index(max(distances)), times=1)
        ratio = theirs["seconds"] / ours.processor
        row(mesh.name, f"{len(distances):,}", ours.processor, round(ours.megabytes), theirs["seconds"], ratio, f"{difference:.0e}", one_path.processor)
        ratios += [ratio] if len(distances) >= LARGE else []
        do_agree = do_agree and difference < TOLERANCE
    print(f"\nFrom {LARGE:,} vertices up, the geometric mean of the ratio is {statistics.geometric_mean(ratios):.2f}.")
    return do_agree


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        files = [*sorted((SHARED / "large").iterdir()), *sorted((SHARED / "meshes/hulls").iterdir())]
        meshes = [path for path in files if path.suffix in [".obj", ".off", ".stl", ".ply"]] + [bumpy(50_000, Path(folder))]
        if not compare(Path(sys.argv[1]) / "venv/bin/python", meshes, Path(folder)):
            sys.exit("the distances differ")

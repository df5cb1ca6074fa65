"""Runs the release binary over the shared meshes and sign problems, with the independent checker as judge."""

import json
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "benches"))
from measure import QGC, SHARED, Problem, problems, run

REFUSALS: dict[str, str] = {
    "five_solids_big_endian.ply": "--part",
    "hourglass.obj": "vertex",
    "open_cube.off": "boundary",
    "tetrahemihexahedron.off": "orient",
    "two_cubes_one_edge.STL": "more than two faces",
}
SAMPLE_FLAGS: dict[str, list[str]] = {"points": ["--hull"], "solid_plus_stray": ["--part", "0"], "touching_boxes": ["--part", "1"]}
# These may run out of time, but may not be answered wrongly.
OPEN_PROBLEMS: set[str] = {"gauss_257"}
SIGN_SECONDS: int = 10


def report(name: str, is_right: bool, detail: str) -> bool:
    print(f"{'ok  ' if is_right else 'FAIL'} {name}: {detail}", flush=True)
    return is_right


def check(result: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.executable, SHARED / "check_curves.py", "-"], input=result, capture_output=True, text=True, check=False)


def finds_curve(source: Path | str, *flags: str, longest: float = math.inf) -> bool:
    found = run(QGC, "find", source, *flags, "--json", limit=30)
    checked = check(found.out)
    is_right = found.code == 0 and checked.returncode == 0
    is_right = is_right and float(json.loads(found.out)["curves"][0]["length"]) <= longest
    detail = f"{found.seconds:.2f} s, {found.megabytes:.0f} MB" if is_right else found.err + checked.stdout + checked.stderr
    return report(" ".join([Path(source).name, *flags[:1]]), is_right, detail)


def finds_paths(source: Path | str, start: str) -> bool:
    """From `start` to the farthest vertex, all that tie. Their length must be the distance that was given for it."""
    name, measured = f"{Path(source).name} path", run(QGC, "path", source, "--from", start, "--json", limit=30)
    if measured.code != 0:
        return report(name, False, measured.err)
    farthest = max(json.loads(measured.out)["distances"], key=lambda entry: float(entry["distance"]))
    found = run(QGC, "path", source, "--from", start, "--to", farthest["vertex"], "--all", "--json", limit=30)
    checked = check(found.out)
    if found.code != 0 or checked.returncode != 0:
        return report(name, False, found.err + checked.stdout + checked.stderr)
    lengths = [float(path["length"]) for path in json.loads(found.out)["paths"]]
    is_right = all(math.isclose(length, float(farthest["distance"]), rel_tol=1e-11) for length in lengths)
    return report(name, is_right, f"{len(lengths)} of length {lengths[0]:.6g}, {measured.seconds + found.seconds:.2f} s")


def refuses(name: str, cause: str) -> bool:
    refused = run(QGC, "find", SHARED / "meshes/refuse" / name)
    return report(name, refused.code == 1 and cause in refused.err, refused.err.partition("\n")[0])


def decides(problem: Problem) -> bool:
    decided = run(QGC, "run", problem.path, limit=SIGN_SECONDS)
    if problem.path.stem in OPEN_PROBLEMS and decided.seconds >= SIGN_SECONDS:
        return report(problem.path.stem, not decided.out, "undecided")
    return report(problem.path.stem, problem.is_answered_by(decided), f"{decided.seconds:.2f} s, {decided.megabytes:.0f} MB")


def random_hull(count: int, folder: Path) -> Path:
    rng, path = random.Random(count), folder / f"hull_{count}.qg"
    path.write_text(f"hull({[tuple(rng.randint(-1000, 1000) for _ in range(3)) for _ in range(count)]})")
    return path


def main(scratch: Path) -> bool:
    sources: list[Path | str] = ["tetrahedron", "cube", "octahedron", "dodecahedron", "icosahedron"]
    sources += sorted(path for path in SHARED.glob("meshes/*/*") if path.parent.name not in ["refuse", "licences"])
    sources += [random_hull(count, scratch) for count in [4, 5, 10, 50, 300, 2000]]
    sources += [path for path in sorted(SHARED.glob("large/*")) if path.suffix in [".obj", ".off", ".stl"]]
    sources += sorted(SHARED.glob("faults/slow/*"))
    outcomes = [finds_curve(source) for source in sources] + [refuses(*refusal) for refusal in REFUSALS.items()]
    outcomes += [finds_curve(source, "--short") for source in sources]
    # A surface that is glued from polygons has no points in space.
    outcomes += [finds_paths(source, "0" if Path(source).name == "thin_triangle.qg" else "1,1,1") for source in sources]
    proved: list[Path | str] = ["prism(64)", "pyramid(64)", "pentagonal_hexecontahedron", SHARED / "meshes/nonconvex/spot.obj"]
    outcomes += [finds_curve(source, "--shortest") for source in [*proved, SHARED / "meshes/cad/cube_meshed.off"]]
    outcomes += [finds_curve(solid, "--geodesics", "--max-length", "9") for solid in ["cube", "icosahedron", "snub_cube"]]
    samples = [path for path in sorted(SHARED.glob("faults/files/*")) if path.stem != "pentagram_prism"]
    outcomes += [finds_curve(path, *SAMPLE_FLAGS.get(path.stem, [])) for path in samples]
    outcomes += [finds_curve(f"J{number}", "--shortest") for number in range(1, 93)]
    outcomes += [finds_curve(solid) for solid in ["prism(7)", "antiprism(21)", "pyramid(97)"]]
    for name, listed in json.loads((SHARED / "large/loops.json").read_text()).items():
        near = ",".join(map(str, listed["loops"][0]["near"]))
        outcomes.append(finds_curve(SHARED / name, "--short", longest=1.1 * listed["shortest"]))
        outcomes.append(finds_curve(SHARED / name, "--near", near, longest=1.03 * listed["shortest"]))
    outcomes += [decides(problem) for problem in problems("signs") + problems("ties")]
    print(f"{sum(outcomes)} passed, {len(outcomes) - sum(outcomes)} failed")
    return all(outcomes)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not main(Path(folder)))

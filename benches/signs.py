"""Usage: signs.py PEERS

Times each sign problem beside CORE and Calcium. PEERS is the folder that the shared peers/build.sh filled.
All times are processor times. The peers report their own, while qgc is charged for its whole process.
"""

import contextlib
import csv
import resource
import statistics
import sys
import tempfile
from pathlib import Path

from measure import QGC, SHARED, header, row, run

LIMIT: int = 10
# With about 60 root nodes or more, CORE calls any small value zero, so its zeros there are no proofs.
CORE_ROOTS: int = 60


def peer_seconds(command: list[str], problem: Path, expected: str) -> float | None:
    """The processor time that the peer reports, if it is right within the limit."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 1:
        answer = run(*command, problem, limit=LIMIT).out.split()
        if len(answer) != 2 or answer[0] != expected:
            return None
        times.append(float(answer[1]))
    return min(times)


def root_count(problem: Path) -> int:
    text = problem.read_text()
    return sum(text.count(f"{name}(") for name in ["sqrt", "cbrt", "root"])


def main(peers: Path) -> None:
    resource.setrlimit(resource.RLIMIT_STACK, (1 << 30, resource.RLIM_INFINITY))
    header("problem", "qgc, ms", "CORE, ms", "Calcium, ms", "better peer / qgc")
    ratios: list[float] = []
    slowest, largest, unsolved = 0.0, 0.0, 0
    for problem in csv.DictReader((SHARED / "signs/expected.tsv").read_text().splitlines(), delimiter="\t"):
        path, expected = SHARED / f"signs/{problem['name']}.qg", problem["expected"]
        ours = min((run(QGC, "run", path, limit=LIMIT) for _ in range(3)), key=lambda each: each.processor)
        if ours.out.strip() != expected and not (ours.code == 1 and expected in ours.err):
            raise SystemExit(f"{path.name}: wrong")
        slowest, largest = max(slowest, ours.processor), max(largest, ours.megabytes)
        trusts_core = expected != "0" or root_count(path) < CORE_ROOTS
        core = peer_seconds([f"{peers}/core"], path, expected) if trusts_core else None
        if core is not None and core < 0.01:
            continue
        settings = [peer_seconds([f"{peers}/calcium", setting], path, expected) for setting in ["ca-precise", "ca"]]
        calcium = min((time for time in settings if time is not None), default=None)
        better = min((time for time in [core, calcium] if time is not None), default=None)
        unsolved += better is None
        if better is not None and better >= 0.01:
            ratios.append(better / ours.processor)
            row(path.stem, *["–" if time is None else round(time * 1000) for time in [ours.processor, core, calcium]], ratios[-1])
    print(f"\ngeometric mean {statistics.geometric_mean(ratios):.1f} over {len(ratios)}, least {min(ratios):.2f}")
    print(f"{unsolved} solved by neither peer; qgc takes at most {slowest:.2f} s and {largest:.0f} MB")


if __name__ == "__main__":
    built = Path(sys.argv[1]).resolve()
    # CORE leaves a file of warnings in the current folder.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main(built)

"""Times the problems of signs/ and ties/ beside CORE and Calcium.

All times are processor times. The peers report their own, while qgc is charged for its whole process.
"""

import argparse
import contextlib
import json
import resource
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from measure import QGC, Problem, header, problems, processor_seconds, row, run

LIMIT: int = 10
# With about 60 root nodes or more, CORE calls any small value zero, so its zeros there are no proofs.
CORE_ROOTS: int = 60
# The mean is over the problems that take the better peer this long.
HARD_SECONDS: float = 0.01


@dataclass
class Peers:
    folder: Path
    limit: int
    cache: Path | None

    def seconds(self, program: str, settings: list[str], problem: Problem) -> float | None:
        """The processor time that the peer reports, if it is right within the limit."""
        times: list[float] = []
        while len(times) < 3 and sum(times) < 0.3:
            answer = run(self.folder / program, *settings, problem.path, limit=self.limit).out.split()
            if len(answer) != 2 or answer[0] != problem.expected:
                return None
            times.append(float(answer[1]))
        return min(times)

    def core_and_calcium(self, problem: Problem) -> list[float | None]:
        known = json.loads(self.cache.read_text()) if self.cache and self.cache.exists() else {}
        key = f"{problem.path.stem} within {self.limit} s"
        if key not in known:
            trusts_core = problem.expected != "0" or root_count(problem.path) < CORE_ROOTS
            core = self.seconds("core", [], problem) if trusts_core else None
            settings = [] if core is not None and core < HARD_SECONDS else ["ca-precise", "ca"]
            known[key] = [core, least([self.seconds("calcium", [setting], problem) for setting in settings])]
            if self.cache:
                self.cache.write_text(json.dumps(known, indent=1))
        return known[key]


def least(times: list[float | None]) -> float | None:
    return min((time for time in times if time is not None), default=None)


def root_count(problem: Path) -> int:
    text = problem.read_text()
    return sum(text.count(f"{name}(") for name in ["sqrt", "cbrt", "root"])


def our_cost(problem: Problem) -> tuple[float, float]:
    """Seconds and megabytes. A timeout counts as the limit, and a wrong answer ends the benchmark."""
    first = run(QGC, "run", problem.path, limit=LIMIT)
    if first.seconds >= LIMIT:
        return LIMIT, first.megabytes
    if not problem.is_answered_by(first):
        raise SystemExit(f"{problem.path.name}: wrong")
    return min(bare_seconds(problem) for _ in range(5)), first.megabytes


def bare_seconds(problem: Problem) -> float:
    """The time of qgc alone, without the processes that watch its time and memory."""
    before = processor_seconds()
    subprocess.run([QGC, "run", problem.path], capture_output=True, check=False)
    return processor_seconds() - before


def compare(folder: str, peers: Peers) -> list[float]:
    """Prints the folder's table, and gives the ratios on its hard problems."""
    header(folder, "qgc, ms", "CORE, ms", "Calcium, ms", "better peer / qgc")
    ratios: list[float] = []
    solved: list[tuple[float, float]] = []
    undecided: list[str] = []
    beyond_peers, far_behind = 0, 0
    for problem in problems(folder):
        ours, megabytes = our_cost(problem)
        if ours < LIMIT:
            solved.append((ours, megabytes))
        else:
            undecided.append(problem.path.stem)
        theirs = peers.core_and_calcium(problem)
        better = least(theirs)
        if better is None:
            beyond_peers += 1
            continue
        far_behind += ours > 3 * better
        if better >= HARD_SECONDS:
            ratios.append(better / ours)
            row(problem.path.stem, *["–" if time is None else round(time * 1000) for time in [ours, *theirs]], ratios[-1])
    slowest, largest = map(max, zip(*solved))
    print(f"\nqgc solves {len(solved)}, each within {slowest:.2f} s and {largest:.0f} MB; undecided: {', '.join(undecided) or 'none'}")
    print(f"neither peer solves {beyond_peers}; a peer is over 3 times as fast on {far_behind}")
    print(f"geometric mean {statistics.geometric_mean(ratios):.1f} over {len(ratios)}, least {min(ratios):.2f}")
    return ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peers", type=Path, help="the folder that the shared peers/build.sh filled")
    parser.add_argument("--peer-limit", type=int, default=LIMIT, help="the seconds that a peer gets for each problem")
    parser.add_argument("--cache", type=Path, help="a file that keeps the peers' times between runs")
    arguments = parser.parse_args()
    peers = Peers(arguments.peers.resolve(), arguments.peer_limit, arguments.cache and arguments.cache.resolve())
    resource.setrlimit(resource.RLIMIT_STACK, (1 << 30, resource.RLIM_INFINITY))
    # CORE leaves a file of warnings in the current folder.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        ratios = compare("signs", peers) + compare("ties", peers)
    print(f"\nboth folders: geometric mean {statistics.geometric_mean(ratios):.1f} over {len(ratios)}")


if __name__ == "__main__":
    main()

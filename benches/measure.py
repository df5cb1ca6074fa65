"""Timing whole processes, and printing Markdown tables."""

import csv
import os
import resource
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parent.parent
QGC: str = os.path.abspath(os.environ.get("QGC", ROOT / "target/release/qgc"))
SHARED: Path = Path(os.environ.get("SHARED", ROOT.parent / "shared")).resolve()


@dataclass
class Run:
    code: int
    out: str
    err: str
    seconds: float
    processor: float
    megabytes: float

    def figure(self, label: str) -> float:
        """A figure that `--stats` printed."""
        return float(self.err.split(f"{label}: ")[1].split()[0])


@dataclass
class Problem:
    """A script that prints a sign, or fails because its value is undefined."""

    path: Path
    expected: str

    def is_answered_by(self, result: Run) -> bool:
        if self.expected == "undefined":
            return result.code == 1 and self.expected in result.err
        return result.out.strip() == self.expected


def problems(folder: str) -> list[Problem]:
    listed = csv.DictReader((SHARED / folder / "expected.tsv").read_text().splitlines(), delimiter="\t")
    return [Problem(SHARED / folder / f"{entry['name']}.qg", entry["expected"]) for entry in listed]


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(*command: object, limit: int = 120) -> Run:
    """Wall time, processor time and peak memory. The process is killed after `limit` seconds."""
    with tempfile.NamedTemporaryFile("r") as peak:
        # A child of Python inherits its peak memory, so a small process goes between.
        measured = ["time", "-f", "%M", "-o", peak.name, "timeout", "-s", "KILL", str(limit), *map(str, command)]
        began, used = time.perf_counter(), processor_seconds()
        done = subprocess.run(measured, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - began
        return Run(done.returncode, done.stdout, done.stderr, seconds, processor_seconds() - used, int(peak.read().split()[-1]) / 1024)


def best(*command: object, times: int = 5) -> Run:
    """The quickest of several runs, which must all succeed."""
    runs = [run(*command) for _ in range(times)]
    if any(each.code != 0 for each in runs):
        raise SystemExit(f"{command} failed:\n{runs[0].err}")
    return min(runs, key=lambda each: each.seconds)


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def long_script(lines: int) -> str:
    """Functions, loops, calls and comparisons, ten lines at a time."""
    return "".join(
        f"""fn step{k}(x: Real, n: Int) -> Real {{
  var y = x
  for i in 0..n {{ y = y * x + {k} }}
  if y > 2 {{ sqrt(y) }} else {{ y / 3 }}
}}
let a{k} = sqrt({k + 2}) + cbrt(5) * 0.25
let b{k} = step{k}(a{k}, 12)
let c{k} = [a{k} * j for j in 0..4]
let d{k} = reduce(c{k}, |p, q| p + q) - b{k}
print(d{k} < a{k})
"""
        for k in range(lines // 10)
    )

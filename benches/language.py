"""Times the interpreter beside the CPython that runs this file, then start-up, the analyzer and node reclaiming."""

import sys
import tempfile
from pathlib import Path

from measure import QGC, ROOT, best, header, long_script, row

PROGRAMS: dict[str, tuple[str, str]] = {
    "integer loop": (
        "var s = 0\nfor i in 0..10000000 { s = (s + i * i) % 1000003 }\nprint(s)",
        "def main():\n s = 0\n for i in range(10000000): s = (s + i * i) % 1000003\n print(s)\nmain()",
    ),
    "calls": (
        "fn fib(n: Int) -> Int { if n < 2 { n } else { fib(n - 1) + fib(n - 2) } }\nprint(fib(33))",
        "def fib(n): return n if n < 2 else fib(n - 1) + fib(n - 2)\nprint(fib(33))",
    ),
    "lists": (
        "var xs = [1, 1]\nfor i in 2..3000000 { xs.push((xs[i - 1] + xs[i // 2]) % 1009) }\nvar s = 0\nfor x in xs { s += x }\nprint(s)",
        "def main():\n xs = [1, 1]\n for i in range(2, 3000000): xs.append((xs[i - 1] + xs[i // 2]) % 1009)\n s = 0\n for x in xs: s += x\n print(s)\nmain()",
    ),
    "maps": (
        "var m: Map<Int, Int> = [:]\nfor i in 0..3000000 {\nlet k = i * 7919 % 50021\nif k in m { m[k] += 1 } else { m[k] = 1 }\n}\nprint(len(m), m[5])",
        "def main():\n m = {}\n for i in range(3000000):\n  k = i * 7919 % 50021\n  if k in m: m[k] += 1\n  else: m[k] = 1\n print(len(m), m[5])\nmain()",
    ),
}


def main(script: Path) -> None:
    header("program", "qgc, s", f"CPython {sys.version.split()[0]}, s", "CPython / qgc")
    for name, (source, python) in PROGRAMS.items():
        script.write_text(source)
        ours, theirs = best(QGC, "run", script), best(sys.executable, "-c", python)
        if ours.out != theirs.out:
            raise SystemExit(f"{name}: {ours.out} against {theirs.out}")
        row(name, ours.seconds, theirs.seconds, theirs.seconds / ours.seconds)

    header("task", "ms", "MB")
    start = best(QGC, "eval", "1+1", times=20)
    row("`eval 1+1`, with two wrapper processes", start.seconds * 1000, round(start.megabytes))
    modules = [best(QGC, "cost", path, "--stats") for path in (ROOT / "stdlib").rglob("*.qg")]
    row("analysing every module of the stdlib", 1000 * sum(each.figure("analysis") for each in modules), "")
    script.write_text(long_script(5000))
    analysed = best(QGC, "cost", script, "--stats")
    row("analysing 5,000 lines", 1000 * analysed.figure("analysis"), round(analysed.megabytes))
    script.write_text("let r = sqrt(2)\nfor i in 0..25000000 { assert((i * r + 1) / 3 > 0) }")
    churned = best(QGC, "run", script, times=1)
    row("building and dropping 10^8 nodes", round(churned.seconds * 1000), round(churned.megabytes))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder) / "a.qg")

"""Timeouts, signals, threads and forks. What could bring down an interpreter runs in one of its own."""

import os
import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import pytest

import qgc

SPHERE = "hull([(2 * u, 2 * v, u^2 + v^2 - 900) / (u^2 + v^2 + 900) for u in -30..30 for v in -30..30])"
needs_unix = pytest.mark.skipif(os.name != "posix", reason="it needs signals or fork")


def python(program):
    words = [sys.executable, "-c", textwrap.dedent(program)]
    return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def ending(process):
    out, err = process.communicate(timeout=120)
    return process.returncode, out, err


def test_a_timeout_is_undecided_and_leaves_the_object_whole(cube):
    with pytest.raises(qgc.TimeLimitError, match="time limit") as caught:
        cube.find(all=True, max_length=1000, timeout=0.1)
    assert isinstance(caught.value, qgc.UndecidedError) and isinstance(caught.value, TimeoutError)
    assert cube.find(simple=True).length == 4


def test_a_timeout_covers_scripts_and_reals():
    with pytest.raises(qgc.TimeLimitError):
        qgc.load("(|| { while true {}; cube() })()", timeout=0.1)
    tie = qgc.Real(11).sqrt() ** 2 - 11
    with qgc.timeout(0), qgc.timeout(60), pytest.raises(qgc.TimeLimitError):
        tie.sign()
    assert tie == 0


def test_the_best_curve_so_far_comes_with_the_error():
    with pytest.raises(qgc.TimeLimitError, match="not proved shortest") as caught:
        qgc.load(SPHERE).find(shortest=True, threads=1, timeout=5)
    [curve] = caught.value.found
    assert not curve.proved_shortest and qgc.verify(curve.to_json())[0].simple == curve.simple


@needs_unix
def test_ctrl_c_stops_a_search_and_keeps_the_session():
    process = python("""
        import signal, threading, qgc
        signal.signal(signal.SIGINT, signal.default_int_handler)
        cube = qgc.load("cube")
        try:
            threading.Timer(0.2, print, ["searching"], {"flush": True}).start()
            cube.find(all=True, max_length=1000)
        except KeyboardInterrupt:
            print(cube.find(simple=True).length)
    """)
    assert process.stdout.readline() == "searching\n"
    process.send_signal(signal.SIGINT)
    assert ending(process) == (0, "4\n", "")


def test_objects_are_used_mixed_and_dropped_on_any_thread(cube):
    root = qgc.Real(5).sqrt()
    with ThreadPoolExecutor(4) as pool:
        paths = list(pool.map(lambda end: cube.shortest_path(0, end), [7] * 8))
        boxes = list(pool.map(lambda n: qgc.Polyhedron(cube.to_mesh()[0] * n, hull=True), range(1, 5)))
        assert all(pool.map(lambda path: qgc.Real(1) * path.length == root, paths))
        pool.submit(paths.clear).result()
    # The threads that built these have ended.
    assert sum(box.distance(0, 7) for box in boxes) == 10 * root


def test_the_interpreter_ends_while_a_thread_is_at_work():
    process = python("""
        import threading, time, qgc
        cube = qgc.load("cube")
        threading.Thread(target=lambda: cube.find(all=True, max_length=1000), daemon=True).start()
        time.sleep(0.2)
    """)
    assert ending(process) == (0, "", "")


@needs_unix
def test_a_forked_process_works_on_what_it_is_passed():
    process = python("""
        import multiprocessing, warnings, qgc
        warnings.simplefilter("ignore", DeprecationWarning)
        cube = qgc.load("cube")
        def measure(passed):
            try:
                return (passed or cube).distance(0, 7) ** 2
            except qgc.Error as error:
                return str(error).splitlines()[0]
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(*pool.map(measure, [cube, None]), sep="\\n")
    """)
    assert ending(process) == (0, "5\nthis object was made before the process was forked\n", "")

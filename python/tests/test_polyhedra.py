import json
import math
import pathlib
import pickle
import subprocess
import sys
import sysconfig
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import CORNERS, SQUARES

import qgc

COMMAND = pathlib.Path(sysconfig.get_path("scripts")) / "qgc"


def command(*words):
    return subprocess.run([COMMAND, *words], capture_output=True, text=True, check=False)


def triangle_soup():
    """The cube as an STL file has it: each triangle with three vertices of its own."""
    triangles = [triangle for a, b, c, d in SQUARES for triangle in ((a, b, c), (a, c, d))]
    points = np.array([CORNERS[vertex] for triangle in triangles for vertex in triangle], dtype=np.float32)
    return points, np.arange(36).reshape(12, 3)


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("", {}),
        ("--start 0 --parts 3 --wedges uniform", {"start": 0, "parts": 3, "wedges": "uniform"}),
        ("--short", {"short": True}),
        ("--short --count 3", {"short": True, "count": 3}),
        ("--near 0,1,2,3,4", {"near": np.arange(5)}),
        ("--section z=1/4", {"section": "z=1/4"}),
        ("--section 0,0,4,1", {"section": (0, 0, 4, 1)}),
        ("--shortest --threads 1", {"shortest": True, "threads": 1}),
        ("--simple --through 0", {"simple": True, "through": 0}),
        ("--weakly-simple", {"weakly_simple": True}),
        ("--all --max-length 3*sqrt(3)", {"all": True, "max_length": "3*sqrt(3)"}),
        ("--geodesics --max-length 6 --up-to-symmetry", {"geodesics": True, "max_length": 6, "up_to_symmetry": True}),
    ],
)
def test_keywords_give_what_the_flags_give(flags, keywords):
    printed = command("find", "prism(5)", "--json", *flags.split())
    assert qgc.load("prism(5)").find(**keywords).to_json() == printed.stdout


def test_a_curve_has_its_measures(cube):
    curve = cube.find(simple=True)
    assert (curve.length, curve.simple, curve.proved_shortest, curve.class_size) == (4, True, True, None)
    assert repr(curve) == "<Curve of length 4, simple, proved shortest>"
    points = curve.points
    assert np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1).sum() == pytest.approx(4)
    assert np.array(curve.exact_points, dtype=float) == pytest.approx(points)


def test_a_float_is_its_exact_value():
    tenth = qgc.Polyhedron(np.array(CORNERS) * 0.1, SQUARES).find(simple=True).length
    assert tenth == 4 * qgc.Real(0.1) != qgc.Real("0.4")


def test_coordinates_may_be_reals():
    side = qgc.Real(2).sqrt()
    p = qgc.Polyhedron([[side * x for x in corner] for corner in CORNERS], hull=True)
    assert (p.vertex_count, p.edge_count, p.face_count, p.genus, p.convex) == (8, 12, 6, 0, True)
    assert p.distance(0, 7) ** 2 == 10


def test_distances_keep_the_inputs_numbering():
    points, faces = triangle_soup()
    with pytest.warns(qgc.Note, match="weld"):
        p = qgc.Polyhedron(np.vstack([points, [[9, 9, 9]]]), faces)
    expected = [[0, 1, math.sqrt(2), math.sqrt(5)][int(point.sum())] for point in points] + [math.nan]
    for same in (p, pickle.loads(pickle.dumps(p))):
        assert same.distances(3) == pytest.approx(expected, rel=1e-11, nan_ok=True)


def test_a_loaded_hull_has_a_distance_for_each_point():
    pathlib.Path("points.xyz").write_text("".join(f"{x} {y} {z}\n" for x, y, z in [*CORNERS, (0.5, 0.5, 0.5)]))
    distances = qgc.load(pathlib.Path("points.xyz"), hull=True).distances(0)
    assert np.isnan(distances).tolist() == [False] * 8 + [True]


def test_paths(cube):
    paths = cube.shortest_paths(0, np.int64(7))
    assert [(path.length**2, path.ties, path.vertices) for path in paths] == [(5, 6, [0, 7])] * 6
    assert "6 shortest paths tie" in cube.shortest_path(0, 7).remarks[0]
    assert (cube.distance(0, 0), len(cube.shortest_paths(0, 0))) == (0, 0)
    with pytest.warns(qgc.Note, match="nearest"):
        assert cube.distance(("1/2", 0.5, 9), (0.5, 0.5, 0)) == 2


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda p: qgc.Polyhedron(CORNERS, SQUARES[1:]), "the surface is open"),
        (lambda p: qgc.Polyhedron(CORNERS, [*SQUARES, (0, 1, 8)]), "face 6 uses vertex 8"),
        (lambda p: qgc.Polyhedron(CORNERS, [(0, 1, -1)]), "face 0 uses vertex -1"),
        (lambda p: qgc.Polyhedron(CORNERS, np.array(SQUARES, dtype=float)), "face 0 must be a list of integers"),
        (lambda p: qgc.Polyhedron(CORNERS), "hull=True"),
        (lambda p: qgc.Polyhedron([], []), "no faces"),
        (lambda p: qgc.Polyhedron([(0, 0)], hull=True), "point 0 has 2 coordinates"),
        (lambda p: qgc.Polyhedron([*CORNERS, (0, math.nan, 0)], hull=True), "point 8: the coordinate nan"),
        (lambda p: qgc.Polyhedron("cube"), "qgc.load"),
        (lambda p: qgc.load("prism(5"), "at <source>:1:"),
        (lambda p: p.find(through=8), "no vertex `8`"),
        (lambda p: p.find(short=True, shortest=True), "`short` cannot be used with `shortest`"),
        (lambda p: p.find(all=True), "needs `max_length`"),
        (lambda p: p.find(all=True, max_length=-1), "must not be negative"),
        (lambda p: p.find(count=0), "from 1 to 10000"),
        (lambda p: p.find(parts=1), "at least 2"),
        (lambda p: p.find(near=[0]), "at least two vertices"),
        (lambda p: p.find(section="w=1"), "expected a plane"),
        (lambda p: p.find(timeout=math.nan), "number of seconds"),
        (lambda p: p.shortest_path(0, 0), "one point"),
        (lambda p: p.save("cube.pdf"), "unknown extension"),
        (lambda p: qgc.load("to_lengths(cube())").find().points, "without coordinates"),
    ],
)
def test_misuse_names_its_cause(cube, misuse, words):
    with pytest.raises(qgc.InputError, match=words):
        misuse(cube)


@pytest.mark.parametrize("source", ["missing.obj", "dodecahedrn", "open.off"])
def test_errors_have_the_commands_wording(source):
    pathlib.Path("open.off").write_text("OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n")
    with pytest.raises(qgc.InputError) as caught:
        qgc.load(source)
    assert f"error: {caught.value}\n" == command("find", source).stderr


def test_what_is_saved_verifies_and_what_is_changed_does_not(cube):
    cube.find(shortest=True).save(pathlib.Path("curve.json"))
    assert command("verify", "curve.json").returncode == 0
    assert [qgc.verify("curve.json", reprove=each)[0].proved_shortest for each in (False, True)] == [False, True]
    document = json.loads(pathlib.Path("curve.json").read_text())
    document["curves"][0]["length"] = "3.9"
    with pytest.raises(qgc.InputError, match="length"):
        qgc.verify(json.dumps(document))
    assert len(qgc.verify_each(command("find", "cube", "octahedron", "--json").stdout)) == 2


def test_a_loaded_file_is_not_replaced():
    assert command("find", "cube", "-o", "cube.off").returncode == 0
    with pytest.raises(qgc.InputError, match="also an input"):
        qgc.load("cube.off").find().save("cube.off")


def test_each_result_shows_as_a_picture(cube):
    for result in (cube, cube.find(), cube.find(count=2), cube.shortest_path(0, 7), cube.shortest_paths(0, 7)):
        assert ElementTree.fromstring(result._repr_svg_()).tag.endswith("svg")


def test_results_survive_pickling(cube):
    classes = cube.find(geodesics=True, max_length=5, up_to_symmetry=True)
    restored, path = pickle.loads(pickle.dumps((classes, cube.shortest_path(0, 7))))
    assert [(each.length, each.width, each.class_size) for each in restored] == [
        (each.length, each.width, each.class_size) for each in classes
    ]
    assert (path.length**2, path.ties) == (5, 6)


def test_the_command_is_installed_with_its_exit_statuses():
    assert command("--version").stdout == f"qgc {qgc.__version__}\n"
    assert [command(*words).returncode for words in (["eval", "1/0"], ["fin"])] == [1, 2]
    module = subprocess.run([sys.executable, "-m", "qgc", "eval", "sqrt(8)^2"], capture_output=True, check=True)
    assert module.stdout == b"8\n"

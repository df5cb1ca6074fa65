import doctest
import pathlib

import pytest

import qgc

ROOT = pathlib.Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_examples_run(page):
    # A fence would count as expected output.
    text = (ROOT / page).read_text(encoding="utf-8").replace("```", "")
    results = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, page, page, 0))
    assert results.attempted > 0 and results.failed == 0


def test_the_packages_example_runs():
    assert doctest.testmod(qgc) == (0, 2)


def test_the_installed_package_is_typed():
    folder = pathlib.Path(qgc.__file__).parent
    assert ROOT not in folder.parents
    assert (folder / "py.typed").exists() and (folder / "_native.pyi").exists()

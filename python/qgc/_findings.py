"""Certified curves and paths, and the results that hold them."""

from __future__ import annotations

import os
import pathlib
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar, overload

from . import _native, _timing
from ._real import Real
from ._timing import remaining
from .errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_NOT_IN_SPACE = "the surface was given without coordinates in space, so it has no points"


class Result:
    """What can be saved as a result file, and drawn."""

    _held: _native.Findings

    def to_json(self) -> str:
        """The exact result in the `qgc-curves` format, which `qgc.verify` and the command check."""
        return self._held.to_json(remaining())

    def to_svg(self) -> str:
        """A picture."""
        return self._held.to_svg(remaining())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an .svg, .html, .obj, .off, .csv or .json file. A file that was loaded is never replaced."""
        self._held.save(path, remaining())

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __deepcopy__(self, memo: object) -> Result:
        return self


class _Geodesic(Result):
    """What curves and paths share."""

    remarks: list[str]
    """What the command would say about the answer, a line each."""

    def __init__(self, held: _native.Findings, remarks: list[str]) -> None:
        self._held = held
        self.remarks = remarks

    @cached_property
    def _facts(self) -> _native.Facts:
        return self._held.facts()

    @cached_property
    def length(self) -> Real:
        """The exact length."""
        return Real._of(self._held.length())

    @property
    def proved_shortest(self) -> bool:
        """Whether a search has proved that none of those that it ranged over is shorter. A file's word is no proof."""
        return self._facts["proved_shortest"]

    @property
    def vertices(self) -> list[int | None]:
        """The input's number for each vertex that it meets. A point that was added as a vertex has None."""
        return list(self._facts["vertices"])

    @property
    def points(self) -> NDArray[np.float64]:
        """A row for each point at which it meets a vertex or an edge, rounded. A curve's first is not repeated."""
        import numpy as np

        points = self._held.points(remaining())
        if points is None:
            raise InputError(_NOT_IN_SPACE)
        return np.array(points)

    @property
    def exact_points(self) -> list[tuple[Real, Real, Real]]:
        """The same points, exactly."""
        coordinates = [Real._of(number) for number in self._held.exact_coordinates()]
        if not coordinates:
            raise InputError(_NOT_IN_SPACE)
        return list(zip(coordinates[0::3], coordinates[1::3], coordinates[2::3], strict=True))

    def _describe(self, *words: str) -> str:
        claim = ["proved shortest"] if self.proved_shortest else []
        return f"<{type(self).__name__} of length {', '.join([f'{self.length:.15g}', *words, *claim])}>"

    def __getstate__(self) -> tuple[str, list[str], _native.Facts]:
        return self.to_json(), self.remarks, self._facts

    def __setstate__(self, state: tuple[str, list[str], _native.Facts]) -> None:
        text, self.remarks, self._facts = state
        self._held = read(text)


class Curve(_Geodesic):
    """A closed quasigeodesic that has passed the exact verifier."""

    @property
    def simple(self) -> bool:
        """Whether it visits no point twice."""
        return self._facts["simple"]

    @property
    def class_size(self) -> int | None:
        """With `up_to_symmetry`, how many curves it stands for."""
        return self._facts["class_size"]

    @property
    def width(self) -> Real | None:
        """If it is the middle of a band of closed geodesics, the width of that band."""
        return Real._of(self._held.width()) if self._facts["is_band"] else None

    def __repr__(self) -> str:
        return self._describe("simple" if self.simple else "not simple")


class Path(_Geodesic):
    """A geodesic path that has passed the exact verifier."""

    @property
    def ties(self) -> int | None:
        """How many shortest paths join its ends, if a search has proved that."""
        return self._facts["ties"]

    def __repr__(self) -> str:
        return self._describe()


Item_co = TypeVar("Item_co", bound=Curve | Path, covariant=True)


class Findings(Result, Sequence[Item_co]):
    """A sequence of curves or paths on one surface, which are saved and drawn together."""

    curves: list[Curve]
    paths: list[Path]
    remarks: list[str]
    """What the command would say about the answer, a line each."""

    def __init__(self, held: _native.Findings, remarks: list[str]) -> None:
        self._held = held
        self.remarks = remarks
        self.curves = [Curve(curve, remarks) for curve in held.curves()]
        self.paths = [Path(path, remarks) for path in held.paths()]
        self._items: Sequence[Item_co] = [*self.curves, *self.paths]  # type: ignore[list-item]

    @overload
    def __getitem__(self, index: int) -> Item_co: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Item_co]: ...
    def __getitem__(self, index: int | slice) -> Item_co | Sequence[Item_co]:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return f"<Findings: curves {len(self.curves)}, paths {len(self.paths)}>"

    def __getstate__(self) -> tuple[str, list[str], list[_native.Facts]]:
        return self.to_json(), self.remarks, [item._facts for item in self]

    def __setstate__(self, state: tuple[str, list[str], list[_native.Facts]]) -> None:
        text, remarks, facts = state
        Findings.__init__(self, read(text), remarks)
        for item, known in zip(self, facts, strict=True):
            item._facts = known


def read(text: str) -> _native.Findings:
    """Verifies what `to_json` wrote."""
    return _native.Findings.verify(text.encode(), remaining())[0]


def verify_each(
    result: str | bytes | os.PathLike[str], *, reprove: bool = False, timeout: float | None = None
) -> list[Findings[Curve | Path]]:
    """`verify`, for a file with several results, as `qgc find --json` writes for several sources."""
    if isinstance(result, str) and result.lstrip("\ufeff \t\r\n").startswith("{"):
        result = result.encode()
    json = result if isinstance(result, bytes) else pathlib.Path(result).read_bytes()
    with _timing.timeout(timeout):
        verified = _native.Findings.verify(json, remaining())
        return [Findings(each.reprove(remaining()) if reprove else each, []) for each in verified]


def verify(
    result: str | bytes | os.PathLike[str], *, reprove: bool = False, timeout: float | None = None
) -> Findings[Curve | Path]:
    """Checks a saved result exactly, given its path or its text, and raises `InputError` if anything in it is false.

    What only a search can show, such as that a curve is shortest, is checked only with `reprove`.
    """
    results = verify_each(result, reprove=reprove, timeout=timeout)
    if len(results) > 1:
        raise InputError(f"the file holds {len(results)} results\n  help: `verify_each` checks them all")
    return results[0]

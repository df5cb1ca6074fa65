"""Building or loading a surface, and asking questions about it."""

from __future__ import annotations

import operator
import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, overload

from . import _native, _timing
from ._findings import Curve, Findings, Path, Result, read
from ._real import Exact, Real, Scalar, scalar
from ._search import Keywords, Vertex, label, whole_number
from ._timing import remaining
from .errors import InputError, Note, TimeLimitError, UndecidedError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from typing_extensions import Unpack

Point: TypeAlias = "Iterable[Exact | str]"
Place: TypeAlias = "Vertex | Point"
"""An end of a path. A point stands for the nearest one on the surface."""


class _Limits(TypedDict, total=False):
    threads: int | None
    timeout: float | None


class _Restriction(_Limits, total=False):
    simple: bool
    weakly_simple: bool
    through: Vertex | None


class _OneCurve(_Restriction, total=False):
    walk: bool
    start: Vertex | None
    parts: int | None
    wedges: Literal["local", "uniform"] | None
    short: bool
    near: Iterable[Vertex] | None
    shortest: bool


class _Listing(_Restriction, total=False):
    all: bool
    geodesics: bool
    up_to_symmetry: bool


@dataclass
class Reading:
    """How to make a surface of a source."""

    hull: bool
    weld: Scalar | None
    part: int | None
    name: str | None

    @staticmethod
    def of(hull: bool, weld: Exact | str | None, part: int | None, name: str | None) -> Reading:
        weld_distance = None if weld is None else scalar(weld)
        return Reading(bool(hull), weld_distance, None if part is None else whole_number(part, "part"), name)


def _rows(table: Iterable[Any]) -> Iterable[Any]:
    """An array gives up its contents far sooner all at once."""
    return table.tolist() if hasattr(table, "tolist") else table


def _point(point: Point, name: str) -> list[Scalar]:
    if isinstance(point, str) or not isinstance(point, Iterable):
        raise InputError(f"{name} must be three coordinates, not {point!r}")
    coordinates = [scalar(coordinate) for coordinate in point]
    if len(coordinates) != 3:
        raise InputError(f"{name} has {len(coordinates)} coordinates, not 3")
    for coordinate in coordinates:
        if isinstance(coordinate, float) and coordinate - coordinate != 0:
            raise InputError(f"{name}: the coordinate {coordinate} is not a finite number")
    return coordinates


def _face(face: Iterable[int], number: int) -> list[int]:
    try:
        vertices = [operator.index(vertex) for vertex in face]
    except TypeError:
        raise InputError(f"face {number} must be a list of integers, not {face!r}") from None
    for vertex in vertices:
        if not 0 <= vertex < 2**32:
            raise InputError(f"face {number} uses vertex {vertex}, but vertices are numbered from 0 to under 2^32")
    return vertices


def _end(place: Place) -> str | list[Scalar]:
    return _point(place, "the point") if isinstance(place, Iterable) and not isinstance(place, str) else label(place)


def _warn(notes: list[str], calls_below_user: int) -> None:
    for note in notes:
        warnings.warn(note, Note, stacklevel=calls_below_user + 2)


def _complete(held: _native.Findings) -> Findings[Any]:
    """The findings, unless they are less than was asked for."""
    _warn(held.notes(), calls_below_user=2)
    findings: Findings[Curve | Path] = Findings(held, held.remarks())
    shortfall = held.shortfall()
    if shortfall is not None:
        error = UndecidedError(shortfall) if remaining() > 0 else TimeLimitError(shortfall)
        error.found = findings
        raise error
    return findings


class Polyhedron(Result):
    """A closed surface of flat faces, with exact coordinates. It need not be convex.

    Vertices go by their numbers in the input, in every question and answer.
    """

    notes: list[str]
    """What had to be mended or assumed, a line each. Each was also given as a `Note` warning."""

    def __init__(
        self,
        points: Iterable[Point],
        faces: Iterable[Iterable[int]] | None = None,
        *,
        hull: bool = False,
        weld: Exact | str | None = None,
        part: int | None = None,
        timeout: float | None = None,
    ) -> None:
        """Takes arrays or lists, and mends them as a mesh file is mended. A float is its exact value."""
        if isinstance(points, str | os.PathLike):
            raise InputError("expected points\n  help: `qgc.load` opens a file, or a solid by its name")
        if faces is None and not hull:
            raise InputError("there are points but no faces\n  help: `hull=True` takes their convex hull")
        with _timing.timeout(timeout):
            exact_points = [_point(point, f"point {number}") for number, point in enumerate(_rows(points))]
            listed_faces = [_face(face, number) for number, face in enumerate(_rows([] if faces is None else faces))]
            surface = _native.Surface(exact_points, listed_faces, Reading.of(hull, weld, part, None), remaining())
        self._adopt(surface, surface.notes())
        _warn(self.notes, calls_below_user=1)

    def _adopt(self, surface: _native.Surface, notes: list[str]) -> None:
        self._surface = surface
        self._held = surface.alone()
        self.notes = notes

    @cached_property
    def _counts(self) -> _native.Counts:
        return self._surface.counts()

    @property
    def vertex_count(self) -> int:
        """The number of vertices, once equal ones are welded and unused ones dropped."""
        return self._counts["vertices"]

    @property
    def edge_count(self) -> int:
        return self._counts["edges"]

    @property
    def face_count(self) -> int:
        """The number of faces, once those that are bent or not convex are cut up."""
        return self._counts["faces"]

    @property
    def genus(self) -> int:
        return self._counts["genus"]

    @property
    def convex(self) -> bool:
        """Whether it bounds a convex solid. For a gluing, whether it folds into one."""
        return self._surface.is_convex(remaining())

    def to_mesh(self) -> tuple[NDArray[np.float64], list[list[int]]]:
        """Rounded points and the faces, to plot. A vertex's number in the input may differ from its row here."""
        import numpy as np

        mesh = self._surface.mesh(remaining())
        if mesh is None:
            raise InputError("the surface was given without coordinates in space\n  help: `qgc embed` folds it up")
        points, faces = mesh
        return np.array(points), faces

    @overload
    def find(self, *, count: int, short: bool = ..., **limits: Unpack[_Limits]) -> Findings[Curve]: ...
    @overload
    def find(self, *, section: str | Sequence[Exact | str], **limits: Unpack[_Limits]) -> Findings[Curve]: ...
    @overload
    def find(self, *, max_length: Exact | str, **listing: Unpack[_Listing]) -> Findings[Curve]: ...
    @overload
    def find(self, **keywords: Unpack[_OneCurve]) -> Curve: ...
    def find(
        self,
        *,
        walk: bool = False,
        start: Vertex | None = None,
        parts: int | None = None,
        wedges: Literal["local", "uniform"] | None = None,
        short: bool = False,
        count: int | None = None,
        near: Iterable[Vertex] | None = None,
        section: str | Sequence[Exact | str] | None = None,
        shortest: bool = False,
        simple: bool = False,
        weakly_simple: bool = False,
        through: Vertex | None = None,
        all: bool = False,
        geodesics: bool = False,
        max_length: Exact | str | None = None,
        up_to_symmetry: bool = False,
        threads: int | None = None,
        timeout: float | None = None,
    ) -> Curve | Findings[Curve]:
        """Finds a certified closed quasigeodesic. The keywords are the flags of `qgc find`.

        With `count`, `section`, `all` or `geodesics`, the answer is a sequence of curves. If a limit ends the search,
        `UndecidedError` is raised, and its `found` holds what had been certified.
        """
        keywords = Keywords(
            walk=walk,
            start=start,
            parts=parts,
            wedges=wedges,
            short=short,
            count=count,
            near=near,
            section=section,
            shortest=shortest,
            simple=simple,
            weakly_simple=weakly_simple,
            through=through,
            all=all,
            geodesics=geodesics,
            max_length=max_length,
            up_to_symmetry=up_to_symmetry,
        )
        if threads is not None and operator.index(threads) not in range(1, 1025):
            raise InputError(f"`threads` must be from 1 to 1024, not {threads}")
        with _timing.timeout(timeout):
            found: Findings[Curve] = _complete(self._surface.find(keywords.search(), threads, remaining()))
        return found if keywords.asks_for_several() else found[0]

    def distance(self, start: Place, end: Place, *, timeout: float | None = None) -> Real:
        """The exact distance along the surface."""
        with _timing.timeout(timeout):
            paths = _complete(self._surface.shortest_path(_end(start), _end(end), remaining())).paths
        return paths[0].length if paths else Real(0)

    def distances(self, start: Place, *, timeout: float | None = None) -> NDArray[np.float64]:
        """The distance to each vertex, in the input's numbering, proved to 12 significant digits.

        An input vertex that is not on the surface, as inside a hull, has NaN.
        """
        import numpy as np

        with _timing.timeout(timeout):
            found = _complete(self._surface.distances(_end(start), remaining()))
        return np.array(found._held.distances(), dtype=np.float64)

    def shortest_path(self, start: Place, end: Place, *, timeout: float | None = None) -> Path:
        """One shortest path. Its `ties` says how many there are."""
        with _timing.timeout(timeout):
            found = _complete(self._surface.shortest_path(_end(start), _end(end), remaining()))
        if not found.paths:
            raise InputError("\n".join(found.remarks))
        return found.paths[0]

    def shortest_paths(self, start: Place, end: Place, *, timeout: float | None = None) -> Findings[Path]:
        """All the shortest paths that tie."""
        with _timing.timeout(timeout):
            return _complete(self._surface.shortest_paths(_end(start), _end(end), remaining()))

    def farthest(self, start: Place, *, timeout: float | None = None) -> Findings[Path]:
        """On a convex surface, a shortest path to each point that is farthest from `start`."""
        with _timing.timeout(timeout):
            return _complete(self._surface.farthest(_end(start), remaining()))

    def __repr__(self) -> str:
        return f"<{self._surface.describe()}>"

    def __getstate__(self) -> tuple[str, _native.Numbering, list[str]]:
        return self.to_json(), self._surface.numbering(), self.notes

    def __setstate__(self, state: tuple[str, _native.Numbering, list[str]]) -> None:
        text, numbering, notes = state
        self._adopt(_native.Surface.restore(read(text), numbering), notes)


def load(
    source: str | os.PathLike[str],
    *,
    hull: bool = False,
    weld: Exact | str | None = None,
    part: int | None = None,
    name: str | None = None,
    timeout: float | None = None,
) -> Polyhedron:
    """Opens what the command takes as a source: a mesh file, a .qg script, or a name such as "J84" or "prism(7)"."""
    with _timing.timeout(timeout):
        surface = _native.Surface.load(source, Reading.of(hull, weld, part, name), remaining())
    polyhedron = Polyhedron.__new__(Polyhedron)
    polyhedron._adopt(surface, surface.notes())
    _warn(polyhedron.notes, calls_below_user=1)
    return polyhedron

"""The keywords of `Polyhedron.find`, which are the flags of `qgc find`, and the search that they ask for."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from itertools import combinations
from typing import Literal, TypeAlias

from ._native import Search
from ._real import Exact, scalar
from .errors import InputError

Vertex: TypeAlias = int | str
"""A vertex's number in the input, or the name that a script gave it."""

# Keywords from two of these never go together.
_METHODS = [
    {"walk", "start", "parts", "wedges"},
    {"short", "count"},
    {"near"},
    {"section"},
    {"shortest", "simple", "weakly_simple", "through", "all", "geodesics", "max_length", "up_to_symmetry"},
]
_CONFLICTS = [
    {"simple", "weakly_simple"},
    {"shortest", "all"},
    {"shortest", "geodesics"},
    {"all", "geodesics"},
    {"through", "geodesics"},
]


def label(vertex: Vertex) -> str:
    return vertex if isinstance(vertex, str) else str(operator.index(vertex))


def whole_number(value: int, name: str) -> int:
    if operator.index(value) not in range(2**32):
        raise InputError(f"`{name}` is out of range: {value}")
    return operator.index(value)


@dataclass
class Keywords:
    walk: bool
    start: Vertex | None
    parts: int | None
    wedges: Literal["local", "uniform"] | None
    short: bool
    count: int | None
    near: Iterable[Vertex] | None
    section: str | Sequence[Exact | str] | None
    shortest: bool
    simple: bool
    weakly_simple: bool
    through: Vertex | None
    all: bool
    geodesics: bool
    max_length: Exact | str | None
    up_to_symmetry: bool

    def asks_for_several(self) -> bool:
        return self.count is not None or self.section is not None or self.max_length is not None

    def search(self) -> Search:
        given = self._given()
        self._refuse_conflicts(given)
        restriction = Restriction(
            simple=bool(self.simple),
            weakly_simple=bool(self.weakly_simple),
            through=None if self.through is None else label(self.through),
        )
        if self.max_length is not None and self.geodesics:
            # A closed geodesic can meet itself only by crossing, so weakly simple ones are simple.
            simple = restriction.simple or restriction.weakly_simple
            return Search.geodesics(simple, scalar(self.max_length), bool(self.up_to_symmetry))
        if self.max_length is not None:
            return Search.all(restriction, scalar(self.max_length), bool(self.up_to_symmetry))
        if self.near is not None:
            vertices = self.near.replace(",", " ").split() if isinstance(self.near, str) else self.near
            return Search.near([label(vertex) for vertex in vertices])
        if self.section is not None:
            *normal, offset = map(scalar, _plane(self.section))
            return Search.section(normal, offset)
        if self.short or self.count is not None:
            return Search.short(1 if self.count is None else whole_number(self.count, "count"))
        if _METHODS[0].intersection(given):
            return self._walk()
        return Search.shortest(restriction) if given else Search.any()

    def _given(self) -> list[str]:
        """A flag counts if it is true, and any other keyword if it is not None, since vertex 0 is false."""
        values = {field.name: (getattr(self, field.name), field.type == "bool") for field in fields(self)}
        return [name for name, (value, is_flag) in values.items() if (value if is_flag else value is not None)]

    def _refuse_conflicts(self, given: list[str]) -> None:
        for first, second in combinations(given, 2):
            pair = {first, second}
            if pair in _CONFLICTS or not any(pair <= method for method in _METHODS):
                raise InputError(f"`{first}` cannot be used with `{second}`")
        is_listing = self.all or self.geodesics
        if is_listing and self.max_length is None:
            raise InputError(f"`{'all' if self.all else 'geodesics'}` needs `max_length`")
        for name in ("max_length", "up_to_symmetry"):
            if name in given and not is_listing:
                raise InputError(f"`{name}` needs `all` or `geodesics`")

    def _walk(self) -> Search:
        if self.wedges not in (None, "local", "uniform"):
            raise InputError(f'`wedges` must be "local" or "uniform", not {self.wedges!r}')
        start = None if self.start is None else label(self.start)
        parts = 2 if self.parts is None else whole_number(self.parts, "parts")
        return Search.walk(start, parts, self.wedges == "uniform")


@dataclass
class Restriction:
    simple: bool
    weakly_simple: bool
    through: str | None


def _plane(section: str | Sequence[Exact | str]) -> Sequence[Exact | str]:
    """The a, b, c and d of ax + by + cz = d."""
    if isinstance(section, str):
        axis, equals, offset = section.partition("=")
        axis = axis.strip().lower()
        if equals and axis in ("x", "y", "z"):
            return [*(int(axis == each) for each in "xyz"), offset]
        section = section.split(",")
    if len(section) != 4:
        raise InputError('expected a plane such as "z=0.5", or (a, b, c, d) for ax + by + cz = d')
    return section

"""What qgc raises. The words are those of the `qgc` command."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._findings import Curve, Path


class Error(Exception):
    """The base of all of qgc's exceptions."""


class InputError(Error, ValueError):
    """A mesh, a script, a file or an argument is wrong."""


class UndefinedError(Error, ArithmeticError):
    """A number is proved to hold a division by zero or an even root of a negative number."""


class UndecidedError(Error):
    """A limit came before a proof. Nothing is known to be wrong."""

    found: Sequence[Curve | Path] = ()
    """What had been certified by then, such as the best curve of a search for the shortest."""


class TimeLimitError(UndecidedError, TimeoutError):
    """The limit was a `timeout`."""


class Note(UserWarning):
    """The input had to be changed: a mesh was mended, or a point was moved onto the surface."""

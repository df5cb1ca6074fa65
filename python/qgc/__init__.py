"""Exact real numbers, and certified geodesics on polyhedra. An answer is proved, or `UndecidedError` is raised.

>>> import qgc
>>> qgc.load("cube").find(shortest=True).length == 4
True
"""

from ._findings import Curve, Findings, Path, verify, verify_each
from ._native import VERSION
from ._polyhedron import Polyhedron, load
from ._real import Real, real_roots
from ._timing import timeout
from .errors import Error, InputError, Note, TimeLimitError, UndecidedError, UndefinedError

__version__: str = VERSION

__all__ = [
    "Curve",
    "Error",
    "Findings",
    "InputError",
    "Note",
    "Path",
    "Polyhedron",
    "Real",
    "TimeLimitError",
    "UndecidedError",
    "UndefinedError",
    "load",
    "real_roots",
    "timeout",
    "verify",
    "verify_each",
]

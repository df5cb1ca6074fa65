"""The deadline that calls into the native half work under."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import InputError

_deadline: ContextVar[float] = ContextVar("qgc_deadline", default=math.inf)


@contextmanager
def timeout(seconds: float | None) -> Iterator[None]:
    """Limits all that qgc does inside a `with` block, comparisons of Reals included. An outer limit still holds."""
    if seconds is not None and not seconds >= 0:
        raise InputError(f"`timeout` must be a number of seconds, not {seconds}")
    own = math.inf if seconds is None else time.monotonic() + seconds
    token = _deadline.set(min(own, _deadline.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


def remaining() -> float:
    """The seconds that are left, which are infinite without a limit."""
    return max(0.0, _deadline.get() - time.monotonic())

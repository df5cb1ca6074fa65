"""Exact real numbers with Python's operators."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias, overload

from ._native import Number
from ._timing import remaining
from .errors import InputError, UndecidedError

Exact: TypeAlias = "Real | int | float | Fraction | Decimal"
"""A number that has an exact value. NumPy's scalars count too."""

Scalar: TypeAlias = "Number | int | float"
"""A number as the native half takes it."""

_WORD = range(-(2**63), 2**63)
_DEGREES = range(1, 2**32)
# Twice a double's digits, so that rounding these gives the nearest double unless two are all but equally near.
_FLOAT_DIGITS = 34


def scalar(value: Exact | str) -> Scalar:
    """Floats and short integers, which meshes are made of, pass as they are."""
    if type(value) is float or (type(value) is int and value in _WORD):
        return value
    return Real(value)._number


def _integer(value: int) -> Number:
    return Number(value) if value in _WORD else Number.from_hexadecimal(format(value, "x"))


def _exactly(value: object) -> Number | None:
    """None for what is no real number, so that an operator can decline it."""
    if isinstance(value, Real):
        return value._number
    if isinstance(value, float):
        return Number(float(value))
    if hasattr(value, "as_integer_ratio"):
        try:
            above, below = map(int, value.as_integer_ratio())
        except (OverflowError, ValueError):
            raise InputError(f"{value} is not a finite number") from None
        return _integer(above) if below == 1 else _integer(above).divide(_integer(below))
    # An array has `__index__` too, but does its own arithmetic.
    if hasattr(value, "__index__") and not hasattr(value, "__len__"):
        return _integer(operator.index(value))
    return None


def _arithmetic(
    operation: Callable[[Number, Number], Number],
) -> tuple[Callable[[Real, Exact], Real], Callable[[Real, Exact], Real]]:
    """An operator, and its reflection."""

    def forward(self: Real, other: Exact) -> Real:
        number = _exactly(other)
        return NotImplemented if number is None else Real._of(operation(self._number, number))

    def reflected(self: Real, other: Exact) -> Real:
        number = _exactly(other)
        return NotImplemented if number is None else Real._of(operation(number, self._number))

    return forward, reflected


def _comparison(holds: Callable[[float, float], bool]) -> Callable[[Real, object], bool]:
    def compare(self: Real, other: object) -> bool:
        if isinstance(other, float) and not math.isfinite(other):
            return holds(self.sign(), other)
        number = _exactly(other)
        if number is None:
            return NotImplemented  # type: ignore[no-any-return]
        return holds(self._number.subtract(number).sign(remaining()), 0)

    return compare


class Real:
    """An exact real number, built from integers by `+ - * /`, radicals and roots of polynomials.

    A float stands for its exact binary value, and a string for what it spells: `"0.1"`, `"1/3"` or `"3*sqrt(2)"`.
    Arithmetic evaluates nothing, so a division by zero raises `UndefinedError` only when the result is asked about.
    Equal Reals may be built quite differently, so they have no hash.
    """

    __slots__ = ("_number",)
    _number: Number

    def __init__(self, value: Exact | str = 0) -> None:
        number = Number.read(value, [], remaining()) if isinstance(value, str) else _exactly(value)
        if number is None:
            raise TypeError(f"expected a real number, not {type(value).__name__}")
        self._number = number

    @staticmethod
    def _of(number: Number) -> Real:
        real = Real.__new__(Real)
        real._number = number
        return real

    __add__, __radd__ = _arithmetic(Number.add)
    __sub__, __rsub__ = _arithmetic(Number.subtract)
    __mul__, __rmul__ = _arithmetic(Number.multiply)
    __truediv__, __rtruediv__ = _arithmetic(Number.divide)

    __eq__ = _comparison(operator.eq)
    __ne__ = _comparison(operator.ne)
    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)
    __hash__ = None  # type: ignore[assignment]

    def __floordiv__(self, other: Exact) -> int:
        return math.floor(self / other)

    def __rfloordiv__(self, other: Exact) -> int:
        return Real(other) // self

    def __mod__(self, other: Exact) -> Real:
        return self - Real(other) * (self // other)

    def __rmod__(self, other: Exact) -> Real:
        return Real(other) % self

    def __pow__(self, exponent: Exact) -> Real:
        """The exponent is a fraction. An odd root of a negative number is negative."""
        fraction = Fraction(exponent) if isinstance(exponent, int) else Real(exponent).as_fraction()
        if fraction.numerator not in _WORD or fraction.denominator not in _DEGREES:
            hint = "a float is its exact binary value; write a third as Fraction(1, 3)"
            raise InputError(f"the exponent must be a fraction of short integers\n  help: {hint}")
        base = self if fraction.denominator == 1 else self.root(fraction.denominator)
        return Real._of(base._number.power(fraction.numerator))

    def __rpow__(self, base: Exact) -> Real:
        return Real(base) ** self

    def __neg__(self) -> Real:
        return Real(0) - self

    def __pos__(self) -> Real:
        return self

    def __abs__(self) -> Real:
        return -self if self.sign() < 0 else self

    def sqrt(self) -> Real:
        """The square root that is not negative."""
        return self.root(2)

    def cbrt(self) -> Real:
        """The real cube root."""
        return self.root(3)

    def root(self, degree: int) -> Real:
        """The real root of this degree."""
        if operator.index(degree) not in _DEGREES:
            raise InputError(f"the degree of a root must be from 1 to {_DEGREES[-1]}, not {degree}")
        return Real._of(self._number.root(degree))

    def sign(self) -> int:
        """-1, 0 or 1."""
        return self._number.sign(remaining())

    def digits(self, places: int) -> str:
        """The value in decimal, correctly rounded to this many places, with ties to even."""
        if operator.index(places) not in range(2**32):
            raise InputError(f"the number of places must be from 0 to {2**32 - 1}, not {places}")
        return self._number.digits(places, remaining())

    def as_fraction(self) -> Fraction:
        """The value as a Fraction. One that has roots is tried against every denominator under 2^500."""
        parts = self._number.fraction(remaining())
        if parts is None:
            raise UndecidedError("undecided: the value is no fraction with a denominator under 2^500")
        return Fraction(int(parts[0], 16), int(parts[1], 16))

    def __bool__(self) -> bool:
        return self.sign() != 0

    def __float__(self) -> float:
        return float(self._number.significant(_FLOAT_DIGITS, remaining()))

    def __floor__(self) -> int:
        return int(self._number.floor(remaining()), 16)

    def __ceil__(self) -> int:
        return -math.floor(-self)

    def __trunc__(self) -> int:
        return math.ceil(self) if self.sign() < 0 else math.floor(self)

    __int__ = __trunc__

    @overload
    def __round__(self, places: None = None) -> int: ...
    @overload
    def __round__(self, places: int) -> Real: ...
    def __round__(self, places: int | None = None) -> int | Real:
        if places is not None:
            scale = Real(10) ** places
            return round(self * scale) / scale
        raised = self + Fraction(1, 2)
        nearest = math.floor(raised)
        is_tie = nearest % 2 == 1 and raised == nearest
        return nearest - is_tie

    def __str__(self) -> str:
        """A short exact form if there is one, and proved digits."""
        return self._number.describe(remaining())

    def __format__(self, spec: str) -> str:
        """With a precision and `f`, every digit is proved. Other formats are the float's."""
        _, point, precision = spec.rpartition(".")
        if point and precision.endswith("f") and precision[:-1].isdigit():
            return format(Decimal(self.digits(int(precision[:-1]))), spec)
        return format(float(self), spec) if spec else str(self)

    def __repr__(self) -> str:
        # A debugger or a traceback must not hang on a hard tie.
        try:
            return f"<Real {self._number.describe(min(remaining(), 1.0))}>"
        except (ArithmeticError, UndecidedError) as error:
            return f"<Real: {error}>"

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickle, self._number.spell()

    def __deepcopy__(self, memo: object) -> Real:
        return self


def _unpickle(text: str, definitions: list[tuple[str, str]]) -> Real:
    return Real._of(Number.read(text, definitions, remaining()))


def real_roots(coefficients: Iterable[Exact | str]) -> list[Real]:
    """The distinct real roots of a polynomial, in increasing order. The constant term comes first."""
    return [Real._of(root) for root in Number.real_roots([scalar(each) for each in coefficients], remaining())]

import copy
import math
import operator
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import qgc
from qgc import Real


def disguised(value):
    """The same value, which only algebra can show."""
    return Real(value) + Real(2).sqrt() * Real(3).sqrt() - Real(6).sqrt()


def test_ties_are_decided():
    assert Real(2).sqrt() ** 2 == 2
    assert (5 + 2 * Real(6).sqrt()).sqrt() == Real(2).sqrt() + Real(3).sqrt()
    assert Real(2).sqrt() ** 2 < 2 + Fraction(1, 10**100)
    assert Real(-8) ** Fraction(1, 3) == -2
    assert 2 ** Real("1/2") == Real("sqrt(2)") == Real(2) ** 0.5


def test_operators_agree_with_fractions():
    rng = random.Random(1)
    binary = [operator.add, operator.sub, operator.mul, operator.truediv, operator.floordiv, operator.mod]
    binary += [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]
    unary = [abs, operator.neg, bool, int, float, round, math.floor, math.ceil, lambda x: round(x, 1), lambda x: x**-3]
    for _ in range(60):
        a, b = (Fraction(rng.choice([-1, 1]) * rng.randint(1, 30), rng.choice([1, 2, 3, 20])) for _ in range(2))
        for operation in binary:
            assert operation(disguised(a), b) == operation(a, disguised(b)) == operation(a, b)
        for operation in unary:
            assert operation(disguised(a)) == operation(a)


@pytest.mark.parametrize(
    ("value", "exact"),
    [
        (0.1, Fraction(3602879701896397, 2**55)),
        ("0.1", Fraction(1, 10)),
        (Decimal("-1.25e-3"), Fraction(-1, 800)),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.float64(0.5), Fraction(1, 2)),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (True, 1),
        (2**63, 2**63),
        pytest.param(-(7**9000), -(7**9000), id="past the limit on decimal digits"),
    ],
)
def test_each_kind_of_number_is_taken_exactly(value, exact):
    assert Real(value).as_fraction() == exact


def test_a_float_is_the_nearest_double():
    assert [float(Real(n).sqrt()) for n in range(50)] == [math.sqrt(n) for n in range(50)]
    assert float((Real(10**20) + 1).sqrt() - 10**10) == 5e-11


def test_text():
    phi = (1 + Real(5).sqrt()) / 2
    assert str(phi) == "(1 + sqrt(5))/2 ≈ 1.6180339887498948482"
    assert f"{phi:>8.3f}|{phi:.3e}|{phi:.25f}" == "   1.618|1.618e+00|1.6180339887498948482045868"
    assert repr(1 / Real(0)) == "<Real: the value is undefined: division by zero>"


def test_what_is_no_number_is_declined():
    assert Real(1) != "1"
    assert not any(holds(Real(1), math.nan) for holds in (operator.eq, operator.le, operator.ge))
    assert -math.inf < Real(10) ** 400 < math.inf
    assert (Real(2) * np.array([1, 2])).tolist() == [2, 4]
    for misuse in [lambda: Real(1) + "1", lambda: Real(None), lambda: hash(Real(1)), lambda: Real(1) < 1j]:
        with pytest.raises(TypeError):
            misuse()


@pytest.mark.parametrize(
    ("question", "kind", "words"),
    [
        (lambda: 1 / disguised(0) > 0, qgc.UndefinedError, "division by zero"),
        (lambda: float(Real(-1).sqrt()), ArithmeticError, "even root of a negative"),
        (lambda: Real("two"), qgc.InputError, "not a number"),
        (lambda: Real(math.inf), ValueError, "not a finite number"),
        (lambda: Real(2) ** (1 / 3), qgc.InputError, r"Fraction\(1, 3\)"),
        (lambda: Real(2).root(0), qgc.InputError, "degree"),
        (lambda: Real(2).sqrt().as_fraction(), qgc.UndecidedError, "no fraction"),
        (lambda: Real(2).sqrt().digits(10**9), qgc.UndecidedError, "precision limit"),
        (lambda: qgc.real_roots([0, disguised(0)]), qgc.InputError, "zero polynomial"),
    ],
)
def test_errors_name_their_cause(question, kind, words):
    with pytest.raises(kind, match=words):
        question()


def test_roots_of_a_polynomial():
    assert qgc.real_roots([-2, 0, 1]) == [-Real(2).sqrt(), Real(2).sqrt()]


def test_a_long_chain_is_built_and_dropped():
    assert sum(Real(1) for _ in range(100_000)) == 100_000


def test_pickles_and_copies_are_exact():
    x = qgc.real_roots([-1, -1, 0, 0, 0, 1])[0] + Real(2).cbrt()
    assert pickle.loads(pickle.dumps(x)) == copy.deepcopy(x) == x

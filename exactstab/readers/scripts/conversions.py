"""The toolboxes' functions with several results, which hand out coefficients and matrices."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import zip_longest
from math import comb, perm

from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas.ring import Scalar
from exactstab.model.formulas.values import sign_of
from exactstab.readers.scripts import linear
from exactstab.readers.scripts.arithmetic import Arithmetic
from exactstab.readers.scripts.arrays import Array, built, indexed, require_size, row_of
from exactstab.readers.scripts.functions import FUNCTIONS, convolved
from exactstab.readers.scripts.linear import Coefficients, StateSpace
from exactstab.readers.scripts.toolboxes import BUILDERS, array, feedback_sign, operand


def _row(value: object) -> list[Scalar]:
    if array(value).height != 1 or not array(value).size:
        raise InputError("the numerator and the denominator must be rows")
    return array(value).vector


def _padded(*sides: list[Scalar]) -> list[Array]:
    """Falling powers, with zeros in front to one length."""
    length = max(map(len, sides))
    return [row_of([ZERO] * (length - len(side)) + side) for side in sides]


def _plus(exact: Arithmetic, left: list[Scalar], right: list[Scalar]) -> list[Scalar]:
    pairs = zip_longest(left[::-1], right[::-1], fillvalue=ZERO)
    return [exact.add(mine, theirs) for mine, theirs in pairs][::-1]


def _series(exact: Arithmetic, n1: object, d1: object, n2: object, d2: object) -> list[Array]:
    return _padded(convolved(exact, _row(n1), _row(n2)), convolved(exact, _row(d1), _row(d2)))


def _parallel(exact: Arithmetic, n1: object, d1: object, n2: object, d2: object) -> list[Array]:
    crossed = convolved(exact, _row(n1), _row(d2)), convolved(exact, _row(n2), _row(d1))
    return _padded(_plus(exact, *crossed), convolved(exact, _row(d1), _row(d2)))


def _feedback(
    exact: Arithmetic, n1: object, d1: object, n2: object, d2: object, sign: object = None
) -> list[Array]:
    top, bottom = (side.vector for side in _series(exact, n1, d1, n2, d2))
    direction = feedback_sign(exact, sign)
    characteristic = _plus(exact, bottom, [entry * -direction for entry in top])
    return _padded(convolved(exact, _row(n1), _row(d2)), characteristic)


def _cloop(exact: Arithmetic, top: object, bottom: object, sign: object = None) -> list[Array]:
    return _feedback(exact, top, bottom, row_of([1]), row_of([1]), sign)


def _zp2tf(exact: Arithmetic, zeros: object, poles: object, gain: object) -> list[Array]:
    if array(zeros).width > 1 and array(zeros).size:
        raise InputError("zp2tf is followed for one column of zeros")
    top, bottom = (FUNCTIONS["poly"](exact, row_of(array(each).vector)) for each in (zeros, poles))
    return _padded(convolved(exact, top.vector, [array(gain).scalar]), bottom.vector)


def _ss2tf(
    exact: Arithmetic, A: object, B: object, C: object, D: object, column: object = None
) -> list[Array]:
    """A row of the numerator for each output."""
    system = BUILDERS["ss"](exact, A, B, C, D)
    assert isinstance(system, StateSpace)
    chosen = None if column is None else array(column)
    inputs, direct = (indexed(exact, matrix, [None, chosen]) for matrix in (system.B, system.D))
    if inputs.width != 1 or not direct.size:
        raise InputError("ss2tf needs an output, and the number of one input")
    tops, bottom = linear.polynomials_of(exact, StateSpace(system.A, inputs, system.C, direct))
    return [Array(tuple(map(tuple, tops)), len(bottom)), row_of(bottom)]


def _tf2ss(exact: Arithmetic, top: object, bottom: object) -> list[Array]:
    """MATLAB's controller canonical form."""
    above, below = (side.vector for side in _padded(_row(top), _row(bottom)))
    size = len(below) - 1
    if not (size and below[0]):
        raise InputError("tf2ss is followed for a proper fraction whose denominator has no lead 0")
    b, a = ([exact.divide(entry, below[0]) for entry in side] for side in (above, below))
    A = built(size, size, lambda i, j: Fraction(i == j + 1) if i else -a[j + 1])
    C = [exact.subtract(b[k], exact.multiply(b[0], a[k])) for k in range(1, size + 1)]
    return [A, built(size, 1, lambda i, j: Fraction(i == 0)), row_of(C), row_of(b[:1])]


def _pade(exact: Arithmetic, delay: object, order: object) -> list[Array]:
    """The diagonal approximant of exp(-delay·s), with a monic denominator."""
    n, time = exact.whole(array(order).scalar), array(delay).scalar
    require_size(n + 1)
    if n < 1 or sign_of(time, exact.values) != 1:
        raise InputError("pade is followed for a positive delay and order")
    bottom = [
        exact.multiply(Fraction(comb(n, k) * perm(n + k, k)), exact.power(time, -k * ONE))
        for k in range(n + 1)
    ]
    return [row_of([entry * (-1) ** (n - k) for k, entry in enumerate(bottom)]), row_of(bottom)]


def _tfdata(exact: Arithmetic, value: object, form: object = "v") -> list[Coefficients]:
    """A delay is left behind, and in discrete time we cannot tell one from a power of z."""
    system = linear.as_transfer(exact, operand(value))
    if form != "v" or system.period or not linear.is_rational(system):
        raise InputError("tfdata is followed for a continuous model without a delay")
    return [Coefficients(system, is_top=True), Coefficients(system, is_top=False)]


def _ssdata(exact: Arithmetic, value: object) -> list[Array]:
    system = operand(value)
    if not isinstance(system, StateSpace):
        raise InputError("the states that a toolbox gives a transfer function are not followed")
    return [system.A, system.B, system.C, system.D, row_of([system.period])]


def _size(exact: Arithmetic, value: object) -> list[Array]:
    return [row_of([length]) for length in array(value).shape]


CONVERSIONS: dict[str, Callable[..., Sequence[Array | Coefficients]]] = {
    "series": _series,
    "parallel": _parallel,
    "feedback": _feedback,
    "cloop": _cloop,
    "zp2tf": _zp2tf,
    "ss2tf": _ss2tf,
    "tf2ss": _tf2ss,
    "pade": _pade,
    "tfdata": _tfdata,
    "ssdata": _ssdata,
    "size": _size,
}
"""Each takes the arithmetic, and then MATLAB's arguments."""

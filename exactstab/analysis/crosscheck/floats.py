"""A system as a floating-point user holds it, and the exact system that those floats are."""

from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from flint import ctx
from numpy.typing import NDArray

from exactstab.model.exact.matrix import Matrix
from exactstab.model.exact.numbers import IMAGINARY_UNIT, Number, to_ball
from exactstab.model.operators import Operator, changed
from exactstab.model.system import System, denominator_terms
from exactstab.model.transfer import Product, TransferFunction, power_sum
from exactstab.prover.arithmetic.balls import midpoint

Array: TypeAlias = NDArray[Any]

# What floating point can do in seconds.
MOST_ROOTS = 2_000
MOST_MEMORY = 2**20


def in_floats(matrix: Matrix) -> Array:
    values = np.array([[complex(entry) for entry in row] for row in matrix])
    return values if values.imag.any() else values.real


def state_matrix(system: System) -> Array:
    A = in_floats(system.A)
    return np.asarray(A - in_floats(system.B) @ in_floats(system.K)) if system.K else A


def f_poles(system: System) -> Array | None:
    """None where there are none, or too many."""
    if system.tf is None:
        return np.linalg.eigvals(state_matrix(system)) if system.has_one_order else None
    terms = denominator_terms(system)
    if max(terms) > MOST_ROOTS:
        return None
    return np.roots(
        in_floats((tuple(terms.get(k, Fraction(0)) for k in range(max(terms), -1, -1)),))[0]
    )


def series(operator: Operator) -> tuple[Array, Array]:
    """A finite operator's U and V, equally long, in ascending powers of q."""
    degree = operator.degree or 0
    if operator.is_short_fraction:
        top, bottom = (
            in_floats((tuple(p[degree - j] for j in range(degree + 1)),))[0]
            for p in operator.fraction()
        )
        return top, bottom
    alpha, j = float(operator.alpha), np.arange(1, degree + 1)
    later = np.cumprod((j - 1 - alpha) / j)
    later = later / -later.sum() if operator.normalized else later
    bottom = np.zeros(degree + 1)
    bottom[int(operator.is_forward)] = 1
    return np.concatenate([[1], later]) / float(operator.h) ** alpha, bottom


def rounded(system: System, bits: int = 53) -> System:
    """The system with each number replaced by the nearest binary number of `bits` bits."""

    def real(value: Fraction) -> Fraction:
        size = value.numerator.bit_length() - value.denominator.bit_length()
        unit = Fraction(2) ** (size + (abs(value) >= Fraction(2) ** size) - bits)
        return round(value / unit) * unit

    def number(value: Number) -> Number:
        if isinstance(value, Fraction):
            return real(value)
        with ctx.workprec(4 * bits):
            ball = to_ball(value)
        return real(midpoint(ball.real)) + IMAGINARY_UNIT * real(midpoint(ball.imag))

    def operator(old: Operator) -> Operator:
        sides = [tuple(map(real, side)) for side in (old.w_num, old.w_den)]
        # The orders of a tf stay: rounded, they would no longer share a base order.
        alpha = old.alpha if system.tf is not None or real(old.alpha) == 2 else real(old.alpha)
        h, weight = real(old.h), real(old.weight)
        return changed(old, alpha=alpha, h=h, weight=weight, w_num=sides[0], w_den=sides[1])

    operators = tuple(map(operator, system.operators))
    if system.tf is not None:
        terms = power_sum(
            (order, number(c)) for order, c in system.closed_tf().denominator.expanded()
        )
        top = Product(order=system.tf.numerator.top_order) if system.excess else Product()
        return System(operators, tf=TransferFunction(system.tf.variable, top, Product.of(terms)))
    A, B, K = (tuple(tuple(map(number, row)) for row in m) for m in (system.A, system.B, system.K))
    return System(operators, A, B, K=K)

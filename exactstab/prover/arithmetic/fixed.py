"""Complex matrices in fixed point. Their arithmetic is exact, and much faster than on balls."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import isqrt
from typing import Any

import numpy as np
from flint import acb, arb, ctx, fmpz_mat
from numpy.typing import NDArray

from exactstab.model.exact.matrix import Matrix
from exactstab.model.exact.numbers import Number, size_in_bits, to_ball
from exactstab.prover.arithmetic.limbs import Integers, shifted_product, to_array


@dataclass(frozen=True)
class Fixed:
    """A matrix of Gaussian integers."""

    re: Integers
    im: Integers

    @staticmethod
    def rounded(values: NDArray[Any]) -> Fixed:
        """The nearest integers to floats whose moduli are under 2^62."""
        re, im = (
            np.rint(part).astype(np.int64).astype(object) for part in (values.real, values.imag)
        )
        return Fixed(re, im)

    def __matmul__(self, other: Fixed) -> Fixed:
        a, b, c, d = (fmpz_mat(part.tolist()) for part in (self.re, self.im, other.re, other.im))
        ac, bd = a * c, b * d
        return Fixed(to_array(ac - bd), to_array((a + b) * (c + d) - ac - bd))

    def times(self, other: Fixed, shift: int) -> Fixed:
        """The matrix product over 2^shift, with both parts rounded down."""
        stacked = np.block([[other.re, other.im], [-other.im, other.re]])
        return Fixed(*np.hsplit(shifted_product(np.hstack([self.re, self.im]), stacked, shift), 2))

    def __mul__(self, other: Fixed) -> Fixed:
        """Entry by entry, with NumPy's broadcasting."""
        return Fixed(
            self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re
        )

    def __sub__(self, other: Fixed) -> Fixed:
        return Fixed(self.re - other.re, self.im - other.im)

    def __getitem__(self, index: Any) -> Fixed:
        return Fixed(self.re[index], self.im[index])

    def adjoint(self) -> Fixed:
        return Fixed(self.re.T, -self.im.T)

    def less_identity(self, unit: int) -> Fixed:
        re = self.re.copy()
        re[np.diag_indices(len(re))] -= unit
        return Fixed(re, self.im)

    def moduli(self) -> Integers:
        """Upper bounds on the moduli of the entries."""
        bounds: Integers = np.frompyfunc(isqrt, 1, 1)(self.re * self.re + self.im * self.im) + 1
        return bounds

    def floats(self) -> NDArray[Any]:
        return np.asarray(self.re.astype(float) + 1j * self.im.astype(float))

    def written(self) -> list[list[list[int]]]:
        return [self.re.tolist(), self.im.tolist()]


def binary_size(value: arb) -> int:
    """An exponent e with |value| < 2^e, for a finite ball."""
    mantissa, exponent = value.abs_upper().man_exp()
    return int(mantissa.bit_length() + exponent) if mantissa else -(2**62)


def size_of(values: Iterable[Number]) -> int:
    """An exponent e such that all the values are under 2^e in modulus."""
    return max(
        value.numerator.bit_length() - value.denominator.bit_length() + 1
        if isinstance(value, Fraction)
        else binary_size(abs(to_ball(value)))
        for value in values
        if value
    )


def floor_of(value: acb, exponent: int) -> tuple[int, int]:
    """The midpoint's coordinates in units of 2^exponent, rounded down."""

    def floor(part: arb) -> int:
        mantissa, own = part.mid().man_exp()
        shift = int(own) - exponent
        return int(mantissa) << shift if shift >= 0 else int(mantissa) >> -shift

    return floor(value.real), floor(value.imag)


def to_fixed(matrix: Matrix, exponent: int) -> Fixed:
    """The matrix in units of 2^exponent. Each entry is off by under 2 units in modulus."""

    def convert(value: Number) -> tuple[int, int]:
        if isinstance(value, Fraction):
            top, bottom = value.numerator, value.denominator
            return (top << -exponent) // bottom if exponent < 0 else top // (bottom << exponent), 0
        with ctx.workprec(max(size_in_bits(value) - exponent, 0) + 64):
            return floor_of(to_ball(value), exponent)

    pairs = np.array([[convert(entry) for entry in row] for row in matrix], dtype=object)
    return Fixed(pairs[:, :, 0], pairs[:, :, 1])

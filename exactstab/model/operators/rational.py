"""The user's own rational function of z."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from exactstab.model import limits
from exactstab.model.coefficients import Ring
from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ONE, ZERO, Number
from exactstab.model.exact.polynomial import Poly
from exactstab.model.operators.base import Shorten
from exactstab.model.operators.finite import FiniteOperator, Forms, Lift
from exactstab.model.operators.keys import Given, Key
from exactstab.model.operators.scheme import Scheme
from exactstab.model.transfer import power_sum, sum_text

_NEEDED = "scheme 'rational' needs w_num and w_den"


def _read_side(given: Given) -> tuple[Fraction, ...]:
    """The coefficients, without leading zeros."""
    values = given.rationals()
    if not any(values):
        raise InputError("must not be zero")
    if len(values) > limits.APPROXIMATION_ORDER + 1:
        raise InputError(f"the degree is above {limits.APPROXIMATION_ORDER}")
    leading = next(index for index, value in enumerate(values) if value)
    return tuple(values[leading:])


@dataclass(frozen=True)
class Rational(FiniteOperator):
    """Both sides have their highest power first, and share no factor."""

    w_num: tuple[Fraction, ...] = ()
    w_den: tuple[Fraction, ...] = ()

    keys: ClassVar[tuple[Key, ...]] = (
        Key(
            "w_num",
            (Scheme.RATIONAL,),
            _read_side,
            "LIST",
            "Numerator of a rational operator, highest power first.",
            if_missing=_NEEDED,
        ),
        Key("w_den", (Scheme.RATIONAL,), _read_side, "LIST", "Its denominator.", _NEEDED),
    )
    is_fractional: ClassVar[bool] = False

    @classmethod
    def is_chosen(cls, scheme: Scheme, values: Mapping[str, Any]) -> bool:
        return scheme is Scheme.RATIONAL

    @classmethod
    def reconciled(cls, values: dict[str, Any]) -> dict[str, Any]:
        """A shared power of z is mere padding, and is cancelled. Any other factor is refused."""
        top, bottom = values["w_num"], values["w_den"]
        while not top[-1] and not bottom[-1]:
            top, bottom = top[:-1], bottom[:-1]
        if len(top) == len(bottom) == 1:
            raise InputError("w_num and w_den: the operator is a constant; it must depend on z")
        if Poly.of(top[::-1]).gcd(Poly.of(bottom[::-1])).degree:
            raise InputError(
                "w_num and w_den: they share a factor, which may or may not be a mode of the "
                "system; cancel it"
            )
        return values | {"w_num": top, "w_den": bottom}

    @property
    def degree(self) -> int:
        return max(len(self.w_num), len(self.w_den)) - 1

    def forms(self, alpha: Ring, lift: Lift[Ring]) -> Forms[Ring]:
        def padded(side: tuple[Fraction, ...]) -> list[Ring]:
            zeros = (ZERO,) * (self.degree + 1 - len(side))
            return [lift(coefficient) for coefficient in zeros + side]

        return Forms(padded(self.w_num), padded(self.w_den))

    def value_at_infinity(self) -> Number | None:
        excess = len(self.w_num) - len(self.w_den)
        if excess > 0:
            return None
        return ZERO if excess < 0 else self.w_num[0] / self.w_den[0]

    def formula(self, with_period: bool, shorten: Shorten) -> str:
        def written(side: tuple[Fraction, ...]) -> str:
            terms = power_sum((k * ONE, c) for k, c in enumerate(reversed(side)))
            return shorten(sum_text(terms, "z"))

        return f"({written(self.w_num)}) / ({written(self.w_den)})"

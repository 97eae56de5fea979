"""Exact scalars of a script, and the count of the work that they take."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge
from exactstab.model.exact import numbers
from exactstab.model.exact.numbers import ONE
from exactstab.model.formulas import ring
from exactstab.model.formulas.equation import Parameter
from exactstab.model.formulas.ring import Formula, Scalar
from exactstab.model.formulas.text import formula_text
from exactstab.model.formulas.values import sign_of
from exactstab.readers.text.formulas import Scope, parse_formula

STATEMENT_WORK = 400_000
SCRIPT_WORK = 1_500_000
"""In operations on short fractions."""
DEEPEST_FORMULA = 5
"""A statement can use a formula twice, so its text may double in length at each level."""


@dataclass
class Arithmetic:
    values: dict[str, Fraction] = field(default_factory=dict)
    """A value for each name that stays in the formulas, at which signs are looked up."""
    fixed: Mapping[str, Fraction] = field(default_factory=dict)
    """Those of the names that nobody is about to vary."""
    needed: set[str] = field(default_factory=set)
    """The fixed names whose value was needed as such, as a size is. They cannot stay names."""
    work: int = 0
    allowed: int = STATEMENT_WORK

    def begin_statement(self) -> None:
        self.allowed = min(self.work + STATEMENT_WORK, SCRIPT_WORK)

    def spend(self, work: int) -> None:
        if self.work + work > self.allowed:
            raise TooLarge(
                f"it takes more than {STATEMENT_WORK:,} operations, or the script more than "
                f"{SCRIPT_WORK:,}; save the result with save('system.mat') instead"
            )
        self.work += work

    def scope(self) -> Scope:
        return Scope({name: Parameter(name, v, v) for name, v in self.values.items()})

    def add(self, left: Scalar, right: Scalar) -> Scalar:
        self.spend(weight(left) + weight(right) - 1)
        return _bounded(left + right)

    def multiply(self, left: Scalar, right: Scalar) -> Scalar:
        self.spend(weight(left) * weight(right))
        return _bounded(left * right)

    def subtract(self, left: Scalar, right: Scalar) -> Scalar:
        return self.add(left, -right)

    def divide(self, top: Scalar, bottom: Scalar) -> Scalar:
        if not bottom:
            raise InputError("division by zero")
        return self.multiply(top, self.power(bottom, -ONE))

    def power(self, base: Scalar, exponent: Scalar) -> Scalar:
        if not ring.is_real(exponent):
            raise InputError("an exponent must be real")
        is_radical = isinstance(base, Fraction) and isinstance(exponent, Fraction)
        if not (ring.is_whole(exponent) or is_radical):
            self._require_positive(base, "the base of a fractional power")
        self.spend(weight(base) * (1 if ring.is_whole(exponent) else 50))
        result = _bounded(ring.power(base, exponent))
        self.spend(weight(result) ** 2 // 20)
        return result

    def call(self, function: str, argument: Scalar) -> Scalar:
        """exp, log, sin, cos or tan, as the grammar of system files has them."""
        if function == "log":
            self._require_positive(argument, "the argument of log")
        self.spend(50 * weight(argument))
        return _bounded(parse_formula(f"{function}({formula_text(argument)})", self.scope()))

    def conjugate(self, value: Scalar) -> Scalar:
        if ring.is_real(value):
            return value
        if isinstance(value, Formula):
            raise InputError("the conjugate of a complex formula is not followed")
        return numbers.conjugate(value)

    def absolute(self, value: Scalar) -> Scalar:
        value = self.known(value)
        if not ring.is_real(value):
            return self.power(self.multiply(value, self.conjugate(value)), numbers.HALF)
        sign = sign_of(value)
        if sign is None:
            raise InputError("the sign of the number cannot be told")
        return -value if sign < 0 else value

    def known(self, value: Scalar) -> Scalar:
        """The value without names, where it decides what is done."""
        names = ring.names_of(value)
        if varied := sorted(names - self.fixed.keys()):
            raise InputError(f"'{varied[0]}' is varied, but a fixed number is needed here")
        self.needed |= names
        return ring.substituted(value, self.fixed)

    def whole(self, value: Scalar) -> int:
        value = self.known(value)
        if not isinstance(value, Fraction) or value.denominator != 1:
            raise InputError("a whole number is needed")
        return int(value)

    def _require_positive(self, value: Scalar, role: str) -> None:
        self.spend(10 * weight(value))
        if not ring.is_real(value) or sign_of(value, self.values) != 1:
            raise InputError(f"{role} must be positive")


def weight(value: Scalar) -> int:
    """About how much longer arithmetic takes with it than with a short fraction."""
    if isinstance(value, Fraction):
        return 1 + numbers.size_in_bits(value) // 1000
    if not isinstance(value, Formula):
        return 3 * sum(map(weight, value.terms.values()))
    return _formula_weight(value)


@lru_cache(maxsize=4096)  # Formulas share their parts, so a plain walk could be exponential.
def _formula_weight(value: Formula) -> int:
    inner = sum(weight(atom.inner) + weight(times) - 2 for atom, times in value.powers())
    return 3 * sum(map(weight, value.terms.values())) + inner


@lru_cache(maxsize=4096)
def _depth(value: Scalar) -> int:
    if not isinstance(value, Formula):
        return -1
    return 1 + max(_depth(part) for atom, times in value.powers() for part in (atom.inner, times))


def _bounded(value: Scalar) -> Scalar:
    if isinstance(value, Formula):
        if weight(value) > limits.EXPRESSION_TOKENS:
            raise TooLarge("a formula grows too long")
        if _depth(value) > DEEPEST_FORMULA:
            raise TooLarge(f"irrational functions are nested more than {DEEPEST_FORMULA} deep")
    elif numbers.size_in_bits(value) > limits.NUMBER_BITS:
        raise TooLarge(f"a number would have more than {limits.NUMBER_BITS:,} bits")
    return value

"""The algebra of transfer functions with delays, parameters and fractional powers of sums.

It follows what one does by hand: sums go over their least common written denominator, compound
fractions are cleared, and nothing else is cancelled.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import floor

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas.equation import Ratio, Side
from exactstab.model.formulas.ring import (
    Atom,
    Q,
    S,
    Scalar,
    exponents_of,
    is_whole,
    multiplied_out,
    power,
    term,
    terms_of,
    varies,
)
from exactstab.model.formulas.text import factors_text
from exactstab.model.formulas.typed import typed_factor
from exactstab.model.formulas.values import sign_of
from exactstab.model.notes import note

Values = Mapping[str, Fraction]


@dataclass(frozen=True)
class Factored:
    """gain · Π atom^exponent, where the atoms depend on s or z and the gain does not."""

    gain: Scalar = ONE
    powers: dict[Atom, Scalar] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for atom, exponent in self.powers.items():
            is_order = atom.kind in ("s", "group", "part") and isinstance(exponent, Fraction)
            if is_order and abs(exponent) > limits.TRANSFER_ORDER:  # type: ignore[arg-type]
                raise TooLarge(f"an order is above {limits.TRANSFER_ORDER:,}")

    @staticmethod
    def of(value: Scalar) -> Factored:
        """The sum in brackets, after what all its terms share has been taken out."""
        atoms = {atom for monomial in terms_of(value) for atom, _ in monomial if atom.varies}
        shared = {}
        for atom in sorted(atoms, key=repr_of):
            first, *others = exponents_of(value, atom)
            gaps = [other - first for other in others]
            rational = [gap for gap in gaps if isinstance(gap, Fraction)]
            if len(rational) == len(gaps) and (least := first + min([ZERO, *rational])):
                shared[atom] = least
        rest = value * term({atom: -exponent for atom, exponent in shared.items()})
        if not varies(rest):
            return Factored(rest, shared)
        return Factored(ONE, shared) * Factored(ONE, {Atom("group", rest): ONE})

    def __mul__(self, other: Factored) -> Factored:
        powers = dict(self.powers)
        for atom, exponent in other.powers.items():
            powers[atom] = powers.get(atom, ZERO) + exponent
        return Factored(self.gain * other.gain, {a: e for a, e in powers.items() if e})

    def shared_with(self, other: Factored, values: Values) -> Factored:
        """The powers written in both. Exponents with names are compared at their `values`."""
        shared = {}
        for atom, mine in self.powers.items():
            if theirs := other.powers.get(atom):
                shared[atom] = mine if sign_of(theirs - mine, values) != -1 else theirs
        return Factored(ONE, shared)

    def without(self, shared: Factored) -> Factored:
        return self * Factored(ONE, {atom: -e for atom, e in shared.powers.items()})

    def expanded(self) -> Scalar:
        return multiplied_out(self.gain * term(self.powers))

    def raised(self, exponent: Scalar) -> Factored:
        powers = {atom: own * exponent for atom, own in self.powers.items()}
        if not is_whole(powers.get(Q, ZERO)):
            raise InputError(
                "powers of z must be integers; write a fractional system in s, or a fractional "
                "power of a sum in 1/z, as in (1 - z^-1)^0.4"
            )
        if not all(is_whole(e) for atom, e in powers.items() if atom.kind == "part"):
            raise InputError("termwise: a fractional power of a fractional power is ambiguous")
        for atom, own in self.powers.items() if not is_whole(exponent) else ():
            # No fractional power would be left to be kept off its cut, and the sign may be wrong.
            may_be_whole = is_whole(powers[atom]) or not isinstance(powers[atom], Fraction)
            if atom.kind == "group" and own != 1 and may_be_whole:
                raise InputError("a root of a power of a sum is ambiguous; write it as one power")
        return Factored(power(self.gain, exponent), powers if exponent else {})

    def side(self) -> Side:
        groups = [(a.argument, e) for a, e in self.powers.items() if a.kind == "group"]
        rest = self.gain * term({a: e for a, e in self.powers.items() if a.kind != "group"})
        return tuple([(rest, ONE)] * (rest != 1 or not groups) + groups)


def repr_of(atom: Atom) -> str:
    """A key that puts atoms in the same order in every run."""
    return factors_text([(term({atom: ONE}), ONE)])


@dataclass(frozen=True)
class Quotient:
    """top / bottom. The bottom has the gain 1, and powers of z stay on top."""

    top: Factored
    bottom: Factored = field(default_factory=Factored)

    def times(self, other: Quotient) -> Quotient:
        return Quotient(self.top * other.top, self.bottom * other.bottom)

    def plus(self, other: Quotient, values: Values) -> Quotient:
        shared = self.bottom.shared_with(other.bottom, values)
        mine, theirs = self.bottom.without(shared), other.bottom.without(shared)
        left, right = self.top * theirs, other.top * mine
        common = _surely_shared(left, right)
        summed = left.without(common).expanded() + right.without(common).expanded()
        return Quotient(common * Factored.of(summed), self.bottom * theirs)

    def over(self, other: Quotient, values: Values) -> Quotient:
        shared = self.bottom.shared_with(other.bottom, values)
        if any(atom.kind == "group" for atom in shared.powers):
            text = typed_factor(shared.side())
            note(f"A compound fraction was cleared of its inner denominator {text}.")
        mine, theirs = (replace(each, bottom=each.bottom.without(shared)) for each in (self, other))
        return mine.times(theirs.inverted())

    def inverted(self) -> Quotient:
        shift = self.top.powers.get(Q, ZERO)
        moved = Factored(power(self.top.gain, -ONE), {Q: -shift} if shift else {})
        below = {atom: e for atom, e in self.top.powers.items() if atom != Q}
        return Quotient(self.bottom * moved, Factored(ONE, below))

    def raised(self, exponent: Scalar, values: Values) -> Quotient:
        if sign_of(exponent, values) == -1:
            return self.inverted().raised(-exponent, values)
        if not is_whole(exponent) and sign_of(self.top.gain, values) == -1:
            raise InputError("a fractional power of a negative multiple is ambiguous")
        return Quotient(self.top.raised(exponent), self.bottom.raised(exponent))

    def as_written(self) -> Quotient:
        """For `termwise`: the power s^(m+f) that was just written, as s^m times the part s^f."""
        order = self.top.powers.get(S, ZERO) - self.bottom.powers.get(S, ZERO)
        if is_whole(order):
            return self
        rest = Quotient(*(_without_atom(side, S) for side in (self.top, self.bottom)))
        if not isinstance(order, Fraction):
            below = S in self.bottom.powers
            part = Quotient(Factored(ONE, {Atom("part", -order if below else order): ONE}))
            return rest.times(part.inverted() if below else part)
        whole = floor(order)
        integrators = Factored(ONE, {S: Fraction(-whole)} if whole < 0 else {})
        top: dict[Atom, Scalar] = {S: Fraction(whole)} if whole > 0 else {}
        part = Quotient(Factored(ONE, top | {Atom("part", order - whole): ONE}), integrators)
        return rest.times(part)

    def ratio(self, values: Values) -> Ratio:
        """The two sides. Raises InputError if a delay is left below the bar."""
        delays = {a: e for a, e in self.bottom.powers.items() if a.kind == "decay"}
        top, bottom = (side.without(Factored(ONE, delays)) for side in (self.top, self.bottom))
        if any(sign_of(top.powers.get(atom, ZERO), values) == -1 for atom in delays):
            raise InputError("dividing by a delay is a prediction, which is not causal")
        return Ratio(top.side(), bottom.side())


def _without_atom(product: Factored, atom: Atom) -> Factored:
    return replace(product, powers={a: e for a, e in product.powers.items() if a != atom})


def _surely_shared(left: Factored, right: Factored) -> Factored:
    """The powers written in both, whatever values the names take."""
    shared = {}
    for atom, mine in left.powers.items():
        gap = right.powers.get(atom, ZERO) - mine
        if atom in right.powers and isinstance(gap, Fraction):
            shared[atom] = mine + min(gap, ZERO)
    return Factored(ONE, shared)

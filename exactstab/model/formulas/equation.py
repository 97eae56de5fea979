"""A system's keys as formulas: what it takes to hold delays, constants and parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from exactstab.model.errors import InputError, NoMember, TooLarge
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import ONE, ZERO, Number
from exactstab.model.formulas.ring import (
    Q,
    S,
    Scalar,
    all_powers,
    is_whole,
    multiplied_out,
    names_of,
    power,
    substituted,
    term,
    total,
)
from exactstab.model.formulas.text import factors_text, formula_text
from exactstab.model.operators import Operator, changed
from exactstab.model.transfer import Product, TransferFunction, common_order
from exactstab.pickles import pickled_by_kind

Entries: TypeAlias = tuple[tuple[Scalar, ...], ...]
Side: TypeAlias = tuple[tuple[Scalar, Scalar], ...]
"""A product as it was written: bases, and exponents that are not negative."""

_MOST_VALUES_SHOWN = 6


@pickled_by_kind
class Parameter(NamedTuple):
    name: str
    low: Fraction
    high: Fraction

    @property
    def middle(self) -> Fraction:
        return (self.low + self.high) / 2


@pickled_by_kind
class Delay(NamedTuple):
    tau: Scalar
    A: Entries


@pickled_by_kind
class Ratio(NamedTuple):
    """A transfer function. Nothing is cancelled, because a cancelled factor is still a mode."""

    top: Side
    bottom: Side

    def __str__(self) -> str:
        return f"{factors_text(self.top)}/({factors_text(self.bottom)})"


UNITY: Side = ((ONE, ONE),)


@pickled_by_kind
@dataclass(frozen=True)
class Equation:
    """State equations E·W x = A x + Σ A_k x(t - τ_k) + B u, or else a transfer function.

    `operator` gives the scheme, the family and its lengths; its order, period and weight are here.
    """

    operator: Operator
    orders: tuple[Scalar, ...] = ()
    """One for each state, or the base order of a transfer function if that was given."""
    h: Scalar = ONE
    weight: Scalar = ZERO
    parameters: tuple[Parameter, ...] = ()
    matrices: tuple[tuple[str, Entries], ...] = ()
    delays: tuple[Delay, ...] = ()
    tf: Ratio | None = None
    controller: Ratio | None = None
    feedback: bool = False
    is_characteristic: bool = False
    termwise: bool = False

    @property
    def box(self) -> dict[str, tuple[Fraction, Fraction]]:
        """The parameters that are intervals."""
        return {p.name: (p.low, p.high) for p in self.parameters if p.low < p.high}

    @property
    def nominal(self) -> dict[str, Fraction]:
        return {parameter.name: parameter.middle for parameter in self.parameters}

    def matrix(self, key: str) -> Entries:
        return dict(self.matrices).get(key, ())

    @property
    def loop(self) -> Ratio:
        """The transfer function times the controller."""
        assert self.tf is not None
        if self.controller is None:
            return self.tf
        return Ratio(self.controller.top + self.tf.top, self.controller.bottom + self.tf.bottom)

    def opened(self) -> Equation:
        return replace(self, feedback=False)

    def formulas(self) -> Iterator[Scalar]:
        yield from (*self.orders, self.h, self.weight, *(delay.tau for delay in self.delays))
        for matrix in [*dict(self.matrices).values(), *(delay.A for delay in self.delays)]:
            yield from (entry for row in matrix for entry in row)
        for ratio in filter(None, (self.tf, self.controller)):
            yield from (part for side in ratio for factor in side for part in factor)

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset().union(*map(names_of, self.formulas()))

    def with_values(self, values: Mapping[str, tuple[Fraction, Fraction]]) -> Equation:
        """With other intervals, or single values, for some of its parameters."""
        parameters = (Parameter(p.name, *values.get(p.name, p[1:])) for p in self.parameters)
        return replace(self, parameters=tuple(parameters))

    def with_operator(self, **changes: Any) -> Equation:
        """With other settings of the operator. A parameter that only they used is dropped."""
        own: dict[str, Any] = {key: changes[key] for key in ("h", "weight") if key in changes}
        if "alpha" in changes:
            own["orders"] = (changes["alpha"],) * max(len(self.orders), 1)
        new = replace(self, operator=changed(self.operator, **changes), **own)
        return replace(new, parameters=tuple(p for p in self.parameters if p.name in new.names))

    def without_names(self, values: Mapping[str, Fraction]) -> Equation:
        """With these parameters replaced by their values. Raises NoMember where that fails."""

        def image(place: str, value: Scalar) -> Scalar:
            try:
                return multiplied_out(substituted(value, values))  # Roots may merge.
            except TooLarge:
                raise
            except InputError as error:
                own = {name: x for name, x in values.items() if name in names_of(value)}
                raise NoMember(f"{place}: {error}, at {values_text(own)}") from None

        changed = self._mapped(image)
        kept = tuple(p for p in self.parameters if p.name not in values)
        return replace(changed, parameters=kept)

    @cached_property
    def resolved(self) -> Equation:
        """With only those names left that are intervals."""
        values = {p.name: p.low for p in self.parameters if p.low == p.high}
        return self.without_names(values) if values else self

    def _mapped(self, image: Callable[[str, Scalar], Scalar]) -> Equation:
        """With image(place, formula) for each formula."""

        def entries(key: str, matrix: Entries) -> Entries:
            return tuple(
                tuple(image(f"{key}: row {i}, column {j}", x) for j, x in enumerate(row, 1))
                for i, row in enumerate(matrix, 1)
            )

        def delay(place: str, given: Delay) -> Delay:
            return Delay(image(f"{place}: tau", given.tau), entries(f"{place}: A", given.A))

        def side(key: str, factors: Side) -> Side:
            return tuple((image(key, base), image(key, times)) for base, times in factors)

        def ratio(key: str, given: Ratio | None) -> Ratio | None:
            return given and Ratio(side(key, given.top), side(key, given.bottom))

        return replace(
            self,
            orders=tuple(image("alpha", order) for order in self.orders),
            h=image("h", self.h),
            weight=image("weight", self.weight),
            matrices=tuple((key, entries(key, matrix)) for key, matrix in self.matrices),
            delays=tuple(delay(f"delays: entry {n}", x) for n, x in enumerate(self.delays, 1)),
            tf=ratio("characteristic" if self.is_characteristic else "tf", self.tf),
            controller=ratio("controller", self.controller),
        )

    def powers_of_s(self) -> list[Scalar]:
        """The exponent of each power of s in the transfer function."""
        factors = whole_powers(self.loop.top + self.loop.bottom)
        return [e for base, _ in factors for atom, e in all_powers(base) if atom == S]

    def base_order(self) -> Fraction | None:
        """The one that was given, or else derived. None if it would vary with a parameter."""
        orders = self.orders or self.powers_of_s()
        rational = [order for order in orders if isinstance(order, Fraction)]
        if len(rational) < len(orders):
            return None
        return rational[0] if self.orders else derived_base_order(common_order(rational))

    @property
    def splits_powers(self) -> bool:
        """Whether `termwise` has an effect: otherwise powers of an operator are operators."""
        return self.termwise and not self.operator.has_exact_powers

    @property
    def features(self) -> str:
        """What no plain matrix or polynomial can hold, in words."""
        powers = [power for value in self.resolved.formulas() for power in all_powers(value)]
        sides = self.resolved.loop if self.tf else ()
        exponents = [e for side in sides for _, e in side]
        exponents += [e for atom, e in powers if atom.kind == "group" and atom.varies]
        found = {
            "intervals": self.box,
            "delays": self.delays or any(atom.kind == "decay" for atom, _ in powers),
            "a fractional power of a sum": not all(map(is_whole, exponents)),
            "termwise": self.splits_powers,
        }
        named = [name for name, is_there in found.items() if is_there]
        return " and ".join(named) or "constants that are no radicals"

    def to_dict(self) -> dict[str, Any]:
        """The keys of a system file, with the names kept."""
        keys: dict[str, Any] = {key: _entries_text(matrix) for key, matrix in self.matrices}
        if self.delays:
            keys["delays"] = [
                {"tau": formula_text(tau), "A": _entries_text(A)} for tau, A in self.delays
            ]
        if self.tf is not None and self.is_characteristic:
            keys["characteristic"] = factors_text(self.tf.bottom)
        elif self.tf is not None:
            keys["tf"] = str(self.tf)
        if self.controller is not None:
            keys["controller"] = str(self.controller)
        if self.orders:
            orders = [formula_text(order) for order in self.orders]
            keys["alpha"] = orders[0] if len(set(orders)) == 1 else orders
        keys |= self.operator.written_keys()
        for key, value in (("h", self.h), ("weight", self.weight)):
            if not isinstance(value, Fraction):
                keys[key] = formula_text(value)
        if "h" in self.names and not self.operator.is_continuous:
            keys["h"] = formula_text(self.h)  # Beside a parameter h, the period has no default.
        if self.feedback or self.controller is not None:
            keys["feedback"] = self.feedback
        if self.termwise:
            keys["termwise"] = True
        if self.parameters:
            keys["parameters"] = {p.name: _parameter_text(p) for p in self.parameters}
        return keys


def side_of(product: Product, variable: str) -> Side:
    """A plain product in s or z as formulas."""

    def monomial(order: Fraction, coefficient: Number) -> Scalar:
        return term({S: order} if variable == "s" else {Q: -order}, coefficient)

    factors = [
        (total(monomial(*each) for each in terms), Fraction(times))
        for terms, times in product.factors
    ]
    return ((monomial(product.order, product.gain), ONE), *factors)


def ratio_of(transfer: TransferFunction) -> Ratio:
    sides = transfer.numerator, transfer.denominator
    return Ratio(*(side_of(side, transfer.variable) for side in sides))


def whole_powers(side: Side) -> Side:
    """The same product, with each exponent that is not a whole number taken into its base."""
    return tuple((base, e) if is_whole(e) else (power(base, e), ONE) for base, e in side if e)


def derived_base_order(common: Fraction) -> Fraction:
    """The largest number under 2 that divides `common`, and 1 if that is a whole number."""
    return ONE if common.denominator == 1 else common / (common // 2 + 1)


def values_text(values: Mapping[str, Fraction]) -> str:
    """Such as `a = 0, b = 1`, for a message. A long list is cut short."""
    texts = [
        f"{name} = {exact_text(value)}" if is_own_name(name) else f"the value {exact_text(value)}"
        for name, value in islice(values.items(), _MOST_VALUES_SHOWN)
    ]
    return ", ".join(texts + ["..."] * (len(values) > len(texts)))


def is_own_name(name: str) -> bool:
    """Whether the user chose it. Others stand for a tolerance, or for a key that is varied."""
    return not name.startswith(("_", "["))


def _entries_text(matrix: Entries) -> list[list[str]]:
    return [[formula_text(entry) for entry in row] for row in matrix]


def _parameter_text(parameter: Parameter) -> str | list[str]:
    low, high = exact_text(parameter.low), exact_text(parameter.high)
    return low if low == high else [low, high]

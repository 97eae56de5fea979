"""What every operator can be asked. The answers here are those of a sampled power of s."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar, Self

from exactstab.model import limits
from exactstab.model.errors import TooLarge
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import ONE, ZERO, Number, power
from exactstab.model.exact.polynomial import Poly
from exactstab.model.operators.keys import PERIOD, WEIGHT, Key
from exactstab.model.operators.scheme import WITH_MEMORY, Scheme, power_formula, title

Shorten = Callable[[str], str]
"""How a report cuts down a sum that may be very long."""


class _Unset:
    """What these keys read as on an operator of a family that does not have them."""

    memory: int | None = None
    normalized: bool = False
    cfe: int | None = None
    muir: int | None = None
    w_num: tuple[Fraction, ...] = ()
    w_den: tuple[Fraction, ...] = ()


@dataclass(frozen=True)
class Operator(_Unset, ABC):
    """One diagonal entry of W(z). The readers guarantee that the fields fit the scheme.

    With q = 1/z, `weight` is the a of ((1+a)/h · (1-q)/(1+aq))^α: 0 for forward and backward, and
    1 for Tustin. A family adds a field for each of its `keys`.
    """

    scheme: Scheme
    alpha: Fraction = ONE
    h: Fraction = ONE
    weight: Fraction = ZERO

    keys: ClassVar[tuple[Key, ...]] = ()
    """The family's own keys. The first one chooses the family."""
    takes_order: ClassVar[bool] = True
    """Whether `alpha` may be given, if only as the base order of a transfer function."""
    is_fractional: ClassVar[bool] = True
    """Whether w depends on α. If so, it has the factor `gain`."""
    is_approximation: ClassVar[bool] = False
    """Whether w is a finite stand-in for the infinite memory of its scheme."""
    is_short_fraction: ClassVar[bool] = False
    """Whether w is a fraction of so low a degree that it is best evaluated as one."""
    is_continuous: ClassVar[bool] = False
    """Whether time is continuous, so that the user's variable is s."""
    is_plain_z: ClassVar[bool] = False
    """Whether w = z, so that the f-poles are the poles."""
    has_region: ClassVar[bool] = False
    """Whether the stable f-poles form a region with a closed formula."""

    # Keys

    @classmethod
    def is_chosen(cls, scheme: Scheme, values: Mapping[str, Any]) -> bool:
        return bool(values.get(cls.keys[0].name))

    @classmethod
    def reconciled(cls, values: dict[str, Any]) -> dict[str, Any]:
        """The fields, from keys that are each valid. Raises InputError if they clash."""
        return values

    def written_keys(self) -> dict[str, Any]:
        """Its keys in a system file, apart from `alpha`. Defaults are left out."""
        written: dict[str, Any] = {"scheme": str(self.scheme)}
        if self.h != 1 and self.scheme in PERIOD.schemes:
            written["h"] = exact_text(self.h)
        if self.scheme in WEIGHT.schemes:
            written["weight"] = exact_text(self.weight)
        for key in self.keys:
            if value := getattr(self, key.name):
                is_list = isinstance(value, tuple)
                written[key.name] = [exact_text(entry) for entry in value] if is_list else value
        return written

    def parameters(self) -> dict[str, Fraction]:
        """The real numbers on which w depends, by their keys, in the order of a report."""
        if not self.is_fractional:
            return {}
        shared = (key.name for key in (WEIGHT, PERIOD) if self.scheme in key.schemes)
        return {name: getattr(self, name) for name in ("alpha", *shared)}

    def can_vary(self, name: str) -> bool:
        """Whether a range over this key means something. An infinite memory may be cut short."""
        return self.scheme in WITH_MEMORY if name == "memory" else name in self.parameters()

    # Mathematics

    @property
    @abstractmethod
    def degree(self) -> int | None:
        """The degree of w as a rational function of z; None for infinite memory."""

    @property
    def is_forward(self) -> bool:
        """Whether w is z times the backward operator."""
        return self.scheme is Scheme.FORWARD

    @property
    def is_explicit(self) -> bool:
        """Whether w = U/q, so that the recurrence gives x(t+1) outright."""
        return self.is_forward

    @property
    def has_exact_powers(self) -> bool:
        """Whether w^k is the operator of order kα, so that no base order matters."""
        return self.degree is None and not self.is_forward

    @property
    def has_harmless_poles(self) -> bool:
        """Whether w plainly has no pole outside or on the boundary."""
        return False

    @property
    def beta(self) -> Fraction:
        """The β of w = ((2/h) · s / (1 + βs))^α, where s = (1-q)/(1+q)."""
        return (1 - self.weight) / (1 + self.weight)

    def gain(self) -> Number:
        """((1+a)/h)^α, the factor that the sampling period brings."""
        return power((1 + self.weight) / self.h, self.alpha)

    def unshifted(self) -> Self:
        """The operator without the forward scheme's factor z."""
        return replace(self, scheme=Scheme.BACKWARD) if self.is_forward else self

    def fraction(self) -> tuple[Poly, Poly]:
        """Numerator and denominator as polynomials in z. Raises TooLarge if they are too long."""
        raise TooLarge(f"the operator has degree above {limits.POLYNOMIAL_DEGREE:,}")

    @abstractmethod
    def value_at(self, end: int) -> Number | None:
        """w(1) or w(-1) exactly; None at a pole. Raises TooLarge for a very long memory."""

    def value_at_infinity(self) -> Number | None:
        """w(∞), or None where w has a pole there or z = ∞ means nothing."""
        return None if self.is_explicit else self.gain()

    # Words

    def name(self) -> str:
        """The first half of a label such as "NFFD, memory 20"."""
        return title(self.scheme)

    def length(self) -> str:
        """The second half of that label. It may be empty."""
        return ""

    def formula(self, with_period: bool, shorten: Shorten) -> str:
        """w as text. Where the period is a mere divisor, it is shown only `with_period`."""
        return power_formula(self.scheme, with_period)

    def approximant(self) -> str:
        """The kind of approximant that w is of `formula`; nothing if it is that very function."""
        return ""

"""A validated system: det(W(z) - A) = 0, or a transfer function's denominator in w(z)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from exactstab.model.errors import InputError
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.matrix import Matrix, add, matrix_text, product
from exactstab.model.exact.numbers import ONE, Number
from exactstab.model.formulas.equation import Equation
from exactstab.model.operators import Operator, Scheme, changed
from exactstab.model.transfer import TransferFunction, in_base
from exactstab.pickles import pickled_by_kind


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class System:
    """An immutable system with exact entries. Make one with `exactstab.system` or `load`.

    `operators` has one entry per state, or a single one for a transfer function.
    """

    operators: tuple[Operator, ...]
    A: Matrix = ()
    B: Matrix = ()
    C: Matrix = ()
    D: Matrix = ()
    K: Matrix = ()
    tf: TransferFunction | None = None
    feedback: bool = False
    is_characteristic: bool = False
    """Whether only the denominator of `tf` was given."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What the readers passed over or guessed. Every result repeats it."""
    computed: Mapping[str, object] = field(default_factory=dict, compare=False)
    """The keys that held computed floats, as they were given. The entries above are their decimals;
    `readers.computed.stored_reading` makes the system of their bits. Who changes a key drops it."""
    stand_ins: tuple[str, ...] = field(default=(), compare=False)
    """The keys that were not given, and hold a mere stand-in because the caller will vary them."""
    equation: Equation | None = None
    """The keys as formulas, if they have delays, constants, a controller or parameters."""
    is_plain: bool = True
    """Whether the matrices or `tf` above are the whole system. If not, only `equation` is."""

    @property
    def operator(self) -> Operator:
        """The operator that all states share. Raises InputError with an order per state."""
        if not self.has_one_order:
            raise InputError("alpha: this needs one order for all states")
        return self.operators[0]

    @property
    def has_one_order(self) -> bool:
        first = self.operators[0]
        return all(other is first or other == first for other in self.operators)

    @property
    def scheme(self) -> Scheme:
        return self.operators[0].scheme

    @property
    def features(self) -> str:
        """What keeps the system from being plain, in words."""
        return "" if self.equation is None else self.equation.features

    def closed_loop(self) -> Matrix:
        """A - BK, or A where there is no K."""
        return add(self.A, product(self.B, self.K), -ONE) if self.K else self.A

    def closed_tf(self) -> TransferFunction:
        """The transfer function, with its loop closed if `feedback` is set."""
        if self.tf is None:
            raise InputError("this needs a transfer function, tf")
        return self.tf.closed() if self.feedback else self.tf

    @property
    def excess(self) -> int:
        """By how many powers of the operator the numerator of the tf outgrows its denominator."""
        if self.tf is None or self.feedback or not self.tf.numerator.gain:
            return 0
        orders = self.tf.numerator.top_order - self.tf.denominator.top_order
        return max(int(orders / self.operator.alpha), 0)

    def with_operator(self, **changes: Any) -> "System":
        operators = tuple(changed(operator, **changes) for operator in self.operators)
        computed = {key: value for key, value in self.computed.items() if key not in changes}
        equation = self.equation and self.equation.with_operator(**changes)
        return replace(self, operators=operators, computed=computed, equation=equation)

    def to_dict(self) -> dict[str, Any]:
        """The keys of a system file, with numbers as exact strings. Defaults are left out."""
        if self.equation is not None:
            return self.equation.to_dict()
        keys: dict[str, Any] = {}
        for name in "ABCDK":
            if matrix := getattr(self, name):
                keys[name] = matrix_text(matrix)
        if self.tf is not None and self.is_characteristic:
            keys["characteristic"] = self.tf.denominator.text(self.tf.variable)
        elif self.tf is not None:
            keys["tf"] = str(self.tf)
        first = self.operators[0]
        if not self.has_one_order:
            keys["alpha"] = [exact_text(operator.alpha) for operator in self.operators]
        elif first.takes_order:
            keys["alpha"] = exact_text(first.alpha)
        keys |= first.written_keys()
        if self.feedback:
            keys["feedback"] = True
        return keys

    def __repr__(self) -> str:
        keys = {name: repr(value) for name, value in self.to_dict().items()}
        for name in "ABCDK":
            if len(keys.get(name, "")) > 400:
                matrix = getattr(self, name) or self.to_dict()[name]
                keys[name] = f"<{len(matrix)} x {len(matrix[0])} matrix>"
        return f"system({', '.join(f'{name}={text}' for name, text in keys.items())})"


def denominator_terms(system: System) -> dict[int, Number]:
    """The denominator of the system's tf, with its loop closed, by powers of the operator."""
    return in_base(system.closed_tf().denominator.expanded(), system.operator.alpha)

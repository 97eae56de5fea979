"""The operator w(z), the stand-in for s^α: one class and one file for each family.

Other packages ask an `Operator` what they need, and never which family it is of. This package may
import the rest of `model`, apart from what holds an operator: systems and findings.
"""

import copyreg
from dataclasses import fields
from typing import Any

from exactstab.model.operators.base import Operator
from exactstab.model.operators.discrete import UNIT_DELAY, Discrete
from exactstab.model.operators.infinite import Continuous, InfiniteMemory
from exactstab.model.operators.keys import PERIOD, WEIGHT
from exactstab.model.operators.muir import Muir
from exactstab.model.operators.pade import Pade
from exactstab.model.operators.rational import Rational
from exactstab.model.operators.scheme import Scheme
from exactstab.model.operators.truncated import TruncatedMemory
from exactstab.pickles import restore

__all__ = [
    "FAMILIES",
    "OPERATOR_KEYS",
    "UNIT_DELAY",
    "Operator",
    "Scheme",
    "changed",
    "family_of",
    "operator_of",
]

FAMILIES: tuple[type[Operator], ...] = (
    TruncatedMemory,
    Pade,
    Muir,
    Rational,
    Discrete,
    Continuous,
    InfiniteMemory,
)
"""In the order in which they are tried. The last takes what no other does."""

OPERATOR_KEYS = {
    key.name: key for key in (PERIOD, WEIGHT, *(key for family in FAMILIES for key in family.keys))
}
"""Every key that sets up an operator, apart from `alpha` and `scheme`."""


def family_of(scheme: Scheme, **values: Any) -> type[Operator]:
    """The family that this scheme and these values of keys choose."""
    return next(family for family in FAMILIES if family.is_chosen(scheme, values))


def operator_of(scheme: Scheme, **values: Any) -> Operator:
    """The operator with these fields, which must be valid. Those of other families are unset."""
    family = family_of(scheme, **values)
    foreign = OPERATOR_KEYS.keys() - {field.name for field in fields(family)}
    return family(scheme, **{name: value for name, value in values.items() if name not in foreign})


def changed(operator: Operator, **changes: Any) -> Operator:
    """`dataclasses.replace`, for changes that may lead to another family, as a memory does."""
    values = {field.name: getattr(operator, field.name) for field in fields(operator)}
    return operator_of(**values | changes)


def from_pickled_keys(keys: dict[str, Any]) -> Operator:
    """The operator with these keys, which are all of its own family."""
    values: dict[str, Any] = keys | {"scheme": Scheme(keys["scheme"])}
    return family_of(**values)(**values)


def _pickled_by_keys(operator: Operator) -> Any:
    """The keys choose the family again on loading, so a pickle names no class."""
    keys = {name: getattr(operator, name) for name in operator.__match_args__}
    return restore, ("operator", keys | {"scheme": str(operator.scheme)})


for _family in FAMILIES:
    copyreg.pickle(_family, _pickled_by_keys)

"""The table `parameters`, and the numbers in which its names may stand."""

import re
from fractions import Fraction

from exactstab.model.errors import InputError, NotPlain, located, quoted
from exactstab.model.formulas.equation import Parameter
from exactstab.model.formulas.ring import Scalar, linear_bounds, named
from exactstab.readers.text.formulas import (
    NAME,
    RESERVED,
    Scope,
    parse_formula,
    require_few_parameters,
)
from exactstab.readers.values.foreign import library_of, sympy_text
from exactstab.readers.values.scalars import read_number, read_rational
from exactstab.readers.values.settings import settings_of


def read_scalar(value: object, binary: bool, scope: Scope) -> Scalar:
    if library_of(value) == "sympy":
        value = sympy_text(value, binary)
    elif scope.rounded and isinstance(value, float) and not value.is_integer():
        value = repr(float(value))
    if not isinstance(value, str):
        return read_number(value, binary)
    known, found = len(scope.parameters), parse_formula(value, scope)
    if scope.rounded and len(scope.parameters) == known + 1:
        name, low, high = scope.parameters[next(reversed(scope.parameters))]
        if found == -named(name):  # The sign belongs to the number that was typed.
            scope.parameters[name] = Parameter(name, -high, -low)
            return named(name)
    return found


def read_parameters(value: object, binary: bool, rounded: bool = False) -> dict[str, Parameter]:
    parameters, settings = {}, settings_of(value)
    require_few_parameters(len(settings))
    for name, setting in settings.items():
        if not re.fullmatch(NAME, name) or name in RESERVED:
            raise InputError(f"{quoted(name)} cannot be the name of a parameter")
        with located(name):
            try:
                low, high = read_interval(setting, binary)
                if rounded and low == high and isinstance(setting, str | float):
                    low, high = _rounding_interval(setting) or (low, high)
                parameters[name] = Parameter(name, low, high)
            except NotPlain:
                raise InputError(
                    f"must be rational, not {quoted(setting)}; write constants and other names "
                    "in the system itself, as in k*pi"
                ) from None
    return parameters


def _rounding_interval(setting: str | float) -> tuple[Fraction, Fraction] | None:
    """All that rounds to a typed decimal. A fraction or a whole number is exact."""
    if not re.fullmatch(r"[-+]?\d*\.\d+([eE][-+]?\d+)?", str(setting).strip()):
        return None
    scope = Scope(rounded=True)
    return linear_bounds(read_scalar(setting, False, scope), _box_of(scope))


def _box_of(scope: Scope) -> dict[str, tuple[Fraction, Fraction]]:
    return {name: (low, high) for name, low, high in scope.parameters.values()}


def read_interval(setting: object, binary: bool = False) -> tuple[Fraction, Fraction]:
    """From a number, [lo, hi], `lo..hi` or `middle +/- radius`."""
    if isinstance(setting, str) and re.search(r"\+ ?-", setting):
        raise InputError(f"{quoted(setting)} can be read in two ways; a tolerance is written +/-")
    if isinstance(setting, str) and "..." in setting:
        raise InputError(f"{quoted(setting)} can be read in two ways; an interval is LO..HI")
    if isinstance(setting, str) and re.search(r"\+/[-−]|±", setting):
        scope = Scope()
        value = parse_formula(setting, scope)
        if isinstance(value, Fraction):
            return value, value
        (parameter, *others) = scope.parameters.values()
        if others or value != parse_formula(parameter.name, scope):
            raise InputError(f"{quoted(setting)} is not one number with a tolerance")
        return parameter.low, parameter.high
    if isinstance(setting, str) and (".." in setting or setting.lstrip().startswith("[")):
        setting = re.split(
            r"\.\.|," if ".." in setting or "," in setting else r"\s+", setting.strip("[] ")
        )
    if getattr(setting, "ndim", 0) == 0 and not isinstance(setting, list | tuple):
        number = read_rational(setting, binary)
        return number, number
    ends = [read_rational(end, binary) for end in list(setting)[:3]]  # type: ignore[call-overload]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError("an interval is [lo, hi], with the low end first")
    return ends[0], ends[1]

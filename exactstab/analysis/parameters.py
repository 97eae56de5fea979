"""What can be varied in a system, and the family that comes of varying it."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from difflib import get_close_matches
from fractions import Fraction
from itertools import product

from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas.equation import Equation
from exactstab.model.formulas.ring import linear_bounds, names_of
from exactstab.model.members import equation_of, freed, require_valid
from exactstab.model.ranges import Span
from exactstab.model.system import System

SETTINGS = ("alpha", "memory", "h", "weight", "gain")
"""What can be varied without a name of its own."""


def parameters_of(system: System) -> dict[str, Span]:
    parameters = system.equation.parameters if system.equation else ()
    return {name: (low, high) for name, low, high in parameters}


def read_parameter(system: System, name: object) -> str:
    """One of the system's parameters, or else a setting that it has."""
    own = [each for each in parameters_of(system) if not each.startswith("_")]
    if name in own:
        return str(name)
    setting = str(name).strip().lower()
    if setting not in SETTINGS:
        nearest = get_close_matches(str(name), [*own, *SETTINGS], 1)
        hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
        hint = hint or (
            "; a scalar of a script must be named when Python loads it, as in "
            f'load(FILE, parameters={{"{name}": 2}})'
        )
        raise InputError(f"expected one of {', '.join([*own, *SETTINGS])}, not {name!r}{hint}")
    if setting in own:
        return setting
    require_setting(system, setting)
    if setting == "alpha" and not system.has_one_order:
        raise InputError(
            "alpha: a range needs one order for all states; name one of them, as in "
            'alpha = [0.5, "b"] with --set b=0.7'
        )
    return setting


def require_setting(system: System, name: str) -> None:
    is_function = system.tf is not None or bool(system.equation and system.equation.tf)
    if name != "gain" and not system.operators[0].can_vary(name):
        raise InputError(f"scheme '{system.scheme}' has no {name}")
    equation = system.equation
    if name == "memory" and equation and equation.termwise and not equation.splits_powers:
        raise InputError(
            "termwise: with infinite memory the powers of s were merged as they were read, which "
            "a finite memory does not allow; give the system any memory, such as memory = 1"
        )
    if name == "gain" and is_function and not system.feedback:
        raise InputError("the gain k in 1 + k*G needs a closed loop; set feedback")
    if name == "gain" and not (is_function or equation_of(system).matrix("K")):
        raise InputError("the gain k in A - k*B*K needs B and K")
    if name == "alpha" and is_function:
        raise InputError(
            "the orders of a tf are fixed by its text; name one, as in s^a with --set a=0.5, or "
            "give A and alpha instead"
        )


def require_only_free(system: System, free: Collection[str]) -> None:
    """Every interval of the system must be among the parameters that are about to be varied."""
    others = [name for name, (a, b) in parameters_of(system).items() if a < b and name not in free]
    if others:
        which = "a number with +/-" if others[0].startswith("_") else others[0]
        raise InputError(
            f"{which} is an interval too, so this question has no one answer: the members at one "
            f"value of {' and '.join(free)} can have different verdicts; give it one value, or "
            "ask robust"
        )


def default_span(system: System, name: str) -> Span:
    """The parameter's interval; all that an order or weight can be; or 0 to ten times its value."""
    low, high = parameters_of(system)[name]
    if low < high:
        return low, high
    equation = equation_of(system)
    orders = [*equation.orders, *(equation.powers_of_s() if equation.tf else ())]
    if name in names_of(equation.weight):
        return ZERO, ONE
    if any(name in names_of(order) for order in orders) and 0 < low < 2:
        return ZERO, Fraction(2)
    if not low:
        raise InputError(f"{name} is 0, which gives no scale; give the two ends, low and high")
    return min(ZERO, 10 * low), max(ZERO, 10 * low)


def family_over(
    system: System, spans: Mapping[str, Span], sliver: Fraction
) -> tuple[Equation, list[str]]:
    """The resolved equation with these intervals, and the names that they have in it.

    An end at which there is no system, such as an order of 0, is moved inwards by `sliver`.
    """
    choices = [
        [(low + a, high - b) for a in (ZERO, sliver) for b in (ZERO, sliver) if low + a < high - b]
        for low, high in spans.values()
    ]
    for chosen in product(*choices):
        with suppress(InputError):
            return _valid_family(system, dict(zip(spans, chosen)))
    return _valid_family(system, spans)


def _valid_family(system: System, spans: Mapping[str, Span]) -> tuple[Equation, list[str]]:
    equation, names = equation_of(system), []
    for over, span in spans.items():
        equation, name = freed(equation, over, span)
        names.append(name)
    equation = equation.resolved
    require_valid(equation)
    require_one_boundary(equation)
    return equation, names


def require_one_boundary(equation: Equation) -> None:
    """With infinite memory, z = -1 is a point of the boundary for every weight but 1."""
    weights = linear_bounds(equation.weight, equation.box)
    if equation.operator.degree is None and weights and weights[0] < weights[1] == 1:
        raise InputError("weight: with infinite memory, an interval must stay under 1")

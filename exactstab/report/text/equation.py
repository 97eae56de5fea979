"""The equation that was analysed, in words and in formulas between dollar signs."""

from collections.abc import Collection

from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import ONE
from exactstab.model.formulas.equation import Equation, Parameter, ratio_of
from exactstab.model.formulas.ring import DELAY, Q, names_of, power, term
from exactstab.model.formulas.text import formula_text
from exactstab.model.formulas.typed import in_powers_of_z, typed_product, typed_ratio
from exactstab.model.operators import Operator
from exactstab.model.system import System
from exactstab.report.text.blocks import FormulaField
from exactstab.report.text.layout import Field, plural, shortened
from exactstab.report.text.tolerances import entry_places, tolerances_of, with_tolerances

_LONGEST_FORMULA = 400
_MOST_PARAMETERS = 12
_SYMBOLS = {"weight": "a"}


def _cut(formula: str) -> str:
    """Leave out middle terms of a very long formula, whole, so that brackets stay matched."""
    words = [shortened(word, 60) if word.isdigit() else word for word in formula.split(" ")]
    if len(" ".join(words)) <= _LONGEST_FORMULA:
        return " ".join(words)
    return " ".join([*words[:12], "...", *words[-6:]]) if len(words) > 20 else formula


def _definition(operator: Operator, symbol: str, free: Collection[str]) -> str:
    formula = operator.formula(operator.h != 1 or "h" in free, _cut)
    if kind := operator.approximant():
        return f"${symbol}$ = {kind} approximant of ${formula}$"
    return f"${symbol} = {formula}$"


def _settings(system: System, free: Collection[str], *hidden: str) -> str:
    operator = system.operators[0]
    orders = [operator] if system.has_one_order else system.operators
    shown = {
        key: f"${_SYMBOLS.get(key, key)} = {shortened(exact_text(value), 40)}$"
        for key, value in operator.parameters().items()
    }
    is_function = system.tf is not None or (system.equation and system.equation.tf) is not None
    if operator.is_fractional or (operator.takes_order and is_function):
        listed = [shortened(exact_text(each.alpha), 40) for each in orders]
        values = ", ".join(listed)
        values = (
            values if len(values) <= 60 or len(listed) < 3 else f"{listed[0]}, ..., {listed[-1]}"
        )
        shown["alpha"] = "base order " * is_function + f"$alpha = {values}$"
    name = operator.name()
    if operator.memory:
        shown["memory"] = f"memory $J$ = {operator.memory:,}"
    elif operator.length():
        name += f", {operator.length()}"
    return "; ".join([name, *(text for key, text in shown.items() if key not in (*free, *hidden))])


def equation_parts(system: System, *free: str) -> list[str]:
    """The equation, the operator and its settings. `free` names what is left to vary."""
    if system.equation is not None:
        return _formula_parts(system, system.equation, free)
    variable = "s" if system.operators[0].is_continuous else "z"
    operator, symbol = system.operators[0], f"w{'' if system.has_one_order else '_i'}({variable})"
    definition = _definition(operator, symbol, free)
    if system.tf is not None:
        if "gain" in free:
            parts = [f"$1 + k G = 0$, with $G = {typed_ratio(ratio_of(system.tf), _cut)}$"]
        else:
            parts = _transfer_parts(system)
        if not (operator.is_continuous or operator.is_plain_z):
            parts.append(f"with $s^alpha$ replaced by {definition}")
        return [*parts, _settings(system, free)]
    matrix = "(A - k B K)" if "gain" in free else "(A - B K)" if system.K else "A"
    left = f"{symbol} I" if system.has_one_order else f"diag({symbol})"
    states = plural(len(system.A), "state") + ", an order for each" * (not system.has_one_order)
    return [f"$det({left} - {matrix}) = 0$, {states}", definition, _settings(system, free)]


def _transfer_parts(system: System) -> list[str]:
    """Programs read this text in the JSON field `equation`, so its brackets must stay."""
    transfer = system.closed_tf()
    denominator = transfer.denominator.text(transfer.variable)
    if "*(" not in denominator and denominator.endswith(")"):
        denominator = denominator[1:-1]
    parts = [f"${_cut(denominator)} = 0$"]
    if system.feedback:
        parts.append(f"the closed loop of $G = {_cut(str(system.tf))}$")
    return parts


def _formula_parts(system: System, equation: Equation, free: Collection[str]) -> list[str]:
    """The same for a system with delays, constants, a controller or parameters."""
    operator = system.operators[0]
    # A parameter comes before a key of the same name.
    keys_varied = [name for name in free if name not in equation.nominal]
    if equation.tf is None:
        parts = _state_parts(equation, keys_varied)
    else:
        parts = _function_parts(equation, operator, keys_varied)
    # Keys that hold names are shown as they were written.
    orders = equation.orders[:1] if len(set(equation.orders)) == 1 else equation.orders
    written = {"alpha": orders, "h": (equation.h,), "weight": (equation.weight,)}
    named = {key: values for key, values in written.items() if any(map(names_of, values))}
    named = {key: values for key, values in named.items() if key not in keys_varied}
    needs_no_order = equation.tf and (operator.has_exact_powers or equation.termwise)
    settings = [_settings(system, keys_varied, *named, *["alpha"] * bool(needs_no_order))]
    for key, values in named.items():
        settings.append(f"${_SYMBOLS.get(key, key)} = {', '.join(map(formula_text, values))}$")
    parts, written_in = with_tolerances([*parts, "; ".join(settings)], equation)
    tolerances, places = tolerances_of(equation), entry_places(equation)
    values_text = [
        f"${places[each.name]} = {tolerances[each.name]}$"
        if each.name in places
        else _parameter_text(each)
        for each in equation.parameters
        if each.name not in free and each.name not in written_in
    ]
    if len(values_text) > _MOST_PARAMETERS:
        values_text[_MOST_PARAMETERS:] = [f"and {len(values_text) - _MOST_PARAMETERS} more"]
    return [*parts, *filter(None, [", ".join(values_text)])]


def _parameter_text(parameter: Parameter) -> str:
    low, high = (shortened(exact_text(end), 40) for end in (parameter.low, parameter.high))
    return (
        f"${parameter.name} = {low}$" if low == high else f"${parameter.name}$ from {low} to {high}"
    )


def gain_symbol(equation: Equation | None) -> str:
    """What the varied gain is called: k, unless a parameter has that name."""
    return "gain" if equation and "k" in equation.nominal else "k"


def _function_parts(equation: Equation, operator: Operator, free: Collection[str]) -> list[str]:
    assert equation.tf is not None
    if equation.feedback:
        loop = f"{gain_symbol(equation)} " * ("gain" in free) + (
            "C G" if equation.controller else "G"
        )
        parts = [f"$1 + {loop} = 0$, with $G = {typed_ratio(equation.tf, _cut)}$"]
        if equation.controller:
            parts.append(f"and $C = {typed_ratio(equation.controller, _cut)}$")
    else:
        parts = [f"${_cut(typed_product(in_powers_of_z(equation.loop).bottom))} = 0$"]
    if operator.is_continuous or operator.is_plain_z:
        return parts
    which = "each power $s^alpha$, termwise," if equation.splits_powers else "$s^alpha$"
    return [*parts, f"with {which} replaced by {_definition(operator, 'w(z)', free)}"]


def _state_parts(equation: Equation, free: Collection[str]) -> list[str]:
    operator, has_one_order = equation.operator, len(set(equation.orders)) < 2
    variable = "s" if operator.is_continuous else "z"
    symbol = f"w{'' if has_one_order else '_i'}({variable})"
    left = f"{symbol} {'E' if equation.matrix('E') else 'I'}"
    if not has_one_order:
        left = "E " * bool(equation.matrix("E")) + f"diag({symbol})"
    scaled = f"(A - {gain_symbol(equation)} B K)"
    terms = [scaled if "gain" in free else "(A - B K)" if equation.matrix("K") else "A"]
    for number, (tau, _) in enumerate(equation.delays, 1):
        steps = tau * power(equation.h, -ONE)
        delay = term({DELAY: tau} if operator.is_continuous else {Q: steps})
        terms.append(f"A_{number} {formula_text(delay)}")
    states = plural(len(equation.matrix("A")), "state") + ", an order for each" * (
        not has_one_order
    )
    return [
        f"$det({left} - {_cut(' - '.join(terms))}) = 0$, {states}",
        _definition(operator, symbol, free),
    ]


def equation_field(system: System, *free: str, label: str = "Equation") -> Field:
    """The first lines of every report."""
    return FormulaField.of(label, "\n".join(equation_parts(system, *free)))

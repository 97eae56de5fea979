"""The equation that was analysed, in words and in formulas between dollar signs."""

from exactstab.model.exact.digits import exact_text
from exactstab.model.operators import Operator
from exactstab.model.system import System
from exactstab.report.text.layout import Field, plural, shortened

_LONGEST_FORMULA = 400
_SYMBOLS = {"weight": "a"}


def _cut(formula: str) -> str:
    """Leave out middle terms of a very long formula, whole, so that brackets stay matched."""
    words = [shortened(word, 60) if word.isdigit() else word for word in formula.split(" ")]
    if len(" ".join(words)) <= _LONGEST_FORMULA:
        return " ".join(words)
    return " ".join([*words[:12], "...", *words[-6:]]) if len(words) > 20 else formula


def _definition(operator: Operator, symbol: str, free: str) -> str:
    formula = operator.formula(operator.h != 1 or free == "h", _cut)
    if kind := operator.approximant():
        return f"${symbol}$ = {kind} approximant of ${formula}$"
    return f"${symbol} = {formula}$"


def _settings(system: System, free: str) -> str:
    operator = system.operators[0]
    orders = [operator] if system.has_one_order else system.operators
    shown = {
        key: f"${_SYMBOLS.get(key, key)} = {shortened(exact_text(value), 40)}$"
        for key, value in operator.parameters().items()
    }
    if operator.is_fractional or (operator.takes_order and system.tf):
        listed = [shortened(exact_text(each.alpha), 40) for each in orders]
        values = ", ".join(listed)
        values = (
            values if len(values) <= 60 or len(listed) < 3 else f"{listed[0]}, ..., {listed[-1]}"
        )
        shown["alpha"] = "base order " * (system.tf is not None) + f"$alpha = {values}$"
    name = operator.name()
    if operator.memory:
        shown["memory"] = f"memory $J$ = {operator.memory:,}"
    elif operator.length():
        name += f", {operator.length()}"
    return "; ".join([name, *(text for key, text in shown.items() if key != free)])


def equation_parts(system: System, free: str = "") -> list[str]:
    """The equation, the operator and its settings. `free` names a key that is left to vary."""
    variable = "s" if system.operators[0].is_continuous else "z"
    operator, symbol = system.operators[0], f"w{'' if system.has_one_order else '_i'}({variable})"
    definition = _definition(operator, symbol, free)
    if system.tf is not None:
        transfer = system.closed_tf()
        denominator = transfer.denominator.text(transfer.variable)
        if "*(" not in denominator and denominator.endswith(")"):
            denominator = denominator[1:-1]
        parts = [f"${_cut(denominator)} = 0$"]
        if system.feedback:
            parts.append(f"the closed loop of $G = {_cut(str(system.tf))}$")
        if not (operator.is_continuous or operator.is_plain_z):
            parts.append(f"with $s^alpha$ replaced by {definition}")
        return [*parts, _settings(system, free)]
    matrix = "(A - k B K)" if free == "gain" else "(A - B K)" if system.K else "A"
    left = f"{symbol} I" if system.has_one_order else f"diag({symbol})"
    states = plural(len(system.A), "state") + ", an order for each" * (not system.has_one_order)
    return [f"$det({left} - {matrix}) = 0$, {states}", definition, _settings(system, free)]


def equation_field(system: System, free: str = "") -> Field:
    """The first lines of every report."""
    return "Equation", "\n".join(equation_parts(system, free)).replace("$", "")

"""The equation that was analysed, in words and in formulas between dollar signs."""

from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import ONE
from exactstab.model.operator import Operator, Scheme
from exactstab.model.system import System
from exactstab.model.transfer import power_sum, sum_text
from exactstab.report.text.layout import Field, plural, shortened

_LONGEST_FORMULA = 400


def operator_name(operator: Operator, with_length: bool = True) -> str:
    """A short name such as "NFFD, memory 20"."""
    names = {Scheme.AL_ALAOUI: "Al-Alaoui", Scheme.TUSTIN: "Tustin"}
    name = names.get(operator.scheme, str(operator.scheme))
    if operator.is_forward:
        name = "NFFD" if operator.normalized else "FFD" if operator.memory else "FD"
    elif operator.normalized:
        name = "normalized " + name
    if operator.memory:
        return name + f", memory {operator.memory:,}" * with_length
    if operator.cfe or operator.muir:
        return f"{name}, {'CFE' if operator.cfe else 'Muir'} order {operator.cfe or operator.muir}"
    sampled = operator.degree is None and operator.scheme is not Scheme.CONTINUOUS
    return name + ", infinite memory" * sampled


def _cut(formula: str) -> str:
    """Leave out middle terms of a very long formula, whole, so that brackets stay matched."""
    words = [shortened(word, 60) if word.isdigit() else word for word in formula.split(" ")]
    if len(" ".join(words)) <= _LONGEST_FORMULA:
        return " ".join(words)
    return " ".join([*words[:12], "...", *words[-6:]]) if len(words) > 20 else formula


def _definition(operator: Operator, symbol: str, free: str) -> str:
    scheme = operator.scheme
    body = {
        Scheme.CONTINUOUS: "s^alpha",
        Scheme.DISCRETE: "z",
        Scheme.AL_ALAOUI: "((1+a)/h * (z-1)/(z+a))^alpha",
        Scheme.TUSTIN: "(2/h * (z-1)/(z+1))^alpha",
    }.get(scheme, "(1 - 1/z)^alpha")
    if scheme is Scheme.RATIONAL:
        top, bottom = (
            _cut(sum_text(power_sum((k * ONE, c) for k, c in enumerate(reversed(side))), "z"))
            for side in (operator.w_num, operator.w_den)
        )
        body = f"({top}) / ({bottom})"
    if operator.memory:
        body = f"(1 + {'(1/N) ' * operator.normalized}sum_{{j=1..J}} P_j(alpha) z^-j)"
    if scheme in (Scheme.FORWARD, Scheme.BACKWARD):
        body = "z " * operator.is_forward + body + " / h^alpha" * (operator.h != 1 or free == "h")
    if operator.cfe or operator.muir:
        kind = f"[{operator.cfe}/{operator.cfe}] Pade" if operator.cfe else "Muir"
        return f"${symbol}$ = {kind} approximant of ${body}$"
    return f"${symbol} = {body}$"


def _settings(system: System, free: str) -> str:
    operator, scheme = system.operators[0], system.scheme
    orders = [operator] if system.has_one_order else system.operators
    shown = {}
    if scheme is not Scheme.DISCRETE and (scheme is not Scheme.RATIONAL or system.tf):
        listed = [shortened(exact_text(each.alpha), 40) for each in orders]
        values = ", ".join(listed)
        values = (
            values if len(values) <= 60 or len(listed) < 3 else f"{listed[0]}, ..., {listed[-1]}"
        )
        shown["alpha"] = "base order " * (system.tf is not None) + f"$alpha = {values}$"
    if scheme is Scheme.AL_ALAOUI:
        shown["weight"] = f"$a = {shortened(exact_text(operator.weight), 40)}$"
    if scheme not in (Scheme.CONTINUOUS, Scheme.RATIONAL, Scheme.DISCRETE):
        shown["h"] = f"$h = {shortened(exact_text(operator.h), 40)}$"
    if operator.memory:
        shown["memory"] = f"memory $J$ = {operator.memory:,}"
    name = operator_name(operator, with_length=False)
    return "; ".join([name, *(text for key, text in shown.items() if key != free)])


def equation_parts(system: System, free: str = "") -> list[str]:
    """The equation, the operator and its settings. `free` names a key that is left to vary."""
    variable = "s" if system.scheme is Scheme.CONTINUOUS else "z"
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
        if system.scheme not in (Scheme.CONTINUOUS, Scheme.DISCRETE):
            parts.append(f"with $s^alpha$ replaced by {definition}")
        return [*parts, _settings(system, free)]
    matrix = "(A - k B K)" if free == "gain" else "(A - B K)" if system.K else "A"
    left = f"{symbol} I" if system.has_one_order else f"diag({symbol})"
    states = plural(len(system.A), "state") + ", an order for each" * (not system.has_one_order)
    return [f"$det({left} - {matrix}) = 0$, {states}", definition, _settings(system, free)]


def equation_field(system: System, free: str = "") -> Field:
    """The first lines of every report."""
    return "Equation", "\n".join(equation_parts(system, free)).replace("$", "")

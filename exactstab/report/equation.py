"""The equation that was analysed, in words and symbols."""

from exactstab.model.digits import exact_text
from exactstab.model.numbers import ONE
from exactstab.model.operator import Operator, Scheme
from exactstab.model.system import System
from exactstab.model.transfer import power_sum, sum_text
from exactstab.report.layout import Field, shortened


def operator_name(operator: Operator) -> str:
    """A short name such as "NFFD, memory 20"."""
    names = {Scheme.AL_ALAOUI: "Al-Alaoui", Scheme.TUSTIN: "Tustin"}
    name = names.get(operator.scheme, str(operator.scheme))
    if operator.is_forward:
        name = "NFFD" if operator.normalized else "FFD" if operator.memory else "FD"
    elif operator.normalized:
        name = "normalized " + name
    if operator.memory:
        return f"{name}, memory {operator.memory:,}"
    if operator.cfe or operator.muir:
        return f"{name}, {'CFE' if operator.cfe else 'Muir'} order {operator.cfe or operator.muir}"
    sampled = operator.degree is None and operator.scheme is not Scheme.CONTINUOUS
    return name + ", infinite memory" * sampled


def _formula(operator: Operator) -> str:
    scheme = operator.scheme
    if scheme is Scheme.CONTINUOUS:
        return "s^alpha"
    if scheme is Scheme.DISCRETE:
        return "z"
    if scheme is Scheme.RATIONAL:
        top, bottom = (
            sum_text(power_sum((k * ONE, c) for k, c in enumerate(reversed(side))), "z")
            for side in (operator.w_num, operator.w_den)
        )
        return f"({top}) / ({bottom})"
    if scheme in (Scheme.FORWARD, Scheme.BACKWARD):
        body = "(1 - 1/z)^alpha"
        if operator.memory:
            total = "sum_{j=1..J} P_j(alpha) z^-j"
            body = f"(1 + {'(1/N) ' * operator.normalized}{total})"
        return "z " * operator.is_forward + body + " / h^alpha" * (operator.h != 1)
    body = (
        "((1+a)/h (z-1)/(z+a))^alpha" if scheme is Scheme.AL_ALAOUI else "(2/h (z-1)/(z+1))^alpha"
    )
    if operator.cfe:
        return f"[{operator.cfe}/{operator.cfe}] Pade approximant of {body}"
    return f"Muir approximant of {body}" if operator.muir else body


def _settings(system: System, free: str) -> str:
    operator, scheme = system.operators[0], system.scheme
    orders = [operator] if system.has_one_order else system.operators
    values = {}
    if scheme is not Scheme.DISCRETE and (scheme is not Scheme.RATIONAL or system.tf):
        listed = [shortened(exact_text(each.alpha), 40) for each in orders]
        values["alpha"] = ", ".join(listed[:6]) + f", ... ({len(listed)} orders)" * (
            len(listed) > 6
        )
        values["alpha"] += " (the base order)" * (system.tf is not None)
    if scheme is Scheme.AL_ALAOUI:
        values["weight"] = shortened(exact_text(operator.weight), 40)
    if scheme not in (Scheme.CONTINUOUS, Scheme.RATIONAL, Scheme.DISCRETE):
        values["h"] = shortened(exact_text(operator.h), 40)
    if operator.memory:
        values["memory"] = f"{operator.memory:,}"
    symbols = {"weight": "a", "memory": "J"}
    name = operator_name(operator)
    name = name.split(",")[0] if operator.memory else name
    shown = [f"{symbols.get(key, key)} = {text}" for key, text in values.items() if key != free]
    return "; ".join([name, *shown])


def equation_fields(system: System, free: str = "") -> list[Field]:
    """The first lines of every report. `free` names a key that the report lets vary."""
    variable = "s" if system.scheme is Scheme.CONTINUOUS else "z"
    symbol, lines = f"w({variable})", []
    if system.tf is not None:
        denominator = system.closed_tf().denominator.text(system.tf.variable)
        if denominator.count("(") == 1 and denominator.endswith(")"):
            denominator = denominator[1:-1]
        lines.append(shortened(denominator, 400) + " = 0")
        if system.feedback:
            lines.append(f"the closed loop of G = {shortened(str(system.tf), 400)}")
        if system.scheme not in (Scheme.CONTINUOUS, Scheme.DISCRETE):
            lines.append(f"with s^alpha replaced by w(z) = {_formula(system.operator)}")
    else:
        matrix = "(A - k B K)" if free == "gain" else "(A - B K)" if system.K else "A"
        states = f"{len(system.A)} state{'s' * (len(system.A) > 1)}"
        if system.has_one_order:
            lines.append(f"det({symbol} I - {matrix}) = 0, {states}")
        else:
            lines.append(f"det(diag(w_i({variable})) - {matrix}) = 0, {states}, an order for each")
            symbol = f"w_i({variable})"
        lines.append(f"{symbol} = {shortened(_formula(system.operators[0]), 400)}")
    return [("Equation", "\n".join([*lines, _settings(system, free)]))]

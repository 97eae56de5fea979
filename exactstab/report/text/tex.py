"""Formulas in plain notation, such as `alpha`, `z^(1/2)` and `1.5e-20`, as TeX."""

import re

_SYMBOLS = {
    **{name: f"\\{name} " for name in ("alpha", "beta", "gamma", "lambda", "phi", "pi", "theta")},
    **{name: f"\\{name} " for name in ("det", "arg", "cos", "tan", "log", "exp", "sum", "prod")},
    "<=": "\\le ", ">=": "\\ge ", "+/-": "\\pm ", "*": "\\cdot ", "...": "\\ldots ", "1j": "i",
    "inf": "\\infty ", "diag": "\\mathrm{diag}", "Lambda": "\\Lambda ", "sigma": "\\sigma ",
}  # fmt: skip


def tex(formula: str) -> str:
    """A formula in plain notation as TeX."""
    formula = re.sub(r"[\\$%#&~]", "", formula)
    formula = re.sub(
        r"\^\(([^()]*)\)|\^(-?[0-9.]+(?:e-?\d+)?|-?[A-Za-z]+)",
        lambda m: f"^{{{m[1] or m[2]}}}",
        formula,
    )
    formula = re.sub(r"(?<=\d)e(-?\d+)", r"\\times10^{\1}", formula)
    tokens = r"(?<![\\A-Za-z])[A-Za-z]+|<=|>=|\+/-|\*|\.\.\.|(?<![\d.])1j"
    return re.sub(tokens, lambda match: _SYMBOLS.get(match[0], match[0]), formula).strip()

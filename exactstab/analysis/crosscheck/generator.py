"""Systems that are hard for floating point, each with its proved answer."""

import random
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx

from exactstab.analysis.certify import certify
from exactstab.model.errors import located
from exactstab.model.exact.numbers import HALF, IMAGINARY_UNIT, ONE, ZERO, terms_of
from exactstab.model.finding import Verdict
from exactstab.model.operators import Operator
from exactstab.prover.arithmetic.balls import decimal_point, real_ball
from exactstab.readers import sources
from exactstab.readers.values.scalars import read_integer

_OPERATORS: list[dict[str, Any]] = [
    {"scheme": "forward"},
    {"scheme": "forward", "memory": 0},
    {"scheme": "forward", "memory": 0, "normalized": True},
    {"scheme": "backward"},
    {"scheme": "backward", "memory": 0},
    {"scheme": "al-alaoui", "weight": "1/7"},
    {"scheme": "al-alaoui", "weight": "1/7", "cfe": 0},
    {"scheme": "tustin"},
    {"scheme": "tustin", "cfe": 0},
    {"scheme": "tustin", "muir": 0},
    {"scheme": "continuous"},
    {"scheme": "rational", "w_num": ["3", "-4", "1"], "w_den": ["2", "0", "0"], "alpha": None},
    {"scheme": "discrete", "alpha": None},
]
_KINDS = ("near", "jordan", "near", "on")


def hard_cases(count: int, seed: int = 0) -> Iterator[dict[str, Any]]:
    """Rows with `name`, `system`, `verdict` and `roots_outside`. A seed fixes the rows.

    They cycle through every operator and three kinds: a root 10^-k from the boundary, a Jordan
    block that near, and a root exactly on it.
    """
    with located("count"):
        count = read_integer(count, 1, 10**7)
    rng = random.Random(seed)
    for index in range(count):
        kind, template = _KINDS[index % len(_KINDS)], _OPERATORS[index % len(_OPERATORS)]
        while True:
            keys, label = _draw(rng, kind, template)
            result = certify(sources.system(**keys))
            if result.verdict is not Verdict.UNDECIDED:
                break
        answer = {"verdict": str(result.verdict), "roots_outside": result.roots_outside}
        yield {"name": f"{kind}-{index}{label}", "system": result.system.to_dict()} | answer


def _draw(rng: random.Random, kind: str, template: dict[str, Any]) -> tuple[dict[str, Any], str]:
    keys = {"alpha": Fraction(rng.randint(2, 9 if "cfe" in template else 17), 10)} | template
    for key in keys.keys() & {"memory", "cfe", "muir"}:
        keys[key] = rng.randint(2, 20 if key == "memory" else 5)
    exponent = rng.randint(4, 8) if kind == "jordan" else rng.choice([3, 6, 10, 14, 17, 20, 40])
    if kind == "on":
        re, im = _on_the_contour(rng, keys)
    else:
        with ctx.workprec(64 + 4 * exponent):
            z = acb(0, rng.uniform(0.3, 2.8)).exp() * (
                1 + rng.choice([-1, 1]) * arb(10) ** -exponent
            )
            re, im = decimal_point(
                _value(sources.system(A=0, **keys).operator, z), 4 * exponent + 20
            )
    matrix = _hidden(rng, re, im, copies=rng.randint(2, 4) if kind == "jordan" else 1)
    return keys | {"A": matrix}, f"-1e-{exponent}" * (kind != "on")


def _value(operator: Operator, z: acb) -> acb:
    if operator.degree is not None:
        top, bottom = (side.ball()(z) for side in operator.fraction())
        return top / bottom
    weight = real_ball(operator.weight)
    base = (1 + weight) / real_ball(operator.h) * (z - 1) / (z + weight)
    return base ** real_ball(operator.alpha) * (z if operator.is_forward else 1)


def _on_the_contour(rng: random.Random, keys: dict[str, Any]) -> tuple[Fraction, Fraction]:
    """A rational point of the contour. Sets the period or the order so that there is one."""
    operator = sources.system(A=0, **keys).operator
    if operator.degree is not None:
        keys |= {"h": 1 + operator.weight} if keys["alpha"] else {}
        top, bottom = sources.system(A=0, **keys).operator.fraction()
        z = (IMAGINARY_UNIT * 4 + rng.choice([3, -3])) * Fraction(1, 5)
        parts = terms_of(top(z) / bottom(z))
        return parts.get((), ZERO), parts.get(((-1, HALF),), ZERO)
    if not operator.beta:
        keys["alpha"], size = HALF, Fraction(rng.randint(1, 30), 10)
        return size, size
    keys["h"] = 2 / operator.beta
    return -ONE if operator.is_forward else ONE, ZERO


def _hidden(rng: random.Random, re: Fraction, im: Fraction, copies: int) -> list[list[Fraction]]:
    """A dense real matrix similar to the Jordan block of re ± i·im."""
    size = 2 * copies
    matrix = [[re * (i == j) + (j == i + 2) for j in range(size)] for i in range(size)]
    for i in range(0, size, 2):
        matrix[i][i + 1], matrix[i + 1][i] = -im, im
    for _ in range(2 * size):
        (i, j), factor = rng.sample(range(size), 2), rng.choice([-1, 1])
        matrix[i] = [a + factor * b for a, b in zip(matrix[i], matrix[j])]
        for row in matrix:
            row[j] -= factor * row[i]
    return matrix

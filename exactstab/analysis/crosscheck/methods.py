"""The usual floating-point stability tests, each written as a careful user would write it.

A method returns None where it does not apply, and otherwise whether it finds the system stable,
with a word on why. Nothing here is proved.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from exactstab.analysis.crosscheck import floats
from exactstab.analysis.crosscheck.floats import MOST_MEMORY, MOST_ROOTS, Array
from exactstab.model.operators import Operator
from exactstab.model.system import System

Answer: TypeAlias = tuple[bool, str]
Method: TypeAlias = Callable[[System], Answer | None]


def in_closed_region(pole: Any, alpha: Any, scale: Any, operator: Operator, library: Any) -> bool:
    """The papers' formula, with `scale` = βh/2, in the numbers of `library` (NumPy or mpmath)."""
    if operator.is_plain_z:
        return bool(abs(pole) < 1)
    angle = abs(library.atan2(pole.imag, pole.real))
    beyond = angle > alpha * library.pi / 2
    if operator.is_forward:
        return bool(
            beyond
            and 0 < abs(pole) < (library.cos((library.pi - angle) / (2 - alpha)) / scale) ** alpha
        )
    return bool(
        pole != 0
        and (beyond or (scale and abs(pole) > (library.cos(angle / alpha) / scale) ** alpha))
    )


def closed_formula(system: System) -> Answer | None:
    operator = system.operators[0]
    poles = floats.f_poles(system) if operator.has_region else None
    if poles is None:
        return None
    scale = float(operator.h) * (1 - float(operator.weight)) / (1 + float(operator.weight)) / 2
    bad = sum(
        not in_closed_region(complex(p), float(operator.alpha), scale, operator, _Doubles)
        for p in poles
    )
    return not bad, f"{bad} of {len(poles)} f-poles off the stable region"


class _Doubles:
    atan2, cos, pi = np.arctan2, np.cos, np.pi


def _by_radius(radius: float) -> Answer:
    return radius < 1, f"spectral radius {radius!r}"


def block_companion(system: System) -> Answer | None:
    """Stanisławski and Latawiec (2013, part I, Appendix A)."""
    size, degree = len(system.A), max(operator.degree or 0 for operator in system.operators)
    if not 0 < size * degree <= MOST_ROOTS:
        return None
    tops, bottoms = np.zeros((2, degree + 1, size))
    for i, operator in enumerate(system.operators):
        top, bottom = floats.series(operator)
        tops[: len(top), i], bottoms[: len(top), i] = top, bottom
    A = floats.state_matrix(system)
    first, *later = (np.diag(top) - bottom[:, None] * A for top, bottom in zip(tops, bottoms))
    try:
        head = -np.linalg.solve(first, np.hstack(later))
    except np.linalg.LinAlgError:
        return False, "the recurrence cannot be solved"
    companion = np.vstack([head, np.eye(size * (degree - 1), size * degree)])
    return _by_radius(float(np.abs(np.linalg.eigvals(companion)).max()))


def polynomial_roots(system: System) -> Answer | None:
    """One polynomial for each f-pole, which is far better conditioned than their product."""
    degree = system.operators[0].degree or 0
    poles = floats.f_poles(system) if 0 < degree <= MOST_ROOTS else None
    if poles is None or len(poles) * degree**2 > 2 * MOST_ROOTS**2:
        return None
    top, bottom = floats.series(system.operator)
    if any(top[0] == pole * bottom[0] for pole in poles):
        return False, "the recurrence cannot be solved"
    moduli = (np.abs(np.roots(top - pole * bottom)).max(initial=0) for pole in poles)
    return _by_radius(float(max(moduli, default=0)))


def _on_circle(operator: Operator) -> Callable[[Array], tuple[Array, Array]]:
    """U and V at q = exp(-iθ), for a few angles or for a whole even grid from 0."""
    alpha, weight = float(operator.alpha), float(operator.weight)
    sides = None if operator.degree is None else np.array(floats.series(operator))

    def values(angles: Array) -> tuple[Array, Array]:
        q = np.exp(-1j * angles)
        if sides is None:
            top = ((1 + weight) / float(operator.h) * (1 - q)) ** alpha
            return top, q if operator.is_forward else (1 + weight * q) ** alpha
        if len(angles) > 1:
            return np.fft.fft(sides[0], len(angles)), np.fft.fft(sides[1], len(angles))
        top, bottom = sides @ np.exp(-1j * np.outer(np.arange(sides.shape[1]), angles))
        return top, bottom

    return values


def _turns(function: Callable[[Array], Array], count: int) -> int | None:
    """Turns round 0, with more samples wherever the direction jumps. None if it reaches 0."""
    angles = 2 * np.pi * np.arange(count + 1) / count
    values = function(angles[:-1])
    values = np.append(values, values[0])
    for _ in range(400):
        jumps = np.angle(values[1:] / values[:-1])
        i = int(np.argmax(np.abs(jumps)))
        middle = (angles[i : i + 1] + angles[i + 1]) / 2
        if not values.all() or abs(jumps[i]) < 1 or middle[0] in angles[i : i + 2]:
            break
        angles, values = (
            np.insert(angles, i + 1, middle),
            np.insert(values, i + 1, function(middle)),
        )
    return round(jumps.sum() / (2 * np.pi)) if values.all() else None


def sampled_contour(system: System) -> Answer | None:
    """The winding number of the sampled contour (the same paper, Theorem 7)."""
    degree = max(operator.degree or 0 for operator in system.operators)
    poles, count = floats.f_poles(system), max(2**13, 4 << degree.bit_length())
    if degree > MOST_MEMORY or (poles is None and not 0 < len(system.A) ** 2 * count <= 2**26):
        return None
    operators = [
        _on_circle(each) for each in (system.operators if poles is None else [system.operator])
    ]

    def determinant(angles: Array) -> Array:
        tops, bottoms = (np.array(side).T for side in zip(*(each(angles) for each in operators)))
        A, one = floats.state_matrix(system), np.eye(len(system.A))
        return np.array(
            [np.linalg.slogdet(u * one - v[:, None] * A)[0] for u, v in zip(tops, bottoms)]
        )

    def gap(pole: complex, angles: Array) -> Array:
        top, bottom = operators[0](angles)
        return top - pole * bottom

    functions = [determinant] if poles is None else [partial(gap, pole) for pole in poles]
    turns = [_turns(function, count) for function in functions]
    if None in turns:
        return False, "a sample lies on the contour"
    return not any(turns), f"{sum(abs(each or 0) for each in turns)} roots outside"


def matched_point(pole: complex, operator: Operator) -> tuple[float, float, float]:
    """Stanisławski and Latawiec (2013, part II, §7): (θ, the contour's modulus, the pole's).

    θ is where the contour has the pole's angle. NFFD works on w, starting from the angle of
    infinite memory. FFD works on v = w + 1, starting from the pole's own angle.
    """
    alpha, shift = float(operator.alpha), 0 if operator.normalized else 1
    scale = float(operator.h) ** alpha
    weights, target = floats.series(operator)[0] * scale, pole * scale + shift
    powers, wanted = 1 - np.arange(len(weights)), abs(np.angle(target))

    def contour(theta: float) -> complex:
        return complex(weights @ np.exp(1j * theta * powers) + shift)

    def misfit(theta: float) -> float:
        return float(abs(abs(np.angle(contour(theta))) - wanted))

    start = (2 * wanted - alpha * np.pi) / (2 - alpha) if operator.normalized else wanted
    theta, step = float(np.clip(start, 0, np.pi)), 0.05
    least = misfit(theta)
    while step > 1e-16:  # a compass search, like the paper's fminsearch in one variable
        value, trial = min((misfit(t), t) for t in np.clip([theta - step, theta + step], 0, np.pi))
        theta, least, step = (trial, value, step) if value < least else (theta, least, step / 2)
    return float(theta), abs(contour(theta)), abs(target)


def minimisation(system: System) -> Answer | None:
    operator = system.operators[0]
    poles = (
        floats.f_poles(system)
        if operator.is_forward and 0 < (operator.memory or 0) <= 2**17
        else None
    )
    if poles is None or not len(poles):
        return None
    points = [matched_point(complex(pole), operator) for pole in poles]
    theta, limit, modulus = max(points, key=lambda point: point[2] - point[1])
    return modulus < limit, f"angle {theta:.4f}, {modulus:.5f} against {limit:.5f}"


METHODS: dict[str, Method] = {
    "closed formula": closed_formula,
    "block companion": block_companion,
    "numpy.roots": polynomial_roots,
    "sampled contour": sampled_contour,
    "minimisation": minimisation,
}

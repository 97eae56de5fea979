"""Where roots seem to be, by Newton's method in floating point. Nothing here is trusted."""

from math import log, pi
from typing import Any

import numpy as np

from exactstab.prover.roots.factors import Factor

# For each attempt: the largest |log |v|| of a seed, and how many seeds lie on each ray.
ATTEMPTS = ((10, 30), (16, 150), (60, 400), (600, 600))
_ANGLES = np.array([0.02, 0.9, pi / 2, 2.0, 2.6, 3.1])
_STEPS = 60
_MOST_FOR_EIGENVALUES = 200


def propose(factor: Factor, attempt: int, known: list[complex]) -> list[complex]:
    """Values of v that are not `known`. A real factor's are in the upper half plane."""
    with np.errstate(all="ignore"):
        points = _polynomial_roots(factor) if attempt == 0 else None
        if points is not None:
            return _distinct(factor, points, np.zeros(len(points)), known)
        repelling = known + [v.conjugate() for v in known if factor.is_real and v.imag]
        seeds = _seeds(factor, attempt)
        return _distinct(factor, *_newton(factor, seeds, np.array(repelling)), known)


def _polynomial_roots(factor: Factor) -> Any:
    poly = factor.polynomial
    if poly is None or poly.degree() > _MOST_FOR_EIGENVALUES:
        return None
    coefficients = np.array([0 if c.contains(0) else complex(c) for c in poly.coeffs()])
    if not np.isfinite(coefficients).all():
        return None
    return np.log(np.roots(coefficients.real if factor.is_real else coefficients) + 0j)


def _seeds(factor: Factor, attempt: int) -> Any:
    span, count = ATTEMPTS[attempt]
    in_z = factor.plane.in_z
    sizes = np.exp(np.linspace(-span, log(pi) if in_z else span, count))
    groups = [np.outer(sizes, np.exp(1j * _ANGLES)).ravel()]
    if in_z:
        angles = np.linspace(0.02, 3.13, count // 3)
        groups.append(np.add.outer([-3, -1, -0.2, 0, 0.5, 3], 1j * angles).ravel())
    if factor.is_singular_at_minus_one:
        gaps = np.geomspace(1e-13, 1, count)
        groups.append(1j * pi + np.outer(gaps, np.exp(-1j * _ANGLES[:4])).ravel())
    if factor.reach > in_z:
        chain = (np.arange(count * (1 + attempt)) + 0.3) * pi / factor.reach
        heights = np.concatenate([chain[chain < pi] if in_z else chain, sizes[sizes > chain[-1]]])
        depths = np.array([0, 3, 9, 20, 36][: 3 + 2 * (factor.reach > 100)]) / factor.reach
        groups.append(np.add.outer(-depths, 1j * heights).ravel())
    seeds = np.concatenate(groups)[:: 1 + factor.size**2 // 150]
    if factor.size > 3:
        seeds = np.concatenate([seeds, _linearised(factor, attempt)])
    return seeds if factor.is_real else np.concatenate([seeds, seeds.conj()])


def _linearised(factor: Factor, attempt: int) -> Any:
    """The least stable eigenvalues of the matrix's tangents at a few points."""
    sizes = np.geomspace(0.01, 3 if factor.plane.in_z else 100, 12 + 5 * attempt)
    points = np.outer(sizes, np.exp([0.3j, 1.5j])).ravel()
    found = [np.zeros(0, complex)]
    for v, here, ahead in zip(points, factor.floats(points), factor.floats(points * (1 + 1e-6))):
        try:
            moves = np.linalg.eigvals(np.linalg.solve((ahead - here) * 1e6, here))
        except np.linalg.LinAlgError:
            continue
        found.append(v * (1 - moves[abs(moves) < 0.7]))
    seeds = np.concatenate(found)
    return seeds[np.argsort(-seeds.real)][: (1 + attempt) * (factor.size + 20)]


def _newton(factor: Factor, points: Any, repelling: Any) -> tuple[Any, Any]:
    """The ends of the paths, and their last relative steps. Steps are taken in log v."""
    last = np.full(len(points), np.inf)
    for _ in range(_STEPS):
        active = np.flatnonzero(last > np.maximum(1e-13 * _room(factor, points), 1e-16))
        if not len(active):
            break
        v = points[active]
        step = _step(factor, v)
        if len(repelling):
            step /= 1 - step * (1 / (v[:, None] - repelling)).sum(axis=1)
        move = step / v
        last[active] = abs(move)
        points[active] = _wrapped(factor, v * np.exp(-move / np.maximum(abs(move), 1)))
    return points, last


def _room(factor: Factor, v: Any) -> Any:
    """The share of |v| over which the function is nearly straight."""
    room = 1 / np.maximum(1, abs(v) * factor.reach)
    return np.minimum(room, abs(1 + np.exp(v))) if factor.is_singular_at_minus_one else room


def _step(factor: Factor, v: Any) -> Any:
    """F/F', by a difference."""
    h = v * np.maximum(1e-7 * _room(factor, v), 1e-15)
    matrices = factor.floats(np.concatenate([v, v + h]))
    if factor.size == 1:
        here, ahead = matrices.reshape(2, -1)
    else:
        signs, logs = (part.reshape(2, -1) for part in np.linalg.slogdet(matrices))
        here, ahead = signs * np.exp(logs - logs.max(axis=0))
    return h * here / (ahead - here)


def _wrapped(factor: Factor, v: Any) -> Any:
    return v - 2j * pi * np.round(v.imag / (2 * pi)) if factor.plane.in_z else v


def _distinct(factor: Factor, points: Any, last: Any, known: list[complex]) -> list[complex]:
    """One point for each root. Paths end less sharply at a multiple root."""
    kept = list(known)
    sizes = abs(points)
    has_ended = (last < 1e-4 * _room(factor, points)) & (sizes > 0) & (sizes < 1e300)
    points, last = points[has_ended], last[has_ended]
    for index in np.argsort(last):
        v = complex(points[index])
        v = complex(v.real, abs(v.imag)) if factor.is_real else v
        blur = abs(v) * max(1e-10 * _room(factor, v), 100 * last[index], 1e-15)
        if not kept or abs(np.array(kept) - v).min() > blur:
            kept.append(v)
    return kept[len(known) :]

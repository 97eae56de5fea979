"""Reference cases, random systems, and oracles that share no code with the package."""

import json
from fractions import Fraction
from pathlib import Path

import mpmath as mp
import pytest

import exactstab as es

ROOT = Path(__file__).parent.parent
EXAMPLE_6 = {"A": [["0.6", "-1.45"], ["1", "-1"]], "alpha": "0.77"}


def cases(*names):
    """The rows of the case files, as pytest parameters."""
    lines = "".join((ROOT / f"tests/cases/{name}.jsonl").read_text() for name in names)
    return [pytest.param(row, id=row["name"]) for row in map(json.loads, lines.splitlines())]


def proved(keys, **options):
    """(verdict, roots outside) for the system, once the checker has accepted the proof."""
    result = es.certify(es.system(**keys), **options)
    if result.verdict != "undecided":
        claim = es.check(result.proof, result.system).claim
        assert claim == {"verdict": result.verdict, "roots_outside": result.roots_outside}
    return result.verdict, result.roots_outside


def decimal(rng, low, high, places=2):
    return Fraction(rng.randint(round(low * 10**places), round(high * 10**places)), 10**places)


def random_matrix(rng, size, scale=1):
    return [[decimal(rng, -scale, scale) for _ in range(size)] for _ in range(size)]


def random_operator(rng, finite=None):
    """The keys of a random operator with an order; `finite` fixes which sort."""
    finite = rng.random() < 0.5 if finite is None else finite
    schemes = ["forward", "forward", "backward", "al-alaoui", "tustin"] + ["continuous"] * (
        not finite
    )
    keys = {
        "scheme": rng.choice(schemes),
        "alpha": rng.choice([1, *[decimal(rng, 0.05, 1.95)] * 9]),
    }
    if keys["scheme"] != "continuous":
        keys["h"] = rng.choice([1, 1, Fraction(1, 2), 2, Fraction(3, 10)])
    if keys["scheme"] == "al-alaoui":
        keys["weight"] = rng.choice([0, Fraction(1, 7), Fraction(7, 10), 1])
    if finite and keys["scheme"] in ("forward", "backward"):
        keys |= {"memory": rng.randint(1, 12), "normalized": rng.random() < 0.5}
    elif finite:
        keys[rng.choice(["cfe", "muir"]) if keys["scheme"] == "tustin" else "cfe"] = rng.randint(
            1, 6
        )
    return keys


def hidden(rng, matrix):
    """A similar matrix, made dense by integer row and column operations."""
    matrix, size = [list(row) for row in matrix], len(matrix)
    for _ in range(3 * size * (size > 1)):
        (i, j), factor = rng.sample(range(size), 2), rng.choice([-1, 1])
        matrix[i] = [a + factor * b for a, b in zip(matrix[i], matrix[j])]
        for row in matrix:
            row[j] -= factor * row[i]
    return matrix


def block_diagonal(*blocks):
    size, rows = sum(map(len, blocks)), []
    for block in blocks:
        before = len(rows)
        rows += [[0] * before + list(row) + [0] * (size - before - len(row)) for row in block]
    return [[Fraction(entry) for entry in row] for row in rows]


def real(value):
    value = Fraction(value)
    return mp.mpf(value.numerator) / value.denominator


def exact(value):
    """An mpmath real as a Fraction of all its working digits."""
    return Fraction(mp.nstr(value, mp.mp.dps))


def rotation(value):
    """A real matrix with the eigenvalues `value` and its conjugate."""
    re, im = exact(mp.re(value)), exact(mp.im(value))
    return [[re, -im], [im, re]]


def series_of(keys):
    """A finite operator as coefficient lists (U, V) in ascending powers of q, by mpmath."""
    alpha, h, scheme = real(keys["alpha"]), real(keys.get("h", 1)), keys.get("scheme", "forward")
    if "memory" in keys:
        weights = [(-1) ** j * mp.binomial(alpha, j) for j in range(1, keys["memory"] + 1)]
        norm = -sum(weights) if keys.get("normalized") else 1
        top = [c / h**alpha for c in [1] + [weight / norm for weight in weights]]
        return top, [0, 1] if scheme == "forward" else [1]
    a = real(keys.get("weight", 1))
    gain = ((1 + a) / h) ** alpha
    if "muir" in keys:
        sides = []
        for order in (alpha, -alpha):
            f = [mp.mpf(1)]
            for n in range(1, keys["muir"] + 1):
                f = [x - (order / n if n % 2 else 0) * y for x, y in zip([*f, 0], [0, *f[::-1]])]
            sides.append(f)
        return [gain * c for c in sides[0]], sides[1]
    order = 1 if alpha == 1 else keys["cfe"]
    taylor = [
        sum(
            (-1) ** j * mp.binomial(alpha, j) * mp.binomial(-alpha, k - j) * a ** (k - j)
            for j in range(k + 1)
        )
        for k in range(2 * order + 1)
    ]
    top, bottom = mp.pade(taylor, order, order)
    return [gain * c for c in top], bottom


def operator_at(keys, z):
    """w(z) by mpmath. The continuous scheme is taken at s = (z - 1) / (z + 1)."""
    q, scheme = 1 / mp.mpc(z), keys.get("scheme", "forward")
    alpha, h = real(keys["alpha"]), real(keys.get("h", 1))
    if keys.get("memory", 0) > 200:
        last = keys["memory"] + 1
        lead = mp.gammaprod([last - alpha], [-alpha, last + 1])
        # The tail as an integral along a ray on which its integrand decays without oscillating.
        tail = mp.quad(
            lambda t: mp.exp(-t) * (-mp.expm1(-t / (last - alpha))) ** alpha
            / (1 - q * mp.exp(-t / (last - alpha))),
            [0, 0.001, 0.1, 1, 4, 16, 64, 256, mp.inf],
        ) / (last - alpha) / mp.beta(last - alpha, alpha + 1)  # fmt: skip
        total = (1 - q) ** alpha - lead * q**last * tail
        if keys.get("normalized"):
            total = 1 + (total - 1) / (1 - mp.gammaprod([last - alpha], [1 - alpha, last]))
        return total / h**alpha / (q if scheme == "forward" else 1)
    if keys.keys() & {"memory", "cfe", "muir"}:
        top, bottom = series_of(keys)
        return mp.polyval(top[::-1], q) / mp.polyval(bottom[::-1], q)
    if scheme == "continuous":
        return ((1 - q) / (1 + q)) ** alpha
    a = real(keys.get("weight", scheme == "tustin"))
    return ((1 + a) / h * (1 - q) / (1 + a * q)) ** alpha / (q if scheme == "forward" else 1)


def roots_outside_by_mpmath(keys, eigenvalue):
    """How many roots of w(z) = eigenvalue lie outside, for a short finite operator."""
    top, bottom = series_of(keys)
    size = max(len(top), len(bottom))
    top, bottom = ([*side, *[0] * (size - len(side))] for side in (top, bottom))
    in_z = [u - eigenvalue * v for u, v in zip(top, bottom)]
    while not in_z[-1]:
        in_z.pop()
    return sum(abs(z) > 1 for z in mp.polyroots(in_z, maxsteps=500, extraprec=400))

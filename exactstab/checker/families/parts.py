"""A family's function as the parts that are tested, each rewritten as its hint says."""

from typing import Any, NamedTuple

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.building import Function
from exactstab.checker.formulas.ring import ONE, ZERO, Atom, Q, S, Scalar, power, term
from exactstab.checker.kernel.exact import Number, is_nonzero
from exactstab.checker.kernel.hints import integer, keyed, listed, require
from exactstab.checker.kernel.matrices import Matrix
from exactstab.checker.rules.reductions import balanced, by_minors, diagonal_blocks


class Part(NamedTuple):
    rows: Matrix
    times: int
    terms: list[Any]
    hull: Any = None
    """The parameters whose vertices the cells with the hint `hull` go through."""
    ray: Any = None
    """The name and the origin of the ray along which the cells with the hint `ray` go."""

    @property
    def value(self) -> Scalar:
        require(len(self.rows) == 1, "the part is a determinant")
        return self.rows[0][0]


def parts_of(whole: Function, states: Any, hints: Any) -> list[Part]:
    """The factors, or the diagonal blocks, each rewritten as its hint says."""
    factors = whole.factors
    if states is None:  # A number other than 0 has no roots.
        factors = [(rows, times) for rows, times in factors if not _is_unit(rows)]
    else:
        ((matrix, _),) = factors
        factors = [(block, 1) for _, block in diagonal_blocks(matrix, states)]
    parts = []
    for (rows, times), hint in zip(factors, listed(hints, len(factors), len(factors))):
        keyed(hint, {"terms"}, frozenset(["shifts", "rewrite", "hull", "ray"]))
        if "shifts" in hint:
            rows = balanced(rows, hint["shifts"])
        for name in listed(hint.get("rewrite", []), 0, 2):
            # Under Tustin's rule it matters how a part is written, and not only what its value is.
            require(whole.is_bounded or name != "sigma", "an unbounded part is rewritten in σ")
            rows = [[_REWRITINGS[name](rows)]]
        terms = listed(hint["terms"], 2, 2)
        parts.append(Part(rows, times, terms, hint.get("hull"), hint.get("ray")))
    return parts


def _is_unit(rows: Matrix) -> bool:
    return len(rows) == 1 and isinstance(rows[0][0], Number) and is_nonzero(rows[0][0])


def _by_whole_powers(value: Scalar) -> dict[int, Scalar]:
    """What multiplies each q^k. It keeps the part of an exponent of q that holds names."""
    parts: dict[int, Scalar] = {}
    for exponent, coefficient in ring.by_powers(ring.multiplied_out(value), Q).items():
        k = integer(int(ring.terms_of(exponent).get(frozenset(), ZERO)), 0, 64)
        parts[k] = parts.get(k, ZERO) + coefficient * term({Q: exponent + -k})
    return parts


def _in_sigma(rows: Matrix) -> Scalar:
    """The same polynomial in q = (1 - σ)/(1 + σ), over one denominator."""
    ((value,),) = rows
    parts, sigma = _by_whole_powers(value), term({S: ONE})
    degree = max(parts)
    terms = (
        power(1 + sigma * -1, ONE * k) * power(1 + sigma, ONE * (degree - k)) * coefficient
        for k, coefficient in parts.items()
    )
    return ring.multiplied_out(ring.total(terms)) * term({Atom("group", 1 + sigma): -ONE * degree})


_REWRITINGS = {"minors": by_minors, "sigma": _in_sigma}

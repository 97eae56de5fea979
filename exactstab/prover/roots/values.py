"""Formulas off the boundary, as functions of v: that is s, or log z in discrete time.

Powers are the principal ones. In discrete time the atom s stands for σ/(1 + βσ), whose negative
values are the operator's true cut; `factors` has rewritten the formulas so.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_poly, acb_series, ctx

from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import Atom, Monomial, Q, S, Scalar
from exactstab.model.formulas.values import ball_of
from exactstab.prover.arithmetic.balls import excludes_zero, sign
from exactstab.prover.roots.memories import WRITTEN_OUT, Memory


class NoValue(Exception):
    """The formula is not shown to be analytic there, or is no polynomial."""


class Plane(NamedTuple):
    in_z: bool
    beta: Scalar


@lru_cache(maxsize=256)
def _memory(atom: Atom, bits: int) -> Memory:
    return Memory(atom)


@lru_cache(maxsize=1024)
def _terms(value: Scalar, bits: int) -> list[tuple[Monomial, acb]]:
    return [(monomial, ball_of(c)) for monomial, c in ring.by_varying(value).items()]


class Values(ABC):
    """The walk through a formula. A subclass says what its values are."""

    def __init__(self, plane: Plane) -> None:
        self.plane = plane
        self._bases: dict[Atom, Any] = {}

    @abstractmethod
    def number(self, value: acb) -> Any: ...

    @abstractmethod
    def variable(self, atom: Atom) -> Any:
        """The atom s or q."""

    @abstractmethod
    def memory(self, memory: Memory) -> Any: ...

    @abstractmethod
    def apply(self, function: str, value: Any) -> Any:
        """exp, log or reciprocal."""

    def of(self, value: Scalar) -> Any:
        total = self.number(acb(0))
        for monomial, coefficient in _terms(value, ctx.prec):
            total = total + self.monomial(monomial) * self.number(coefficient)
        return total

    def monomial(self, monomial: Monomial) -> Any:
        product = self.number(acb(1))
        for atom, exponent in monomial:
            product = product * self._power(atom, exponent)
        return product

    def _power(self, atom: Atom, exponent: Scalar) -> Any:
        if atom.kind == "decay":
            return self.apply("exp", self._power(S, atom.argument) * self.of(-exponent))
        if atom not in self._bases:
            self._bases[atom] = self._base(atom)
        base = self._bases[atom]
        if not (isinstance(exponent, Fraction) and exponent.denominator == 1):
            return self.apply("exp", self.apply("log", base) * self.of(exponent))
        base = base if exponent > 0 else self.apply("reciprocal", base)
        result = base
        for bit in bin(abs(int(exponent)))[3:]:
            result = result * result * base if bit == "1" else result * result
        return result

    def _base(self, atom: Atom) -> Any:
        if atom.kind == "memory":
            return self.memory(_memory(atom, ctx.prec))
        return self.of(atom.argument) if atom.kind == "group" else self.variable(atom)

    def _bent(self, y: Any) -> Any:
        """σ/(1 + βσ), from y = 1 - q."""
        return y * self.apply("reciprocal", y * self.of(self.plane.beta - 1) + 2)


class Floats(Values):
    """Unproved values at an array of points."""

    def __init__(self, plane: Plane, points: Any) -> None:
        super().__init__(plane)
        self.points = points

    def number(self, value: acb) -> complex:
        return complex(value)

    def variable(self, atom: Atom) -> Any:
        if atom == Q:
            return np.exp(-self.points)
        return self._bent(-np.expm1(-self.points)) if self.plane.in_z else self.points

    def memory(self, memory: Memory) -> Any:
        return memory.floats(self.points)

    def apply(self, function: str, value: Any) -> Any:
        functions: dict[str, Callable[[Any], Any]] = {
            "exp": np.exp,
            "log": np.log,
            "reciprocal": np.reciprocal,
        }
        return functions[function](value)


class Jets(Values):
    """The first Taylor coefficients, at every point of a ball."""

    def __init__(self, plane: Plane, ball: acb, terms: int) -> None:
        super().__init__(plane)
        self.terms = terms
        self.v: Any = acb_series([ball, 1], prec=terms)

    def number(self, value: acb) -> Any:
        return acb_series([value], prec=self.terms)

    def variable(self, atom: Atom) -> Any:
        if not self.plane.in_z:
            return self.v
        q = (-self.v).exp()
        return q if atom == Q else self._bent(1 - q)

    def memory(self, memory: Memory) -> Any:
        q = self.variable(Q)
        change = acb_series([0, *(q[k] for k in range(1, self.terms))], prec=self.terms)
        total = self.number(acb(0))
        for coefficient in reversed(memory.taylor(q[0], self.terms)):
            total = total * change + coefficient
        return total

    def apply(self, function: str, value: Any) -> Any:
        if function == "exp":
            return value.exp()
        if function == "reciprocal" and excludes_zero(value[0]):
            return value.inv()
        if function == "log" and (sign(value[0].real) > 0 or sign(value[0].imag)):
            return value.log()
        raise NoValue


class Polynomials(Values):
    """Polynomials in q. Any other formula raises NoValue."""

    def number(self, value: acb) -> acb_poly:
        return acb_poly([value])

    def variable(self, atom: Atom) -> acb_poly:
        if atom != Q:
            raise NoValue
        return acb_poly([0, 1])

    def memory(self, memory: Memory) -> acb_poly:
        if memory.length > WRITTEN_OUT:
            raise NoValue
        return memory.polynomial()

    def apply(self, function: str, value: Any) -> Any:
        raise NoValue

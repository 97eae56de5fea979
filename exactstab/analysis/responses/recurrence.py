"""The time recurrence U(q) x = V(q) (Ax + Bu), in floats, exact rationals or balls.

Nothing happened before t = 0, so the memory in use starts short and grows to its full length.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat
from numpy.typing import NDArray

from exactstab.model import limits
from exactstab.model.coefficients import binomials, difference_weights, normalizer
from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ONE, to_fmpq
from exactstab.model.formulas.equation import Entries, Equation
from exactstab.model.formulas.ring import Formula, Scalar, is_real, power
from exactstab.model.formulas.values import ball_of
from exactstab.model.operators import Operator
from exactstab.prover.circle.series import Series
from exactstab.prover.circle.settings import Settings
from exactstab.runtime.progress import progress

Array: TypeAlias = NDArray[Any]
Inputs: TypeAlias = Callable[[int, Callable[[], Array]], Array]
"""u(t) from t and, for explicit schemes, a function that predicts x(t+1) without it."""

UNSOLVABLE = "the recurrence cannot be solved for its newest state"


class Plant(NamedTuple):
    """E·W x = A x + Σ A_k x(t - k) + B u and y = C x + D u, with the state feedback K closed."""

    A: Entries
    B: Entries
    C: Entries
    D: Entries
    K: Entries = ()
    E: Entries = ()
    delays: tuple[tuple[int, Entries], ...] = ()
    """Each lag k, in steps and at least 1, with its A_k."""

    @staticmethod
    def of(equation: Equation) -> "Plant":
        """For state equations without names."""
        A, B, C, D, K, E = (np.array(equation.matrix(key), dtype=object) for key in "ABCDKE")
        delays = [(lag_of(tau, equation.h), matrix) for tau, matrix in equation.delays]
        A = sum((np.array(matrix, dtype=object) for lag, matrix in delays if not lag), A)
        if K.size:
            A, C = A - B @ K, C - D @ K if D.size else C
        B = B if B.size else A[:, :0]
        matrices: list[Any] = [tuple(map(tuple, matrix)) for matrix in (A, B, C, D, K, E)]
        return Plant(*matrices)._replace(delays=tuple(delay for delay in delays if delay[0]))


def lag_of(tau: Scalar, h: Scalar) -> int:
    """A delay in steps. The readers guarantee that it is a whole number of them."""
    steps = tau * power(h, -ONE)
    assert isinstance(steps, Fraction)
    return int(steps)


class Arithmetic:
    """One of "float", "exact" and "ball". Balls have the working precision."""

    def __init__(self, name: str) -> None:
        self.name = name

    def number(self, value: Scalar) -> Any:
        if self.name == "exact":
            if not isinstance(value, Fraction):
                raise InputError(
                    "arithmetic: an entry or h^alpha is not rational; use ball or float"
                )
            return to_fmpq(value)
        if not is_real(value):
            if self.name == "ball":
                raise InputError("arithmetic: complex entries are simulated in floating point only")
            return complex(ball_of(value) if isinstance(value, Formula) else value)
        return self.rounded(ball_of(value).real)

    def rounded(self, value: arb | fmpq) -> Any:
        return float(value) if self.name == "float" else value

    def array(self, matrix: Entries) -> Array:
        rows = [[self.number(entry) for entry in row] for row in matrix]
        return np.array(rows, dtype=None if self.name == "float" else object)

    def inverse(self, matrix: Array) -> Array:
        try:
            if self.name == "float":
                return np.linalg.inv(matrix)
            exact = (fmpq_mat if self.name == "exact" else arb_mat)(matrix.tolist())
            return np.array(exact.inv().tolist(), dtype=object)
        except (np.linalg.LinAlgError, ZeroDivisionError):
            raise InputError(UNSOLVABLE) from None

    def series(self, operator: Operator, last: int) -> tuple[list[Any], list[Any]]:
        """The coefficients of U and V in powers of q, up to q^last at most."""
        degree = operator.degree
        if degree is not None and operator.is_short_fraction:
            top, bottom = (
                [self.number(p[degree - j]) for j in range(degree + 1)] for p in operator.fraction()
            )
            return top, bottom
        alpha: Any = to_fmpq(operator.alpha)
        norm: Any
        if self.name == "exact":
            gain, norm = self.number(operator.gain()), fmpq(1)
            if operator.normalized and degree:
                if degree > 5 * limits.POLYNOMIAL_DEGREE:
                    raise InputError("arithmetic: N is too long for exact rationals; use ball")
                norm = normalizer(alpha, degree)
        else:
            alpha, gain = arb(alpha), Settings(operator).gain
            norm = 1 - Series(operator.alpha, degree or 1).at_one if operator.normalized else arb(1)
        later = difference_weights(alpha, min(last, degree or last))[1:]
        top, bottom = [gain] + [gain * weight / norm for weight in later], [alpha * 0 + 1]
        if operator.is_forward:
            bottom.insert(0, alpha * 0)
        elif operator.weight:
            weight = alpha * 0 + to_fmpq(operator.weight)
            bottom = [c * weight**j for j, c in enumerate(binomials(alpha, last))]
        return list(map(self.rounded, top)), list(map(self.rounded, bottom))


def _as_columns(series: list[list[Any]], dtype: np.dtype[Any]) -> Array:
    """One column for each series. Those of a lower degree are filled up with zeros."""
    zero = series[0][0] * 0
    return np.array(list(zip_longest(*series, fillvalue=zero)), dtype=dtype)


class Recurrence:
    def __init__(
        self,
        plant: Plant,
        operators: tuple[Operator, ...],
        steps: int,
        arithmetic: Arithmetic,
    ) -> None:
        self.A, self.B, self.steps = arithmetic.array(plant.A), arithmetic.array(plant.B), steps
        self.delays = [(lag, arithmetic.array(matrix)) for lag, matrix in plant.delays]
        if plant.E:
            inverse = arithmetic.inverse(arithmetic.array(plant.E))
            self.A, self.B = inverse @ self.A, inverse @ self.B
            self.delays = [(lag, inverse @ matrix) for lag, matrix in self.delays]
        with ctx.workprec(max(ctx.prec, 96)):
            by_operator = {each: arithmetic.series(each, steps + 1) for each in set(operators)}
        self.U, self.V = (
            _as_columns([by_operator[each][side] for each in operators], self.A.dtype)
            for side in (0, 1)
        )
        self.solver = arithmetic.inverse(np.diag(self.U[0]) - self.V[0][:, None] * self.A)

    def run(self, start: Array, inputs: Inputs) -> tuple[Array, Array]:
        """The states and the inputs for t = 0..steps. x(0) is `start` plus the effect of u(0)."""
        x = np.zeros((self.steps + 1, len(start)), dtype=np.result_type(self.A, self.B, start))
        force, u, explicit = np.zeros_like(x), [], all(value == 0 for value in self.V[0])

        def history(t: int) -> Array:
            total = start * 0
            for weights, past in ((self.V, force), (-self.U[: t + 1], x)):
                length = min(t, len(weights) - 1)
                if length:
                    total = total + (weights[1 : length + 1] * past[t - length : t][::-1]).sum(
                        axis=0
                    )
            return total

        for t in range(self.steps + 1):
            if t % 256 == 0:
                progress("simulating", t / (self.steps + 1))
            x[t] = self.solver @ history(t) if t else start
            force[t] = self.A @ x[t]
            u.append(inputs(t, partial(lambda k: self.solver @ history(k), t + 1)))
            push = self.B @ u[-1]
            push = sum((A @ x[t - lag] for lag, A in self.delays if lag <= t), push)
            if np.iscomplexobj(push) and not np.iscomplexobj(x):
                x, force = x.astype(complex), force.astype(complex)
            if not explicit:
                x[t] += self.solver @ (self.V[0] * push)
            force[t] = self.A @ x[t] + push
        return x, np.array(u)

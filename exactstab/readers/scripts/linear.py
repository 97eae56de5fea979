"""The linear systems of a script, how they are connected, and their keys.

Transfer functions have the algebra of the key `tf`: no zero ever cancels a pole.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias, cast

from flint import acb, ctx, fmpq, fmpq_poly

from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas.ring import (
    Atom,
    Q,
    S,
    Scalar,
    is_real,
    is_whole,
    term,
    terms_of,
    total,
)
from exactstab.model.formulas.text import factors_text, formula_text
from exactstab.model.formulas.values import sign_of
from exactstab.model.notes import note
from exactstab.readers.scripts import arrays
from exactstab.readers.scripts.arithmetic import Arithmetic, weight
from exactstab.readers.scripts.arrays import Array
from exactstab.readers.text.formulas import parse_quotient
from exactstab.readers.text.quotients import Factored, Quotient

UNSPECIFIED = -ONE
"""MATLAB's sample time of a discrete model that has none. A continuous one has 0."""


@dataclass(frozen=True)
class Transfer:
    quotient: Quotient
    period: Scalar = ZERO
    loop: Quotient | None = None
    """L, if this is a closed loop with the characteristic equation 1 + L = 0."""

    @property
    def atoms(self) -> list[Atom]:
        return [*self.quotient.top.powers, *self.quotient.bottom.powers]


@dataclass(frozen=True)
class StateSpace:
    A: Array
    B: Array
    C: Array
    D: Array
    period: Scalar = ZERO
    loop: StateSpace | None = None
    """The open loop, if this is what u = -y makes of it."""


Linear: TypeAlias = Transfer | StateSpace


@dataclass(frozen=True)
class Coefficients:
    """A result of `tfdata`. The toolbox chooses its scale, so only `tf` can use it."""

    system: Transfer
    is_top: bool


def constant(gain: Scalar) -> Quotient:
    return Quotient(Factored(gain))


def variable(period: Scalar) -> Quotient:
    """s, or z if there is a period."""
    return Quotient(Factored(ONE, {Q: -ONE} if period else {S: ONE}))


def polynomial(exact: Arithmetic, coefficients: list[Scalar], period: Scalar) -> Quotient:
    """From the coefficients of the falling powers of s or z."""
    exact.spend(10 * sum(map(weight, coefficients)))
    atom, direction = (Q, -1) if period else (S, 1)
    terms = (c * term({atom: Fraction(direction * k)}) for k, c in enumerate(coefficients[::-1]))
    return Quotient(Factored.of(total(terms)))


def _expansion_work(*quotients: Quotient) -> int:
    """About the work of multiplying them out."""
    sides = [side for quotient in quotients for side in (quotient.top, quotient.bottom)]
    size = sum(weight(side.gain) for side in sides)
    for atom, times in (power for side in sides for power in side.powers.items()):
        repeats = abs(int(times)) + 1 if isinstance(times, Fraction) else 1
        size += weight(atom.inner) * repeats if atom.kind == "group" else 1
    return 50 + size * size // 10


def added(exact: Arithmetic, left: Quotient, right: Quotient) -> Quotient:
    """A term that is zero brings no integrator: Kp + Ki/s with Ki = 0 is a gain."""
    for zero, other in ((left, right), (right, left)):
        if not zero.top.gain and zero.bottom.powers.keys() <= {S}:
            return other
    exact.spend(_expansion_work(left, right))
    return left.plus(right, exact.values)


def divided(exact: Arithmetic, top: Quotient, bottom: Quotient) -> Quotient:
    if not bottom.top.gain:
        raise InputError("division by zero")
    return top.over(bottom, exact.values)


def as_transfer(exact: Arithmetic, value: Linear | Array) -> Transfer:
    """The denominator of state equations is det(sI - A), so every mode stays."""
    if isinstance(value, Transfer):
        return value
    if (value if isinstance(value, Array) else value.D).size != 1:
        raise InputError("transfer functions with several inputs or outputs are not followed")
    if isinstance(value, Array):
        return Transfer(constant(value.scalar))
    (top,), bottom = polynomials_of(exact, value)
    above, below = (polynomial(exact, side, value.period) for side in (top, bottom))
    return Transfer(divided(exact, above, below), value.period)


def polynomials_of(
    exact: Arithmetic, system: StateSpace
) -> tuple[list[list[Scalar]], list[Scalar]]:
    """From the only input to each output: the numerators, and det(sI - A), in falling powers."""
    bottom, adjugate = arrays.resolvent(exact, system.A)
    tops = [[exact.multiply(direct, entry) for entry in bottom] for direct in system.D.vector]
    for k, matrix in enumerate(adjugate, 1):
        through = arrays.product(exact, arrays.product(exact, system.C, matrix), system.B)
        for top, entry in zip(tops, through.vector, strict=True):
            top[k] = exact.add(top[k], entry)
    return tops, bottom


def is_rational(system: Transfer) -> bool:
    """Whether it is a quotient of polynomials in s or z."""
    sides = system.quotient.top, system.quotient.bottom
    return all(_is_polynomial(term(side.powers)) for side in sides)


def _is_polynomial(value: Scalar) -> bool:
    return all(
        is_whole(exponent)
        and (atom in (S, Q) or (atom.kind == "group" and _is_polynomial(atom.argument)))
        for monomial in terms_of(value)
        for atom, exponent in monomial
        if atom.varies
    )


def _roots(exact: Arithmetic, side: Factored) -> list[acb]:
    """Balls round the roots in s or z."""
    exact.spend(_expansion_work(Quotient(side)))
    coefficients: dict[int, Fraction] = {}
    for monomial, coefficient in terms_of(exact.known(replace(side, gain=ONE).expanded())).items():
        if not isinstance(coefficient, Fraction) or any(a not in (S, Q) for a, _ in monomial):
            raise InputError("minreal is followed for rational coefficients")
        degree = sum(exact.whole(times) * (1 if a == S else -1) for a, times in monomial)
        coefficients[degree] = coefficient
    degrees = range(min([0, *coefficients]), max(coefficients) + 1)
    exact.spend(len(degrees) ** 3 * max(map(weight, coefficients.values())) ** 2)
    rising = (coefficients.get(degree, ZERO) for degree in degrees)
    whole = fmpq_poly([fmpq(each.numerator, each.denominator) for each in rising]).numer()
    return [root for root, _ in cast(list[tuple[acb, int]], whole.complex_roots())]


def with_stable_cancellations(exact: Arithmetic, system: Transfer) -> Transfer:
    """`minreal`, where all that it may cancel is stable. Then the poles can stay.

    Which pairs a toolbox cancels depends on its rounding, and on a tolerance near 1e-8.
    """
    if not is_rational(system):
        raise InputError("minreal is followed for a quotient of polynomials")
    with ctx.workprec(128):
        zeros, poles = (
            _roots(exact, side) for side in (system.quotient.top, system.quotient.bottom)
        )
        exact.spend(len(zeros) * len(poles))
        for pole in poles:
            reach = (1 + abs(pole)) / 10**5
            if all(abs(pole - zero) > reach for zero in zeros):
                continue
            if not (abs(pole) - 1 if system.period else pole.real) < -reach:
                raise InputError(
                    "minreal may cancel a pole that is not stable, which is still a mode; "
                    "remove the call to certify all the modes"
                )
            note("The stable poles that minreal may cancel were kept.")
    return system


def _common_period(left: Transfer, right: Transfer) -> Scalar:
    periods = {each.period for each in (left, right) if each.period or each.atoms}
    if ZERO not in periods and len(periods) > 1:
        periods.discard(UNSPECIFIED)
    if len(periods) > 1:
        raise InputError("the sample times of the two systems differ")
    return periods.pop() if periods else ZERO


def combined(exact: Arithmetic, sign: str, left: Linear | Array, right: Linear | Array) -> Linear:
    """left + right, left - right, left * right or left / right."""
    if sign == "*" and isinstance(left, StateSpace) and isinstance(right, Array):
        B, D = (_applied(exact, matrix, right) for matrix in (left.B, left.D))
        return replace(left, B=B, D=D, loop=None)
    if sign == "*" and isinstance(left, Array) and isinstance(right, StateSpace):
        return _dual(combined(exact, sign, _dual(right), left.transposed()))
    first, second = as_transfer(exact, left), as_transfer(exact, right)
    period, mine, theirs = _common_period(first, second), first.quotient, second.quotient
    exact.spend(20 + weight(mine.top.gain) * weight(theirs.top.gain) + len(first.atoms))
    if sign in "+-":
        theirs = theirs.times(constant(-ONE)) if sign == "-" else theirs
        return Transfer(added(exact, mine, theirs), period)
    return Transfer(mine.times(theirs) if sign == "*" else divided(exact, mine, theirs), period)


def _applied(exact: Arithmetic, matrix: Array, gain: Array) -> Array:
    if gain.size != 1 and matrix.width != gain.height:
        raise InputError(f"a {gain} gain does not fit the system")
    return arrays.product(exact, matrix, gain)


def _dual(system: Linear) -> StateSpace:
    assert isinstance(system, StateSpace)
    A, B, C, D = (matrix.transposed() for matrix in (system.A, system.C, system.B, system.D))
    return StateSpace(A, B, C, D, system.period)


def raised(exact: Arithmetic, base: Linear, exponent: Scalar) -> Transfer:
    if not is_real(exponent):
        raise InputError("an exponent must be real")
    system = as_transfer(exact, base)
    exact.power(system.quotient.top.gain, exponent)  # For its limits.
    return Transfer(system.quotient.raised(exponent, exact.values), system.period)


def exponential(exact: Arithmetic, argument: Transfer) -> Transfer:
    if argument.period:
        raise InputError("exp of a discrete model is not followed")
    exact.spend(_expansion_work(argument.quotient))
    return Transfer(parse_quotient(f"exp({_text(argument.quotient)})", exact.scope())[0])


def delayed(exact: Arithmetic, system: Linear, delay: Scalar) -> Linear:
    """In discrete time a delay counts samples."""
    if not delay:
        return system
    if not is_real(delay) or sign_of(delay, exact.values) == -1:
        raise InputError("a delay cannot be negative")
    powers: dict[Atom, Scalar] = (
        {Q: Fraction(exact.whole(delay))} if system.period else {Atom("decay", ONE): delay}
    )
    return combined(exact, "*", system, Transfer(Quotient(Factored(ONE, powers)), system.period))


def closed(exact: Arithmetic, plant: Linear | Array, sensor: Linear | Array, sign: int) -> Linear:
    """G / (1 - sign·G·H), with all the modes of G and H."""
    if isinstance(plant, StateSpace) and isinstance(sensor, Array):
        return _with_output_feedback(exact, plant, sensor.mapped(lambda entry: entry * sign))
    forward, back = as_transfer(exact, plant), as_transfer(exact, sensor)
    period = _common_period(forward, back)
    loop = forward.quotient.times(back.quotient).times(constant(Fraction(-sign)))
    exact.spend(_expansion_work(loop))
    characteristic = loop.bottom.expanded() + loop.top.expanded()
    if not characteristic:
        raise InputError("the loop is not well posed, since 1 + G*H is zero")
    top = Quotient(forward.quotient.top * back.quotient.bottom)
    return Transfer(divided(exact, top, Quotient(Factored.of(characteristic))), period, loop)


def _with_output_feedback(exact: Arithmetic, plant: StateSpace, gain: Array) -> StateSpace:
    """u = r + gain·y, so that u = (I - gain·D)⁻¹ (r + gain·C x)."""
    if gain.shape != plant.D.shape[::-1]:
        raise InputError(f"a {gain} gain does not fit the system")
    through = arrays.product(exact, gain, plant.D)
    solved = arrays.inverse(
        exact, arrays.entrywise(exact.subtract, arrays.identity(gain.height), through)
    )
    B, D = (arrays.product(exact, matrix, solved) for matrix in (plant.B, plant.D))
    fed_back = arrays.product(exact, gain, plant.C)
    A = arrays.entrywise(exact.add, plant.A, arrays.product(exact, B, fed_back))
    C = arrays.entrywise(exact.add, plant.C, arrays.product(exact, D, fed_back))
    sensed, direct = (matrix.mapped(lambda entry: -entry) for matrix in (fed_back, through))
    loop = StateSpace(plant.A, plant.B, sensed, direct, plant.period)
    return StateSpace(A, B, C, D, plant.period, loop)


def matrix_text(array: Array) -> str:
    """As a system file has it. No entry holds a space."""
    rows = (", ".join(formula_text(entry).replace(" ", "") for entry in row) for row in array.rows)
    text = "; ".join(rows) if array.size else ""
    return text if array.size == 1 else f"[{text}]"


def _text(quotient: Quotient) -> str:
    return f"({factors_text(quotient.top.side())})/({factors_text(quotient.bottom.side())})"


def keys_of(system: Linear) -> dict[str, object]:
    """The keys of a system file."""
    keys: dict[str, object] = {"scheme": "discrete"} if system.period else {}
    if system.period not in (ZERO, UNSPECIFIED):
        keys["h"] = formula_text(system.period)
    if isinstance(system, StateSpace) and system.loop is not None:
        return keys_of(system.loop) | {"feedback": True}
    if isinstance(system, StateSpace):
        matrices = {name: getattr(system, name) for name in "ABCD"}
        keys |= {name: matrix_text(matrix) for name, matrix in matrices.items() if matrix.size}
        return keys if system.period else keys | {"scheme": "continuous", "alpha": 1}
    if system.loop is None:
        return keys | {"tf": _text(system.quotient)}
    return keys | {"tf": _text(system.loop), "feedback": True}

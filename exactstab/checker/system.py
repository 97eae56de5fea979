"""The proof's `system`, as the goal with which every proof starts."""

import re
from fractions import Fraction
from typing import Any, NamedTuple

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.building import Builder, expanded
from exactstab.checker.formulas.constants import is_regular
from exactstab.checker.formulas.equation import Equation, read_parameters
from exactstab.checker.goals import (
    FunctionGoal,
    Goal,
    ImproperGoal,
    MatrixGoal,
    PolynomialGoal,
    ProductGoal,
)
from exactstab.checker.kernel.elimination import echelon
from exactstab.checker.kernel.exact import MAX_POWER, ONE, Number, Poly, is_nonzero, number
from exactstab.checker.kernel.hints import integer, keyed, listed, rational, require
from exactstab.checker.kernel.matrices import Matrix, combined, product
from exactstab.checker.kernel.tables import read_matrices
from exactstab.checker.operators.base import Operator
from exactstab.checker.operators.rational import DISCRETE
from exactstab.checker.operators.schemes import allowed_keys, default_settings, operator_of

_KEYS_OF_VERSION_2 = ("characteristic", "controller", "delays", "E", "parameters", "termwise")
_LONGEST_MEMORY = 10**15
"""No system has a longer one, so a single length past it is a run."""


class Plain(NamedTuple):
    """A system of exact matrices, or else of exact polynomials in its operator."""

    operators: list[Operator]
    matrices: dict[str, Matrix]
    top: Poly | None = None
    """None for a characteristic function, too."""
    bottom: Poly = ONE
    feedback: bool = False

    def goal(self) -> Goal:
        if self.matrices:
            A, B, K = (self.matrices.get(key, []) for key in "ABK")
            return MatrixGoal(self.operators, combined(A, product(B, K), -1) if K else A)
        top, bottom = self.top or Poly(), self.bottom
        require(is_nonzero(bottom.lead), "the denominator may be zero")
        degree = max(top.degree, bottom.degree)
        if self.feedback:
            require((bottom + top).degree == degree, "the loop is not well posed")
            return PolynomialGoal(self.operators, bottom + top)
        if degree == bottom.degree:
            return PolynomialGoal(self.operators, bottom)
        require(is_nonzero(top.lead), "the numerator's degree is not certain")
        return ImproperGoal(self.operators, bottom, degree - bottom.degree)


def read_version_1(system: Any) -> Plain:
    allowed = allowed_keys(system)
    for key in _KEYS_OF_VERSION_2:
        require(key not in system, f"the key {key} needs version 2")
    own_keys = ("tf", "feedback") if "tf" in system else tuple("ABCDK")
    keyed(system, {own_keys[0]}, allowed | set(own_keys))
    orders = system.get("alpha", "1" if system["scheme"] in ("discrete", "rational") else None)
    h, weight = (rational(system.get(k, text)) for k, text in default_settings(system).items())

    def operator(order: Any) -> Operator:
        return operator_of(system, rational(order), h, weight)

    if "tf" in system:
        feedback = system.get("feedback", False)
        require(type(feedback) is bool, "feedback is not true or false")
        top, bottom = _read_transfer(system["tf"], operator(orders))
        return Plain([operator(orders)], {}, top, bottom, feedback)
    matrices = read_matrices(system, number)
    size = len(matrices["A"])
    if type(orders) is list:
        return Plain(list(map(operator, listed(orders, size, size))), matrices)
    return Plain([operator(orders)] * size, matrices)


def _read_transfer(text: str, operator: Operator) -> list[Poly]:
    """Numerator and denominator in powers of the operator, from `(sum)*(sum)^2/((sum)*(sum))`."""
    variable, base = "z" if operator == DISCRETE else "s", operator.alpha[0]
    factor = r"\(((?:[^()]|\([0-9/]+\))+)\)(?:\^([0-9]{1,4}))?"
    side = rf"{factor}(?:\*{factor})*"
    whole = re.fullmatch(rf"(?P<top>{side})/\((?P<bottom>{side})\)", text)
    require(whole, "tf is not a quotient of products of sums")
    power = rf"(?:(.+)\*)?{variable}(?:\^(?:([0-9.e-]+)|\(([0-9/]+)\)))?"

    def term(text: str) -> tuple[int, Number]:
        body = text.removeprefix("-")
        require(not re.search(r"\+|(?<!e)-", body), "a term of tf is not a product")
        match = re.fullmatch(power, body)
        order = rational(match[2] or match[3] or "1") / base if match else Fraction(0)
        require(order.denominator == 1, "alpha does not divide an order of tf")
        value = number(match[1] or "1") if match else number(body)
        return integer(int(order), 0, MAX_POWER), value * (1 if body == text else -1)

    def multiplied_out(part: str) -> Poly:
        total = ONE
        for body, times in re.findall(factor, part):
            terms = body.replace(" - ", " + -").split(" + ")
            total *= Poly(map(term, terms)) ** int(times or 1)
        return total

    return [multiplied_out(part) for part in (whole.group("top", "bottom") if whole else ())]


def plain_of(equation: Equation) -> Plain | None:
    """The same system without formulas, if all its numbers are exact and no delay is left."""
    if equation.box or equation.splits_powers:
        return None
    return _plain_function(equation) if equation.is_function else _plain_states(equation)


def _operator(equation: Equation, order: Fraction) -> Operator:
    return operator_of(equation.system, order, equation.h, equation.weight)


def _is_exact(matrix: Matrix) -> bool:
    return all(isinstance(entry, Number) for row in matrix for entry in row)


def _plain_states(equation: Equation) -> Plain | None:
    """Delays of 0 are added to A, and a descriptor is divided out of A and B."""
    matrices = dict(equation.matrices)
    delays = [(tau, matrix) for tau, matrix in equation.delays if any(map(any, matrix))]
    all_matrices = [*matrices.values(), *(matrix for _, matrix in delays)]
    if any(tau for tau, _ in delays) or not all(map(_is_exact, all_matrices)):
        return None
    for _, matrix in delays:
        matrices["A"] = combined(matrices["A"], matrix, 1)
    size = len(matrices["A"])
    for key in matrices.keys() & {"A", "B"} if "E" in matrices else ():
        rows, pivots = echelon([e + row for e, row in zip(matrices["E"], matrices[key])])
        require(pivots == list(range(size)), "E is singular")
        matrices[key] = [row[size:] for row in rows]
    operators = {order: _operator(equation, order) for order in set(equation.orders)}
    return Plain([operators[order] for order in equation.orders], matrices)


def _plain_function(equation: Equation) -> Plain | None:
    in_z = equation.operator == DISCRETE
    variable = ring.Q if in_z else ring.S
    if any(atom != variable for base in equation.bases for atom, _ in ring.powers_of(base)):
        return None
    base = Fraction(-1) if in_z else equation.base_order()
    sides = [
        {order / base: c for order, c in ring.by_powers(expanded(side), variable).items()}
        for side in ([(ring.ZERO, 1)] if equation.top is None else equation.top, equation.bottom)
    ]
    degrees = [degree for side in sides for degree in side]
    require(all(map(ring.is_whole, degrees)), "alpha does not divide an order of tf")
    # Negative powers of z are cleared, and no more.
    shift = max(0, -min(degrees))
    top, bottom = (Poly((int(k + shift), c) for k, c in side.items()) for side in sides)
    operator = DISCRETE if in_z else _operator(equation, base)
    return Plain([operator], {}, None if equation.top is None else top, bottom, equation.feedback)


def function_goal(equation: Equation, lengths: tuple[int, int | None] | None = None) -> Goal:
    """For an equation without intervals. Its memory may stand for a run of `lengths`."""
    require(not equation.box, "the system has intervals")
    if "E" in equation.system:
        require(is_regular(equation.matrices["E"]), "E may be singular")
    function = Builder(equation, all_lengths=lengths is not None).function()
    if equation.is_function:
        return ProductGoal([equation.operator], function, lengths)
    return FunctionGoal([equation.operator], function.factors[0][0], function.is_bounded, lengths)


def goal_of_lengths(system: dict[str, Any], lengths: tuple[int, int | None]) -> Goal:
    """One length has the system's ordinary goal, and a longer run has that of its function."""
    first, last = lengths
    parameters = read_parameters(system)
    if first == last and first <= _LONGEST_MEMORY:
        return goal_of(Equation(system | {"memory": first}, parameters))
    return function_goal(Equation(system, parameters), lengths)


def goal_of(equation: Equation) -> Goal:
    plain = plain_of(equation)
    goal = plain.goal() if plain else function_goal(equation)
    if isinstance(goal, ImproperGoal) and not goal.operator.may_have_poles:
        return PolynomialGoal(goal.operators, goal.poly)  # The excess adds no root.
    return goal

"""The proof's `system`, as the goal with which every proof starts."""

import re
from fractions import Fraction
from typing import Any

from exactstab.checker.goals import (
    Goal,
    ImproperGoal,
    MatrixGoal,
    PolynomialGoal,
)
from exactstab.checker.kernel.exact import MAX_POWER, ONE, Number, Poly, is_nonzero, length, number
from exactstab.checker.kernel.hints import integer, keyed, listed, rational, require
from exactstab.checker.kernel.matrices import Matrix, combined, product
from exactstab.checker.operators.base import Operator
from exactstab.checker.operators.rational import DISCRETE
from exactstab.checker.operators.schemes import KEYS_OF_SCHEME, read_operator


def _read_matrix(rows: Any, key: str) -> Matrix:
    matrix, bits = [], 0
    for row in listed(rows, 1, 1000):
        matrix.append([number(entry) for entry in listed(row, 1, 1000)])
        bits += sum(map(length, matrix[-1]))
        require(bits <= 3 * 10**8, f"the entries of {key} are too long")
    return matrix


def read_matrices(system: dict[str, Any]) -> dict[str, Matrix]:
    found = {key: _read_matrix(system[key], key) for key in "ABCDK" if key in system}
    states, outputs = len(found["A"]), len(found.get("C", []))
    inputs = len(found["B"][0]) if "B" in found else 0
    shapes = {
        "A": (states, states),
        "B": (states, inputs),
        "C": (outputs, states),
        "D": (outputs, inputs),
        "K": (inputs, states),
    }
    for key, matrix in found.items():
        fits = all((len(matrix), len(row)) == shapes[key] for row in matrix)
        require(fits, f"{key} has the wrong shape")
    return found


def read_transfer(text: str, operator: Operator) -> list[Poly]:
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


def _transfer_goal(system: dict[str, Any], operator: Operator) -> Goal:
    top, bottom = read_transfer(system["tf"], operator)
    require(is_nonzero(bottom.lead), "the denominator may be zero")
    require(type(system.get("feedback", False)) is bool, "feedback is not true or false")
    degree = max(top.degree, bottom.degree)
    if system.get("feedback"):
        require((bottom + top).degree == degree, "the loop is not well posed")
        return PolynomialGoal([operator], bottom + top)
    if degree == bottom.degree:
        return PolynomialGoal([operator], bottom)
    require(is_nonzero(top.lead), "the numerator's degree is not certain")
    return ImproperGoal([operator], bottom, degree - bottom.degree)


def first_goal(system: Any) -> Goal:
    require(type(system) is dict, "expected an object")
    scheme = system.get("scheme")
    require(scheme in list(KEYS_OF_SCHEME), "missing or unknown scheme")
    allowed = frozenset(["scheme", *KEYS_OF_SCHEME[scheme]])
    orders = system.get("alpha", "1" if scheme in ("discrete", "rational") else None)
    if "characteristic" in system:
        operator = read_operator(keyed(system, {"characteristic"}, allowed), orders)
        _, bottom = read_transfer(f"(1)/({system['characteristic']})", operator)
        return PolynomialGoal([operator], bottom)
    if "tf" in system:
        operator = read_operator(keyed(system, {"tf"}, allowed | {"feedback"}), orders)
        return _transfer_goal(system, operator)
    found = read_matrices(keyed(system, {"A"}, allowed | set("BCDK")))
    size = len(found["A"])
    if type(orders) is list:
        operators = [read_operator(system, order) for order in listed(orders, size, size)]
    else:
        operators = [read_operator(system, orders)] * size
    matrix = (
        combined(found["A"], product(found["B"], found["K"]), -1) if "K" in found else found["A"]
    )
    return MatrixGoal(operators, matrix)

"""The proof's `system`, as the goal with which every proof starts."""

import re
from fractions import Fraction
from math import prod
from typing import Any

from exactstab.checker.goals import Goal
from exactstab.checker.kernel.exact import MAX_POWER, ONE, Number, Poly, is_nonzero, length, number
from exactstab.checker.kernel.hints import integer, keyed, listed, rational, require
from exactstab.checker.kernel.matrices import Matrix, combined, product
from exactstab.checker.operators.families import Operator

_KEYS_OF_SCHEME = {
    "forward": "alpha h memory normalized",
    "backward": "alpha h memory normalized",
    "al-alaoui": "alpha h weight cfe",
    "tustin": "alpha h cfe muir",
    "continuous": "alpha",
    "rational": "alpha w_num w_den",
    "discrete": "h",
}


def read_operator(system: dict[str, Any], order: Any) -> Operator:
    scheme, alpha = system["scheme"], rational(order)
    h = rational(system.get("h", "2" if scheme == "continuous" else "1"))
    weight = Fraction(scheme in ("tustin", "continuous"))
    weight = rational(system["weight"]) if scheme == "al-alaoui" else weight
    require(0 < alpha < 2 and h > 0 and 0 <= weight <= 1, "alpha, h or weight is out of range")
    if scheme == "discrete":
        return Operator("discrete")
    if scheme == "rational":
        sides = [[rational(c) for c in listed(system[key], 1, 201)] for key in ("w_num", "w_den")]
        require(sides[0][0] and sides[1][0], "w_num or w_den starts with 0")
        size = max(map(len, sides))
        padded = tuple((Fraction(0),) * (size - len(side)) + tuple(side) for side in sides)
        return Operator("rational", alpha=(alpha, alpha), coefficients=padded)
    kind, *others = system.keys() & {"memory", "cfe", "muir"} or {"infinite"}
    length = integer(system.get(kind, 1), 1, 10**15 if kind == "memory" else 200)
    normalized = system.get("normalized", False)
    require(not others, "cfe and muir contradict each other")
    require(normalized is False or (normalized is True and kind == "memory"), "normalized is wrong")
    memory, order = ((length, length), 1) if kind == "memory" else ((0, 0), length)
    ranges = (alpha, alpha), (h, h), (weight, weight)
    return Operator(kind, scheme == "forward", *ranges, memory, normalized, order)


def read_matrices(system: dict[str, Any]) -> dict[str, Matrix]:
    found: dict[str, Matrix] = {key: [] for key in system if key in ("A", "B", "C", "D", "K")}
    for key, matrix in found.items():
        bits = 0
        for row in listed(system[key], 1, 1000):
            matrix.append([number(entry) for entry in listed(row, 1, 1000)])
            bits += sum(map(length, matrix[-1]))
            require(bits <= 3 * 10**8, f"the entries of {key} are too long")
    n, inputs, outputs = len(found["A"]), len(found.get("B", [[]])[0]), len(found.get("C", []))
    shapes = {"A": (n, n), "B": (n, inputs), "C": (outputs, n), "D": (outputs, inputs)}
    for key, matrix in found.items():
        shape = shapes.get(key, (inputs, n))
        require(
            all((len(matrix), len(row)) == shape for row in matrix), f"{key} has the wrong shape"
        )
    return found


def read_transfer(text: str, operator: Operator) -> list[Poly]:
    """Numerator and denominator in powers of the operator, from `(sum)*(sum)^2/((sum)*(sum))`."""
    variable, base = "z" if operator.kind == "discrete" else "s", operator.alpha[0]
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

    return [
        prod(
            (
                Poly(map(term, terms.replace(" - ", " + -").split(" + "))) ** int(times or 1)
                for terms, times in re.findall(factor, part)
            ),
            start=ONE,
        )
        for part in (whole.group("top", "bottom") if whole else ())
    ]


def _transfer_goal(system: dict[str, Any], operator: Operator) -> Goal:
    """A polynomial goal, which notes by how much the numerator's degree exceeds its own."""
    top, bottom = read_transfer(system["tf"], operator)
    require(is_nonzero(bottom.lead), "the denominator may be zero")
    require(type(system.get("feedback", False)) is bool, "feedback is not true or false")
    degree = max(top.degree, bottom.degree)
    if system.get("feedback"):
        require((bottom + top).degree == degree, "the loop is not well posed")
        return Goal("polynomial", [operator], poly=bottom + top)
    require(
        degree == bottom.degree or is_nonzero(top.lead), "the numerator's degree is not certain"
    )
    return Goal("polynomial", [operator], poly=bottom, excess=degree - bottom.degree)


def first_goal(system: Any) -> Goal:
    require(type(system) is dict, "expected an object")
    scheme = system.get("scheme")
    require(scheme in list(_KEYS_OF_SCHEME), "missing or unknown scheme")
    allowed = frozenset(["scheme", *_KEYS_OF_SCHEME[scheme].split()])
    orders = system.get("alpha", "1" if scheme in ("discrete", "rational") else None)
    if "characteristic" in system:
        operator = read_operator(keyed(system, {"characteristic"}, allowed), orders)
        _, bottom = read_transfer(f"(1)/({system['characteristic']})", operator)
        return Goal("polynomial", [operator], poly=bottom)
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
    return Goal("matrix", operators, matrix)

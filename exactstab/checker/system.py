"""The proof's `system`, as the goal with which every proof starts."""

from fractions import Fraction
from typing import Any

from exactstab.checker.exact import number
from exactstab.checker.goals import Goal
from exactstab.checker.hints import integer, keyed, listed, rational, require
from exactstab.checker.matrices import Matrix, combined, product
from exactstab.checker.operators import Operator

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
    scheme, alpha = system.get("scheme", "forward"), rational(order)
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
    found = {
        key: [[number(entry) for entry in listed(row, 1, 1000)] for row in listed(rows, 1, 1000)]
        for key, rows in system.items()
        if key in ("A", "B", "C", "D", "K")
    }
    n, inputs, outputs = len(found["A"]), len(found.get("B", [[]])[0]), len(found.get("C", []))
    shapes = {"A": (n, n), "B": (n, inputs), "C": (outputs, n), "D": (outputs, inputs)}
    for key, matrix in found.items():
        shape = shapes.get(key, (inputs, n))
        require(
            all((len(matrix), len(row)) == shape for row in matrix), f"{key} has the wrong shape"
        )
    return found


def first_goal(system: Any) -> Goal:
    require(type(system) is dict, "expected an object")
    scheme = system.get("scheme", "forward")
    require(scheme in list(_KEYS_OF_SCHEME), "unknown scheme")
    allowed = frozenset(["scheme", *_KEYS_OF_SCHEME[scheme].split()])
    orders = system.get("alpha", "1" if scheme in ("discrete", "rational") else None)
    found = read_matrices(keyed(system, {"A"}, allowed | set("BCDK")))
    size = len(found["A"])
    operators = [read_operator(system, orders)] * size
    matrix = (
        combined(found["A"], product(found["B"], found["K"]), -1) if "K" in found else found["A"]
    )
    return Goal("matrix", operators, matrix)

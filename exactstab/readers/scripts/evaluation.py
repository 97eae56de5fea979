"""The value of an expression, given the variables so far."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from inspect import signature
from typing import TypeAlias, TypeVar

from exactstab.model.errors import InputError
from exactstab.readers.scripts import arrays, linear
from exactstab.readers.scripts.arithmetic import Arithmetic
from exactstab.readers.scripts.arrays import EMPTY, Array, row_of
from exactstab.readers.scripts.conversions import CONVERSIONS
from exactstab.readers.scripts.functions import CONSTANTS, FUNCTIONS
from exactstab.readers.scripts.linear import Coefficients, StateSpace, Transfer
from exactstab.readers.scripts.syntax import Node, NotMatlab
from exactstab.readers.scripts.toolboxes import BUILDERS, INFINITY, array, operand, with_property
from exactstab.readers.text.expression import parse_number

Value: TypeAlias = Array | str | Transfer | StateSpace | Coefficients | dict[str, "Value"]
_Result = TypeVar("_Result")


class Spoiled(InputError):
    """A value that could not be followed was used. The text names the line that is to blame."""


@dataclass
class Evaluator:
    exact: Arithmetic
    lookup: Callable[[str], Value | None]
    """A variable's value, or None if there is none. Raises Spoiled."""
    ends: list[int] = field(default_factory=list)
    """What `end` means in each of the indices that are being read."""

    def value(self, node: Node) -> Value:
        self.exact.spend(1)
        found = self._value(node)
        if isinstance(found, Array) and node.kind not in ("table", "name"):
            self.exact.spend(found.size // 20)
        return found

    def _value(self, node: Node) -> Value:
        match node.kind:
            case "number":
                return row_of([parse_number(node.text)])
            case "table":
                return _table(node.text)
            case "text":
                return node.text[1:-1].replace(node.text[0] * 2, node.text[0])
            case "name":
                return self._named(node.text)
            case "minus":
                return self.operation("*", row_of([-1]), self.value(node.parts[0]))
            case "chain":
                return self._chain(*node.parts)
            case "range":
                return self._range([array(self.value(part)) for part in node.parts])
            case "rows":
                return arrays.stacked([array(self.value(row)) for row in node.parts])
            case "row":
                return arrays.side_by_side([array(self.value(part)) for part in node.parts])
            case "call":
                return self._call(*node.parts)
            case "field":
                return _field(self.value(node.parts[0]), node.text)
        raise InputError("cell arrays, and a colon outside an index, are not followed")

    def _named(self, name: str) -> Value:
        if name == "end" and self.ends:
            return row_of([self.ends[-1]])
        if (found := self.lookup(name)) is not None:
            return found
        if name not in CONSTANTS:
            raise NotMatlab(f"'{name}' has no value; a number can be given with --set {name}=1")
        return row_of([CONSTANTS[name]])

    def _chain(self, first: Node, *steps: Node) -> Value:
        found = self.value(first)
        for step in steps:
            if step.parts:
                found = self.operation(step.text, found, self.value(step.parts[0]))
                continue
            self.exact.spend(array(found).size // 5)
            found = array(found).transposed()
            found = found.mapped(self.exact.conjugate) if step.text == "'" else found
        return found

    def operation(self, sign: str, first: Value, second: Value) -> Value:
        exact, left, right = self.exact, operand(first), operand(second)
        if isinstance(left, Array) and isinstance(right, Array):
            return self._matrix_operation(sign, left, right)
        if sign == "^" and not isinstance(left, Array):
            return linear.raised(exact, left, array(right).scalar)
        if sign not in ("+", "-", "*", "/"):
            raise InputError(f"'{sign}' is not followed for systems")
        return linear.combined(exact, sign, left, right)

    def _matrix_operation(self, sign: str, left: Array, right: Array) -> Array:
        exact = self.exact
        if sign == "^":
            return arrays.power(exact, left, right.scalar)
        if sign == "*":
            return arrays.product(exact, left, right)
        if sign == "\\" and left.size != 1 and left.height == right.height:
            return arrays.product(exact, arrays.inverse(exact, left), right)
        if sign == "/" and right.size != 1 and left.width == right.width:
            return arrays.product(exact, left, arrays.inverse(exact, right))
        if sign.endswith("\\"):
            sign, left, right = sign.replace("\\", "/"), right, left
        if sign == "/" and right.size != 1:
            raise InputError(f"a {left} matrix cannot be divided by a {right} one")
        operations = {"+": exact.add, "-": exact.subtract, "*": exact.multiply, "^": exact.power}
        return arrays.entrywise(operations.get(sign[-1], exact.divide), left, right)

    def _range(self, given: list[Array]) -> Array:
        known = [self.exact.known(each.scalar) for each in given]
        rational = [each for each in known if isinstance(each, Fraction)]
        if rational != known:
            raise InputError("a range is followed only between rational numbers")
        start, *middle, stop = rational
        step = middle[0] if middle else Fraction(1)
        count = (stop - start) // step + 1 if step else 0
        arrays.require_size(count)
        return row_of([self.exact.add(start, k * step) for k in range(max(count, 0))])

    def _call(self, target: Node, *arguments: Node) -> Value:
        name = target.text
        if target.kind != "name" or self.lookup(name) is not None:
            whole = array(self.value(target))
            return arrays.indexed(self.exact, whole, self._indices(whole, arguments))
        if name in BUILDERS:
            return self._apply(name, BUILDERS[name], [self._deferred(each) for each in arguments])
        if name not in FUNCTIONS:
            raise InputError(f"the function '{name}' is not followed, and scripts are never run")
        given = [self.value(each) for each in arguments]
        match name, given:
            case "exp", [Transfer() as system]:
                return linear.exponential(self.exact, system)
            case "inv" | "sqrt", [Transfer() as system]:
                exponent = Fraction(-1) if name == "inv" else Fraction(1, 2)
                return linear.raised(self.exact, system, exponent)
        return self._apply(name, FUNCTIONS[name], [array(each) for each in given])

    def results(self, node: Node, count: int) -> Sequence[Value]:
        """The values of `[x, y] = f(...)`."""
        is_call = node.kind == "call" and node.parts[0].kind == "name"
        name = node.parts[0].text if is_call else ""
        if name not in CONVERSIONS or self.lookup(name) is not None:
            subject = f"the function '{name}'" if name else "this"
            raise InputError(f"{subject} is not followed, and scripts are never run")
        found = self._apply(name, CONVERSIONS[name], [self.value(n) for n in node.parts[1:]])
        if count > len(found):
            raise InputError(f"{name} with {count} results is not followed")
        return found[:count]

    def _apply(
        self, name: str, function: Callable[..., _Result], given: Sequence[object]
    ) -> _Result:
        try:
            signature(function).bind(self.exact, *given)
        except TypeError:
            raise InputError(f"{name} with {len(given)} arguments is not followed") from None
        return function(self.exact, *given)

    def _deferred(self, node: Node) -> object:
        """The value, or else the error. The names of the states need not be followed."""
        try:
            if node in (Node("name", "Inf"), Node("name", "inf")) and not self.lookup(node.text):
                return INFINITY
            return self.value(node)
        except InputError as error:
            return error

    def _indices(self, whole: Array, nodes: tuple[Node, ...]) -> list[Array | None]:
        indices: list[Array | None] = []
        for k, node in enumerate(nodes):
            self.ends.append(whole.size if len(nodes) == 1 else whole.shape[min(k, 1)])
            try:
                indices.append(None if node.kind == "all" else array(self.value(node)))
            finally:
                self.ends.pop()
        return indices

    def assigned(self, target: Node, new: Value) -> Value:
        """The whole variable after an assignment to `target`, which may be a part of it."""
        if target.kind == "name":
            return new
        if target.kind not in ("call", "field"):
            raise InputError("this cannot be assigned to")
        owner = target.parts[0]
        old = self.lookup(owner.text) if owner.kind == "name" else self.value(owner)
        if target.kind == "call":
            whole = EMPTY if old is None else array(old)
            indices = self._indices(whole, target.parts[1:])
            self.exact.spend(whole.height // 5)
            return self.assigned(owner, arrays.with_entries(self.exact, whole, indices, array(new)))
        if isinstance(old, Transfer | StateSpace):
            return self.assigned(owner, with_property(self.exact, old, target.text, new))
        if isinstance(old, Array | str | Coefficients) or isinstance(new, dict):
            raise InputError("this field is not followed")
        return self.assigned(owner, {**(old or {}), target.text: new})


def _field(owner: Value, name: str) -> Value:
    if isinstance(owner, dict) and name in owner:
        return owner[name]
    if isinstance(owner, StateSpace) and name.upper() in ("A", "B", "C", "D"):
        return array(getattr(owner, name.upper()))
    if isinstance(owner, Transfer | StateSpace) and name == "Ts":
        return row_of([owner.period])
    raise InputError(f"the field '{name}' is not followed")


def _table(text: str) -> Array:
    """A bracket of plain numbers, at once for speed."""
    read = cache(parse_number)
    rows = [line.replace(",", " ").split() for line in re.split(r"[;\n]", text[1:-1])]
    rows = [row for row in rows if row]
    arrays.require_size(len(rows), *map(len, rows))
    return arrays.stacked([Array((tuple(map(read, row)),), len(row)) for row in rows])

"""MATLAB's expressions as trees.

range   = sum [":" sum [":" sum]]
sum     = product {("+" | "-") product}
product = signed {("*" | "/" | "\\" | ".*" | "./" | ".\\") signed}
signed  = {"+" | "-"} power
power   = operand {"'" | ".'" | ("^" | ".^") {"+" | "-"} operand}      from left to right
operand = (number | text | name | "(" range ")" | "[" rows "]") {"(" arguments ")" | "." name}
"""

from collections.abc import Callable
from typing import NamedTuple

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge, quoted
from exactstab.readers.scripts.lexer import Token

_END = Token("sign", "")
_POWERS = {"^": "^", "**": "^", ".^": ".^", ".**": ".^"}


class NotMatlab(InputError):
    """The text is outside the grammar, or holds a name that means nothing in the script."""


class Node(NamedTuple):
    kind: str
    """A token's kind, or: all, cell, rows, row, range, chain, step, minus, call, field.

    A chain is a value followed by steps, each an operator with its operand if it has one.
    """
    text: str = ""
    parts: tuple["Node", ...] = ()


def parse_expression(tokens: list[Token]) -> Node:
    parser = _Parser(tokens)
    node = parser.range()
    if parser.next is not _END:
        raise parser.unexpected()
    return node


class _Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = [*tokens, _END, _END]
        self.position = self.depth = 0
        self.in_matrix = False

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self, *signs: str) -> str:
        sign = self.next.text
        if sign not in signs:
            return ""
        self.position += 1
        return sign

    def unexpected(self) -> InputError:
        if self.next is _END:
            return NotMatlab("the expression ends too early")
        return NotMatlab(f"{quoted(self.next.text)} cannot be followed here")

    def range(self) -> Node:
        parts = [self.sum()]
        while len(parts) < 3 and self.take(":"):
            parts.append(self.sum())
        return Node("range", parts=tuple(parts)) if len(parts) > 1 else parts[0]

    def sum(self) -> Node:
        return self._chain(self.product, "+", "-")

    def product(self) -> Node:
        return self._chain(lambda: self.signed(self.power), "*", "/", "\\", ".*", "./", ".\\")

    def _chain(self, operand: Callable[[], Node], *signs: str) -> Node:
        parts = [operand()]
        while not self._begins_entry() and (sign := self.take(*signs)):
            parts.append(Node("step", sign, (operand(),)))
        return Node("chain", parts=tuple(parts)) if len(parts) > 1 else parts[0]

    def _begins_entry(self) -> bool:
        """In a matrix `1 -2` is two entries, and `1 - 2` is one; so is `a (1)` two."""
        if not (self.in_matrix and self.next.is_spaced):
            return False
        is_attached = not self.tokens[self.position + 1].is_spaced
        return self.next.text == "(" or (self.next.text in ("+", "-") and is_attached)

    def signed(self, operand: Callable[[], Node]) -> Node:
        is_negative = False
        while sign := self.take("+", "-"):
            is_negative ^= sign == "-"
        return Node("minus", parts=(operand(),)) if is_negative else operand()

    def power(self) -> Node:
        parts = [self.operand()]
        while sign := self.take("'", ".'", *_POWERS):
            if sign not in _POWERS:
                parts.append(Node("step", sign))
                continue
            has_sign = self.next.text in ("+", "-")
            parts.append(Node("step", _POWERS[sign], (self.signed(self.operand),)))
            if has_sign and self.next.text in _POWERS:
                raise InputError("a^-b^c can be read in two ways; add brackets")
        return Node("chain", parts=tuple(parts)) if len(parts) > 1 else parts[0]

    def operand(self) -> Node:
        node, depth = self._primary(), self.depth
        while node.kind in ("name", "call", "field") and not self._begins_entry():
            if self.take("("):
                node = Node("call", parts=(node, *self._inside(self._arguments, ")")))
            elif self.take("."):
                if self.next.kind != "name":
                    raise self.unexpected()
                node = Node("field", self.take(self.next.text), (node,))
            else:
                break
            self._descend()
        self.depth = depth
        return node

    def _primary(self) -> Node:
        token = self.next
        if token.kind != "sign":
            self.position += 1
            return Node(token.kind, token.text)
        if self.take("("):
            return Node("chain", parts=self._inside(lambda: (self.range(),), ")"))
        if self.take("["):
            return Node("rows", parts=self._inside(self._rows, "]"))
        if self.take("{"):
            self._inside(self._rows, "}")
            return Node("cell")
        raise self.unexpected()

    def _descend(self) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise TooLarge(f"an expression is nested more than {limits.NESTING} deep")

    def _inside(self, content: Callable[[], tuple[Node, ...]], closer: str) -> tuple[Node, ...]:
        self._descend()
        outer, self.in_matrix = self.in_matrix, closer != ")"
        parts = content()
        if not self.take(closer):
            raise self.unexpected()
        self.in_matrix, self.depth = outer, self.depth - 1
        return parts

    def _arguments(self) -> tuple[Node, ...]:
        parts: list[Node] = []
        while self.next.text != ")" and (not parts or self.take(",")):
            after = self.tokens[self.position + 1].text
            if self.next.kind == "name" and after == "=":  # Name=Value
                parts.append(Node("text", f"'{self.next.text}'"))
                self.position += 2
            parts.append(Node("all") if after in (",", ")") and self.take(":") else self.range())
        return tuple(parts)

    def _rows(self) -> tuple[Node, ...]:
        rows: list[list[Node]] = [[]]
        while self.next.text not in ("]", "}"):
            if self.take(";", "\n"):
                rows.append([])
                continue
            rows[-1].append(self.range())
            is_parted = self.take(",") or self.next.is_spaced
            if not is_parted and self.next.text not in (";", "\n", "]", "}"):
                raise self.unexpected()
        return tuple(Node("row", parts=tuple(row)) for row in rows if row)

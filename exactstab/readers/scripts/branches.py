"""The blocks of a script, and which branch of an `if` or `switch` is taken.

Only settings decide a branch: numbers and text as they were typed. A computed number may compare
otherwise in floating point than it does exactly, as 0.1 + 0.2 == 0.3 does.
"""

import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TypeAlias

from exactstab.model.errors import InputError
from exactstab.readers.scripts.lexer import CLOSERS, OPENERS, Statement, Token, arguments_of

Setting: TypeAlias = Fraction | str
ReadSetting: TypeAlias = Callable[[list[Token]], Setting]
"""Raises InputError for an expression that is no setting."""

_COMPARISONS = {
    "==": operator.eq,
    "~=": operator.ne,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARMS = ("elseif", "else", "case", "otherwise")


def pieces_of(statements: list[Statement]) -> Iterator[list[Statement]]:
    """Each statement by itself, but a block as a whole. The last function needs no `end`."""
    piece: list[Statement] = []
    depth = 0
    for statement in statements:
        piece.append(statement)
        depth += (statement.first in OPENERS) - (statement.first in CLOSERS)
        if depth < 0:
            raise InputError(f"line {statement.line}: '{statement.first}' closes no block")
        if not depth:
            yield piece
            piece = []
    if piece and piece[0].first != "function":
        raise InputError(f"line {piece[0].line}: '{piece[0].first}' has no end")
    yield from ([each, *piece] for each in piece if each.first == "function")


def branch_taken(block: list[Statement], read: ReadSetting) -> list[list[Statement]]:
    """The pieces that an `if` or `switch` carries out. Raises InputError if that cannot be told."""
    opener = block[0]
    arms: list[tuple[Statement, list[list[Statement]]]] = [(opener, [])]
    for piece in pieces_of(block[1:-1]):
        if piece[0].first in _ARMS:
            arms.append((piece[0], []))
        else:
            arms[-1][1].append(piece)
    for head, body in arms[opener.first == "switch" :]:
        if head.first in ("else", "otherwise"):
            return body
        if head.first == "case":
            if _matches(read(_bare(opener.tokens[1:])), _bare(head.tokens[1:]), read):
                return body
        elif _holds(_bare(head.tokens[1:]), read):
            return body
    return []


def _bare(tokens: list[Token]) -> list[Token]:
    """Without a pair of brackets round the whole. Of `(a) + (b)` nothing readable is left."""
    is_enclosed = len(tokens) > 2 and (tokens[0].text, tokens[-1].text) == ("(", ")")
    return tokens[1:-1] if is_enclosed else tokens


def _matches(subject: Setting, case: list[Token], read: ReadSetting) -> bool:
    is_list = len(case) > 1 and (case[0].text, case[-1].text) == ("{", "}")
    return subject in [read(each) for each in (arguments_of(case) if is_list else [case])]


def _holds(tokens: list[Token], read: ReadSetting) -> bool:
    """A flag, its negation, one comparison, or strcmp."""
    texts = [token.text for token in tokens]
    if texts[:2] == ["strcmp", "("] and sum(token.nesting != 0 for token in tokens) == 2:
        match [read(each) for each in arguments_of(tokens[1:])]:
            case [str(left), str(right)] if texts[-1] == ")":
                return left == right
    for k, text in enumerate(texts):
        if text in _COMPARISONS:
            numbers = _number(read(tokens[:k])), _number(read(tokens[k + 1 :]))
            return bool(_COMPARISONS[text](*numbers))
    is_negated = texts[:1] in (["~"], ["!"])
    return bool(_number(read(tokens[is_negated:]))) != is_negated


def _number(setting: Setting) -> Fraction:
    if isinstance(setting, str):
        raise InputError("text is compared letter by letter")
    return setting


def is_typed(tokens: list[Token]) -> bool:
    """Text, a truth value, or a decimal short enough to have a double of its own."""
    if len(tokens) == 2 and tokens[0].text == "-":
        tokens = tokens[1:]
    if len(tokens) != 1:
        return False
    kind, text, _ = tokens[0]
    if kind == "number":
        digits, _, exponent = text.lower().replace("d", "e").partition("e")
        return len(digits) <= 15 and len(exponent.lstrip("+-")) <= 2
    return (kind == "text" and "\\" not in text) or text in ("true", "false")

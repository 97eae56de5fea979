"""MATLAB text as statements of tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from exactstab.model.errors import InputError, TooLarge
from exactstab.readers.text.expression import plain_typography

MOST_TOKENS = 500_000

OPENERS = ("if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect", "function")
CLOSERS = ("end", "until", "end_try_catch", "end_unwind_protect", *(f"end{w}" for w in OPENERS))
_WITH_HEADER = ("if", "for", "parfor", "while", "switch", "function", "elseif", "case", "until")
KEYWORDS = frozenset(
    (*OPENERS, *CLOSERS, *_WITH_HEADER, "else", "otherwise", "catch", "unwind_protect_cleanup")
)

_NUMBER = r"(?:[0-9]++(?:\.(?![*/\\^']|\.\.)[0-9]*+)?|\.[0-9]++)(?:[eEdD][+-]?[0-9]++)?"
_TOKEN = re.compile(
    rf"""(?P<space>[^\S\n]++ | [%\#].*+ | \.\.\..*+\n)
      | (?P<table>\[\s*+[+-]?{_NUMBER}(?:(?:[ \t]*+[,;]\s*+|\s++)[+-]?{_NUMBER})*+[\s;]*+\])
      | (?P<number>{_NUMBER}(?:[ijIJ](?!\w))?)
      | (?P<name>[A-Za-z_]\w*+)
      | (?P<text>'(?:[^'\n]|'')*+' | "(?:[^"\n\\]|""|\\.)*+"(?!\w) | "[^"\n]*+")
      | (?P<sign>\.?\*\* | \.[*/\\^'] | [=~!<>+*/^-]= | [\s\S])""",
    re.VERBOSE,
)
_COMMAND = re.compile(
    r"""([A-Za-z]\w*+)[ \t]++(?=[\w'"]|[-./*~]++\w)((?:'[^'\n]*+'|"[^"\n]*+"|[^,;%\#\n])*+)"""
)
_BLOCK_MARK = re.compile(r"^[ \t]*+[%#]([{}])[ \t\r]*+$", re.MULTILINE)


class Token(NamedTuple):
    kind: str
    """name, number, text, sign; table for a bracket of plain numbers; words as in `hold on`."""
    text: str
    is_spaced: bool = False
    """Whether white space comes before it, which parts the entries of a matrix."""

    @property
    def nesting(self) -> int:
        return (self.text in ("(", "[", "{")) - (self.text in (")", "]", "}"))

    @property
    def ends_value(self) -> bool:
        return self.kind != "sign" or self.text in (")", "]", "}", "'", ".'")


class Statement(NamedTuple):
    line: int
    tokens: list[Token]

    @property
    def first(self) -> str:
        return self.tokens[0].text

    def __str__(self) -> str:
        return written(self.tokens)


def written(tokens: list[Token]) -> str:
    return "".join(" " * token.is_spaced + token.text for token in tokens).strip()


def arguments_of(tokens: list[Token], opening: int = 0) -> list[list[Token]]:
    """What stands between the commas of the bracket that opens at that place."""
    found: list[list[Token]] = [[]]
    depth = 1
    for place in range(opening + 1, len(tokens)):
        token = tokens[place]
        depth += token.nesting
        if not depth:
            break
        if depth == 1 and token.text == ",":
            found.append([])
        else:
            found[-1].append(token)
    return found if found != [[]] else []


def statements_of(text: str) -> Iterator[Statement]:
    """A keyword always begins a statement, and one such as `else` or `end` is one by itself."""
    text = _without_block_comments(plain_typography(text)) + "\n"
    tokens: list[Token] = []
    brackets: list[str] = []
    line = start = 1
    position = count = 0
    is_spaced = False
    while position < len(text):
        if not tokens:
            start = line
            if (command := _COMMAND.match(text, position)) and command[1] not in KEYWORDS:
                tokens = [Token("name", command[1]), Token("words", command[2].strip(), True)]
                position = command.end()
        is_parted = is_spaced and brackets[-1:] in (["["], ["{"])
        follows_value = bool(tokens) and tokens[-1].ends_value and tokens[-1].text not in KEYWORDS
        if text[position] == "'" and not is_parted and (follows_value or _is_end(tokens)):
            token = Token("sign", "'")
        else:
            match = _TOKEN.match(text, position)
            assert match is not None
            token = Token(str(match.lastgroup), match[0], is_spaced)
        position += len(token.text)
        line += token.text.count("\n")
        is_spaced = token.kind == "space"
        if is_spaced:
            continue
        if (count := count + 1) > MOST_TOKENS:
            raise TooLarge(f"the script has more than {MOST_TOKENS:,} symbols")
        is_keyword = token.text in KEYWORDS and not (tokens and tokens[-1].text == ".")
        if not brackets and (is_keyword or token.text in (";", ",", "\n")):
            if tokens:
                yield Statement(start, tokens)
            tokens, start = [], line
            if token.text in (*_WITH_HEADER, "catch"):
                tokens = [token]
            elif is_keyword:
                yield Statement(line, [token])
            continue
        tokens.append(token)
        if token.nesting > 0:
            brackets.append(token.text)
        elif token.nesting < 0 and "".join(brackets[-1:]) + token.text not in ("()", "[]", "{}"):
            raise InputError(f"line {line}: '{token.text}' closes no bracket")
        elif token.nesting < 0:
            brackets.pop()
    if brackets:
        raise InputError(f"line {start}: a bracket is not closed")


def _is_end(tokens: list[Token]) -> bool:
    return bool(tokens) and tokens[-1].text == "end"


def _without_block_comments(text: str) -> str:
    """Blank out `%{ ... %}`, which nests, and keep the line numbers."""
    parts: list[str] = []
    depth = start = 0
    for mark in _BLOCK_MARK.finditer(text):
        if mark[1] == "{":
            if depth == 0:
                parts.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth > 0:
            depth -= 1
            if depth == 0:
                parts.append("\n" * text.count("\n", start, mark.end()))
                start = mark.end()
    if depth > 0:
        line = text.count("\n", 0, start) + 1
        raise InputError(f"line {line}: a block comment is not closed")
    return "".join(parts) + text[start:]

"""LaTeX formulas and matrices, put into our own grammar. An unknown command is refused."""

import re

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge, quoted

_ENCLOSED = re.compile(
    r"\$\$(.*)\$\$|\$(.*)\$|\\\[(.*)\\\]|\\\((.*)\\\)"
    r"|\\begin\{(?:equation|align|displaymath)\*?\}(.*)\\end\{(?:equation|align|displaymath)\*?\}",
    re.DOTALL,
)
# A row's end is matched too, so that its second backslash begins no command.
_SPACING = re.compile(
    r"(\\\\)|~|\\[\s,;:!]|\\(?:q?quad|displaystyle|nonumber|left|right|[bB]igg?[lr]?)(?![A-Za-z])"
)
_FONT = re.compile(r"\\(?:math(?:rm|it|bf)|text|operatorname|bm|boldsymbol)\s*+\{\s*+(\w++)\s*+\}")
_SIGNAL = r"[A-Za-z]++(?:_\w|_\{\w++\})?\s*+(?:\(\s*+(?:[sz]|z\^\{-1\})\s*+\))?"
_RATIO = rf"\\[dt]?frac\s*+\{{\s*+{_SIGNAL}\s*+\}}\s*+\{{\s*+{_SIGNAL}\s*+\}}"
_LEFT_SIDES = re.compile(rf"\A(?:\s*+(?:{_SIGNAL}|{_RATIO})\s*+&?=)*+")
_BEGINNING = re.compile(r"^[^#%\n]*?\\begin\{(?:\w*matrix|array)", re.MULTILINE)
_MATRIX = re.compile(
    r"""\s*+(?:(?P<name>[A-Za-z](?:_\w|_\{\w++\})?)\s*+&?=\s*+)? (?P<open>[\[(]?)\s*+
        \\begin\{(?P<kind>[bpB]?(?:small)?matrix|array)\} (?P<body>.*?) \\end\{(?P=kind)\}
        \s*+(?P<close>[\])]?)\s*+[,;.]?\s*+(?:\\\\)?\s*+""",
    re.VERBOSE | re.DOTALL,
)
_ROW_END = re.compile(r"\\\\(?:\[[\d.]++\s*+(?:pt|ex|em|mm)\])?")
_TOKEN = re.compile(
    r"""\\[A-Za-z]++ | @\w++@ | (?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?
      | (?:exp|sqrt|sin|cos|tan|log|ln|pi)(?![A-Za-z]) | \S""",
    re.VERBOSE,
)
_MIXED_NUMBER = re.compile(r"(?<![\w.^])\d++\s*+\\[dt]?frac\s*+(?:\{\d++\}\s*+\{\d++\}|\d\d)")
_WORDS = re.compile(
    r"\\(exp|sin|cos|tan|log|ln|pi|alpha|beta|[gG]amma|[dD]elta|(?:var)?epsilon|zeta|eta|theta"
    r"|kappa|lambda|mu|nu|xi|rho|sigma|tau|phi|psi|[oO]mega)"
)
_SIGNS = {r"\cdot": "*", r"\times": "*", r"\pm": "±", "[": "(", "]": ")"}


def has_matrix(text: str) -> bool:
    """Whether a matrix begins outside of comments."""
    return "\\begin" in text and bool(_BEGINNING.search(text))


def is_latex(text: str) -> bool:
    return re.search(r"\\[A-Za-z(\[]|\A\s*+\$", text) is not None


def plain_formula(text: str) -> str:
    """The right side of `G(s) = ...`, or the whole formula."""
    formula = re.sub(r"(?<!\.)[,.;]\Z", "", _LEFT_SIDES.sub("", _bare(text)))
    plain = _Translation(formula).whole()
    return plain[1:-1] if _outside_brackets(plain) == "(" else plain


def named_matrices(text: str) -> list[tuple[str, list[list[str]]]]:
    """Each matrix as the texts of its entries, with its name, which may be empty."""
    text, position, found = _bare(text), 0, []
    while position < len(text):
        matrix = _MATRIX.match(text, position)
        if matrix is None or matrix["open"] + matrix["close"] not in ("", "[]", "()"):
            raise InputError(
                f"{quoted(text[position:])} is not a bmatrix, pmatrix or array alone; multiply "
                "out any factor, and write out any transpose"
            )
        found.append((re.sub("[{}]", "", matrix["name"] or ""), _cells(matrix)))
        position = matrix.end()
    return found


def _bare(text: str) -> str:
    """Without the marks round a formula, and without what only spaces or styles it."""
    text = text.strip()
    if enclosed := _ENCLOSED.fullmatch(text):
        text = "".join(part or "" for part in enclosed.groups())
    if "@" in text:
        raise InputError("'@' has no meaning in a formula")
    # A word in a font is one name, which @ marks. Other letters are factors.
    text = _FONT.sub(lambda word: word[1] if len(word[1]) == 1 else f"@{word[1]}@", text)
    text = re.sub(r"_(?:\{@(\w++)@\}|@(\w++)@)", r"_{\1\2}", text)
    return _SPACING.sub(lambda space: space[1] or " ", text).strip()


def _cells(matrix: re.Match[str]) -> list[list[str]]:
    body = matrix["body"]
    if matrix["kind"] == "array":
        columns = re.match(r"\s*+\{(?:[lcr ]++|\*\{\d++\}(?:\{[lcr]\}|[lcr]))\}", body)
        if columns is None:
            raise InputError(
                "an array's columns must be given as in {cc}; one that is ruled into blocks may "
                "hold several matrices, so give each alone"
            )
        body = body[columns.end() :]
    rows = _ROW_END.split(body)
    if not rows[-1].strip():
        rows.pop()
    if len(rows) > limits.STATES or body.count("&") > limits.STATES**2:
        raise TooLarge(f"a matrix has more than {limits.STATES:,} rows or columns")
    return [[_Translation(cell).whole() for cell in row.split("&")] for row in rows]


def _outside_brackets(plain: str) -> str:
    """The text with each bracketed part cut down to its opening bracket."""
    depth, outside = 0, ""
    for character in plain:
        outside += character * (depth == 0)
        depth += (character == "(") - (character == ")")
    return outside


class _Translation:
    def __init__(self, text: str) -> None:
        if mixed := _MIXED_NUMBER.search(text):
            raise InputError(f"{quoted(mixed[0])} may be a sum or a product; add + or \\cdot")
        self.text = text.strip()
        self.ahead = _TOKEN.findall(text)[::-1]
        if len(self.ahead) > limits.EXPRESSION_TOKENS:
            raise TooLarge(f"an expression has more than {limits.EXPRESSION_TOKENS:,} symbols")

    def error(self, cause: str) -> InputError:
        return InputError(f"in the LaTeX {quoted(self.text)}, {cause}")

    def whole(self) -> str:
        plain = self.sequence(0)
        if self.ahead:
            raise self.error("a '}' closes nothing")
        return plain

    def sequence(self, depth: int) -> str:
        """All up to the next closing brace."""
        parts: list[str] = []
        brackets = 0
        while self.ahead and self.ahead[-1] != "}":
            token = self.ahead[-1]
            brackets += (token in "([") - (token in ")]")
            if brackets < 0:
                break
            if token == "^":
                parts.append(self.ahead.pop())
                parts.append(f"({self.argument(depth)})" if self.ahead[-1:] == ["{"] else "")
            elif token == "_" and parts and parts[-1].isidentifier():
                parts[-1] += self.ahead.pop() + self.subscript(depth)
            else:
                part = self.argument(depth)
                if token == "{":
                    self.require_apart(part, parts[-1] if parts else "")
                parts.append(part)
        if brackets:
            raise self.error("the brackets do not pair up")
        return " ".join(filter(None, parts))

    def require_apart(self, group: str, before: str) -> None:
        """Braces are not printed: 2{s + 1} shows as 2s + 1, but may be meant as 2(s + 1)."""
        after = self.ahead[-1] if self.ahead else ""
        outside = _outside_brackets(group)
        is_term = before in ("", "+", "(") and after in ("", "+", "-", ")", "]", "}")
        is_factor = before != "/" and after != "^"
        if (re.search("[+-]", outside) and not is_term) or (" " in outside and not is_factor):
            raise self.error(f"the braces round {quoted(group)} do not show; use brackets")

    def subscript(self, depth: int) -> str:
        name = self.argument(depth).replace(" ", "")
        if not name.isalnum():
            raise self.error(f"the subscript {quoted(name)} is no part of a name")
        return name

    def argument(self, depth: int) -> str:
        """A group in braces, or one symbol with its own arguments."""
        if depth > limits.NESTING:
            raise TooLarge(f"an expression is nested more than {limits.NESTING} deep")
        if not self.ahead:
            raise self.error("something is missing at the end")
        token: str = self.ahead.pop()
        if token == "{":
            inner = self.sequence(depth + 1)
            if not self.ahead:
                raise self.error("a '}' is missing")
            self.ahead.pop()
            return inner
        if re.fullmatch(r"\\[dtc]?frac", token):
            return f"(({self.operand(depth)})/({self.operand(depth)}))"
        if token == r"\sqrt" and self.ahead[-1:] != ["["]:
            return f"sqrt({self.operand(depth)})"
        if re.fullmatch(r"\\[lcvd]?dots", token):
            raise self.error(f"{token} stands for entries that were left out; write them all")
        if token.startswith("\\") and token not in _SIGNS and not _WORDS.fullmatch(token):
            raise self.error(f"'{token}' is not read here")
        return _SIGNS.get(token, token.strip("\\@"))

    def operand(self, depth: int) -> str:
        """Without braces it is one digit, as in \\frac12."""
        if self.ahead and len(self.ahead[-1]) > 1 and self.ahead[-1][0].isdigit():
            number = self.ahead.pop()
            self.ahead += [number[1:], number[0]]
        return self.argument(depth + 1)

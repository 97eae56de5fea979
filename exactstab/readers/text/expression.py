"""Our own grammar for numbers and transfer functions. Nothing is ever evaluated as code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}       a bare power multiplies: 2s, (s+1)(s+2)
signed  = {"+" | "-"} power
power   = atom [("^" | "**") signed]                -2^0.5 is -(2^0.5)
atom    = decimal | decimal "j" | "j" | "s" | "z" | "sqrt" atom | "(" sum ")" | "{" sum "}"
"""

import re
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias, cast

from flint import fmpz

from exactstab.model import limits
from exactstab.model.errors import InputError, NotPlain, TooLarge, quoted
from exactstab.model.exact.digits import ten_to
from exactstab.model.exact.numbers import (
    HALF,
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Number,
    power,
    size_in_bits,
)
from exactstab.model.formulas.equation import side_of
from exactstab.model.formulas.typed import typed_factor
from exactstab.model.notes import note
from exactstab.model.transfer import Product, TransferFunction, power_sum
from exactstab.readers.text.displays import BAR_ADVICE
from exactstab.readers.text.flattened import require_raised_delays, require_whole_exponents
from exactstab.readers.text.typeset import plain_expression
from exactstab.readers.text.typeset import plain_typography as plain_typography

_Value: TypeAlias = Number | TransferFunction

DECIMAL = r"(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?[0-9]+))?"
_PLAIN = re.compile(r"([+-]?)" + DECIMAL)
_TOKEN = re.compile(rf"(?:{DECIMAL})(?:[ijIJ](?![A-Za-z]))?|\*\*|[A-Za-z_]+|\S")
_CLOSERS = {"(": ")", "{": "}"}
_OF_VARIABLE = r"\((?:[sz]|z\^-1)\)"
# The variable itself is no name: `z = 2` is an equation.
_LEFT_SIDE = re.compile(
    rf"\A\s*+(?![szSZ]\b)[A-Za-z]\w*+\s*+"
    rf"(?:{_OF_VARIABLE}(?: ?/ ?[A-Za-z]\w*+{_OF_VARIABLE})?)?\s*+="
)


def parse_number(text: str) -> Number:
    """The exact value of text such as `0.77`, `1/3`, `-2^0.77`, `sqrt(2)` or `0.8+0.1j`."""
    if match := _PLAIN.fullmatch(text):
        return _decimal(*match.groups())
    value = Parser(plain_entry(text), variables="").parse()
    assert not isinstance(value, TransferFunction)
    return value


def plain_entry(text: str) -> str:
    """The text of one number in ASCII. Raises InputError if it is a mark for a missing one."""
    text = plain_expression(text).strip()
    if not text:
        raise InputError("the entry is empty")
    if "..." in text or "\u2026" in text:
        raise InputError("'...' stands for entries that were left out; print or save them all")
    if text.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        raise InputError(f"{quoted(text)} is not a finite number")
    return text


def bare_transfer(text: str) -> str:
    """The text of a transfer function in ASCII, without its name."""
    if doubt := re.search(r"[\d.]e([-\u2212\u2013])\d+ ?s\b", text):
        advice = "write a delay as 2*exp(-3s), and a small coefficient as 2e-3*s"
        if doubt[1] != "-":
            raise InputError(f"{quoted(doubt[0])} may have lost a raised exponent; {advice}")
        note(f"read {quoted(doubt[0])} as a number times s; {advice}")
    formula = _LEFT_SIDE.sub(_skipped, plain_expression(text)).rstrip().removesuffix(";")
    require_raised_delays(formula)
    return formula


def parse_transfer(text: str) -> TransferFunction:
    """A transfer function in s or in z, with exact orders."""
    parser = Parser(bare_transfer(text), variables="sz")
    transfer = parser.lifted(parser.parse())
    if transfer.variable == "z" and any(order.denominator != 1 for order in transfer.orders()):
        raise InputError("powers of z must be integers; write a fractional system in s")
    return transfer


def _skipped(label: re.Match[str]) -> str:
    if re.search(r"\d", label[0].replace("z^-1", "z")):
        note(f"skipped {label[0].strip()!r}")
    return ""


def _decimal(sign: str, whole: str, places: str | None, exponent: str | None) -> Fraction:
    digits = whole + (places or "")
    if len(digits) > limits.DIGITS:
        raise TooLarge(f"a number has more than {limits.DIGITS:,} digits")
    if exponent and (len(exponent) > 12 or abs(int(exponent)) > limits.DECIMAL_EXPONENT):
        raise TooLarge(f"a decimal exponent is beyond {limits.DECIMAL_EXPONENT:,}")
    mantissa = int(digits) if len(digits) < 4000 else int(fmpz(digits))
    mantissa = -mantissa if sign == "-" else mantissa
    shift = int(exponent or 0) - len(places or "")
    return Fraction(mantissa, 10**-shift) if shift <= 0 else mantissa * ten_to(shift)


class Parser:
    """Raises NotPlain at whatever only the grammar of `formulas` may have a meaning for."""

    token_pattern = _TOKEN

    def __init__(self, text: str, variables: str) -> None:
        self.text, self.variables = text, variables
        self.variable = ""
        self.tokens: list[re.Match[str]] = []
        for token in self.token_pattern.finditer(text):
            self.tokens.append(token)
            if len(self.tokens) > limits.EXPRESSION_TOKENS:
                raise TooLarge(f"an expression has more than {limits.EXPRESSION_TOKENS:,} symbols")
        if re.search(r"-\s*+-\s*+-", text):
            raise InputError(BAR_ADVICE)
        if ("±" in text and self.token_pattern is _TOKEN) or "+/-" in text:
            raise NotPlain(f"{quoted(text)} has a tolerance, which cannot stand here")
        if doubt := re.search(r"(?:^|\()-?[\d.]++ ?\+- ?[\d.]++(?:\)|$)", text):
            note(f"read {quoted(doubt[0])} as a difference; a tolerance is written with +/-")
        require_whole_exponents(text)
        self.position = self.depth = self.work = 0

    def parse(self) -> _Value:
        value = self.sum()
        if self.peek():
            raise self.unknown(self.peek())
        return value

    def peek(self) -> str:
        return self.tokens[self.position].group() if self.position < len(self.tokens) else ""

    def take(self, *choices: str) -> str:
        token = self.peek()
        if token not in choices:
            return ""
        self.position += 1
        return token

    def error(self, cause: str) -> InputError:
        at = self.tokens[self.position].start() if self.peek() else len(self.text)
        kind = "a transfer function" if self.variables else "a number"
        return InputError(f"{quoted(self.text)} is not {kind}: {cause} at character {at + 1}")

    def sum(self) -> _Value:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            term = self.product()
            terms.append(self.combine(-ONE, term, "*") if sign == "-" else term)
        if (polynomial := self.sum_of_powers(terms)) is not None:
            return self.counted(polynomial)
        return reduce(lambda total, term: self.combine(total, term, "+"), terms)

    def sum_of_powers(self, terms: list[_Value]) -> TransferFunction | None:
        """Many terms c·x^k, added in one step. One by one, the work would be quadratic."""
        if len(terms) < 3 or not any(isinstance(term, TransferFunction) for term in terms):
            return None
        sides = [(term.numerator, term.denominator) for term in map(self.lifted, terms)]
        if any(top.factors or bottom.factors or bottom.gain != 1 for top, bottom in sides):
            return None
        shift = max(bottom.order for _, bottom in sides)
        collected: dict[Fraction, Number] = {}
        for top, bottom in sides:
            order = top.order + shift - bottom.order
            collected[order] = cast(Number, self.combine(collected.get(order, ZERO), top.gain, "+"))
        total = Product.of(power_sum(collected.items()))
        return TransferFunction(self.variable, total, Product(ONE, shift)) if total.gain else None

    def product(self) -> _Value:
        factors, divided = [self.signed()], False
        while True:
            if symbol := self.take("*", "/"):
                factor, divided = self.signed(), symbol == "/"
            elif self.peek()[:1].isalpha() or self.peek() in _CLOSERS:
                if divided:
                    raise self.error("a/bc can be read in two ways; add brackets or a '*'")
                self.require_plain_factor()
                factor = self.power()
            else:
                return self.multiplied(factors)
            if divided:
                factors = [self.divide(self.multiplied(factors), factor)]
            else:
                factors.append(factor)

    def require_plain_factor(self) -> None:
        """What follows a factor with no sign between them may be no factor at all."""
        last, *ahead = self.tokens[self.position - 1 : self.position + 4]
        if not self.depth and "\n" in self.text[last.end() : ahead[0].start()]:
            raise self.error(
                "a new line may begin a denominator or stand under exponents; put '/' or '*'"
            )
        is_last = len(ahead) == 3 and (ahead[0][0], ahead[2][0]) == ("(", ")")
        if is_last and _PLAIN.fullmatch(ahead[1][0]):
            raise self.error(
                "a last number in brackets may be an uncertainty or the number of an equation; "
                "remove it, or put '*'"
            )

    def multiplied(self, factors: list[_Value]) -> _Value:
        """By halves, so that the work on a long cascade is not quadratic."""
        if len(factors) == 1:
            return factors[0]
        half = (len(factors) + 1) // 2
        return self.combine(self.multiplied(factors[:half]), self.multiplied(factors[half:]), "*")

    def signed(self) -> _Value:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        value = self.power()
        return self.combine(-ONE, value, "*") if negative else value

    def power(self) -> _Value:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise TooLarge(f"an expression is nested more than {limits.NESTING} deep")
        value = self.atom()
        if self.take("^", "**"):
            value = self.exponentiated(value, self.signed())
        self.depth -= 1
        return value

    def exponentiated(self, value: _Value, exponent: _Value) -> _Value:
        if not isinstance(exponent, Fraction):
            raise NotPlain(str(self.error("an exponent must be rational")))
        return self.raised(value, exponent)

    def atom(self) -> _Value:
        token = self.peek()
        if opener := self.take(*_CLOSERS):
            value = self.sum()
            if not self.take(_CLOSERS[opener]):
                found = f", and there is {quoted(self.peek())}" if self.peek() else ""
                raise self.error(f"'{_CLOSERS[opener]}' is missing{found}")
            return value
        if match := _PLAIN.fullmatch(token.rstrip("ijIJ")):
            self.position += 1
            number = _decimal(*match.groups())
            return IMAGINARY_UNIT * number if token[-1] in "ijIJ" else number
        if self.take("i", "j"):
            return IMAGINARY_UNIT
        if self.take("sqrt"):
            if self.peek() != "(":
                raise self.error("'(' is missing")
            return self.raised(self.atom(), HALF)
        if len(token) == 1 and token.lower() in self.variables:
            if self.variable not in ("", token.lower()):
                raise self.error("s and z are mixed")
            self.variable, self.position = token.lower(), self.position + 1
            return cast(_Value, self.variable_value())
        raise self.unknown(token) if token else self.error("something is missing")

    def variable_value(self) -> Any:
        return TransferFunction(self.variable, Product(ONE, ONE))

    def unknown(self, token: str) -> InputError:
        error = self.error(f"unexpected {quoted(token)}")
        return NotPlain(str(error)) if re.match(r"[^\W\d]", token) else error

    def lifted(self, value: _Value) -> TransferFunction:
        if isinstance(value, TransferFunction):
            return value
        return TransferFunction(self.variable or "s", Product(value))

    def combine(self, left: _Value, right: _Value, symbol: str) -> _Value:
        if isinstance(left, TransferFunction) or isinstance(right, TransferFunction):
            a, b = self.lifted(left), self.lifted(right)
            return self.counted(a * b if symbol == "*" else a + b)
        return self.counted(left * right if symbol == "*" else left + right)

    def divide(self, top: _Value, bottom: _Value) -> _Value:
        if isinstance(bottom, TransferFunction):
            quotient = self.counted(self.lifted(top) / bottom)
            if (cleared := self.lifted(top).denominator.shared_with(bottom.denominator)).factors:
                text = typed_factor(side_of(cleared, bottom.variable))
                note(f"A compound fraction was cleared of its inner denominator {text}.")
            return quotient
        return self.combine(top, self.raised(bottom, -ONE), "*")

    def raised(self, value: _Value, exponent: Fraction) -> _Value:
        if isinstance(value, TransferFunction):
            return self.counted(value.raised(exponent))
        return self.counted(power(value, exponent))

    def counted(self, value: _Value) -> _Value:
        """Bound the total work, so that many operations just under the limits are refused too."""
        if isinstance(value, TransferFunction):
            sides = (value.numerator, value.denominator)
            self.work += 100 * sum(len(factor) for side in sides for factor, _ in side.factors)
            self.work += sum(size_in_bits(side.gain) for side in sides)
        else:
            size = size_in_bits(value)
            if size > limits.NUMBER_BITS:
                raise TooLarge(f"a number has more than {limits.NUMBER_BITS:,} bits")
            self.work += size if isinstance(value, Fraction) else size + 10 * len(value.terms) ** 2
        if self.work > 25 * limits.NUMBER_BITS:
            raise TooLarge("the expression is too large to evaluate exactly")
        return value

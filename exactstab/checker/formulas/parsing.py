"""The text of formulas.

sum   = ["-"] term {("+" | "-") term}       term = power {"*" power}
power = atom ["^" ["-"] atom]               a quotient p/q is no base and no bare exponent
atom  = rational | "1j" | name | function "(" sum ")" | "(" sum ")"
side  = "(" sum ")" ["^" ["-"] atom] {"*" ...}        ratio = side "/(" side ")"
"""

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.ring import ONE, PI, Atom, E, Q, S, Scalar, term
from exactstab.checker.kernel.exact import IMAGINARY, multiplied
from exactstab.checker.kernel.hints import MAX_DIGITS, RATIONAL, rational, require

Side: TypeAlias = list[tuple[Scalar, int]]
"""A product as it is written: bases with whole positive exponents."""

NAME = r"[^\W\d]\w*"
RESERVED = (
    "s",
    "z",
    "S",
    "Z",
    "i",
    "j",
    "pi",
    "π",
    "sqrt",
    "exp",
    "log",
    "ln",
    "sin",
    "cos",
    "tan",
)
_TOKEN = re.compile(rf"1j|{RATIONAL}|{NAME}|\S")


class Parser:
    """`names` gives the meaning of each name, s and z among them where they may stand."""

    def __init__(self, text: Any, names: Mapping[str, Scalar], termwise: bool = False) -> None:
        require(
            type(text) is str and len(text) <= 10 * MAX_DIGITS, "expected a formula as a string"
        )
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        self.names, self.termwise = names, termwise

    def take(self, token: str) -> bool:
        return self.tokens[-1] == token and self.tokens.pop() == token

    def expect(self, token: str) -> None:
        require(self.take(token), f"expected {token or 'the end'!a} in a formula")

    def formula(self) -> Scalar:
        value = self.sum()
        self.expect("")
        return value

    def sides(self, count: int) -> list[Side]:
        """One side, or the two of a ratio."""
        sides = [self.side()]
        if count == 2:
            self.expect("/")
            self.expect("(")
            sides.append(self.side())
            self.expect(")")
        self.expect("")
        return sides

    def side(self) -> Side:
        factors: Side = []
        while True:
            self.expect("(")
            base = self.bracketed()
            times = self.exponent() if self.take("^") else ONE
            if ring.is_whole(times) and times > 0:
                factors.append((base, int(times)))
            elif times:
                factors.append((self.raised(base, times), 1))
            if not self.take("*"):
                return factors

    def bracketed(self) -> Scalar:
        value = self.sum()
        self.expect(")")
        return value

    def sum(self) -> Scalar:
        terms = [self.term() * -1 if self.take("-") else self.term()]
        while self.tokens[-1] in ("+", "-"):
            sign = 1 if self.tokens.pop() == "+" else -1
            terms.append(self.term() * sign)
        return ring.multiplied_out(ring.total(terms))  # Roots that merge must hide no power of q.

    def term(self) -> Scalar:
        factors = [self.power()]
        while self.take("*"):
            factors.append(self.power())
        return reduce(multiplied, factors, ONE)

    def power(self) -> Scalar:
        is_quotient = "/" in self.tokens[-1]
        base = self.atom()
        return self.raised(base, self.exponent()) if not is_quotient and self.take("^") else base

    def exponent(self) -> Scalar:
        sign = -1 if self.take("-") else 1
        require("/" not in self.tokens[-1], "a quotient as an exponent needs brackets")
        value = self.atom() * sign
        require(not ring.varies(value) and ring.is_real(value), "an exponent is not a real number")
        return value

    def raised(self, base: Scalar, exponent: Scalar) -> Scalar:
        if self.termwise and base == term({S: ONE}) and not ring.is_whole(exponent):
            return term({Atom("part", exponent): ONE})
        return ring.power(base, exponent)

    def atom(self) -> Scalar:
        token = self.tokens.pop()
        if token == "(":
            return self.bracketed()
        if token in ("exp", "log", "sin", "cos"):
            self.expect("(")
            argument = self.bracketed()
            if token == "exp":
                return _exponential(argument)
            require(not ring.varies(argument), "only exp may have s in its argument")
            return ring.call(token, argument)
        if token in self.names:
            return self.names[token]
        constants = {"1j": IMAGINARY, "pi": term({PI: ONE})}
        return constants[token] if token in constants else rational(token)


def _exponential(argument: Scalar) -> Scalar:
    """exp(c - Σ τ s^γ), with 0 < γ ≤ 1."""
    powers: dict[Atom, Scalar] = {}
    for order, coefficient in ring.by_powers(argument, S).items():
        is_decay = isinstance(order, Fraction) and 0 <= order <= 1
        require(is_decay and not ring.varies(coefficient), "an exponential is no delay or decay")
        powers |= {Atom("decay", order): coefficient * -1} if order else {E: coefficient}
    return term(powers)


def variable(in_z: bool) -> dict[str, Scalar]:
    return {"z": term({Q: -ONE})} if in_z else {"s": term({S: ONE})}

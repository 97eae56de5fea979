"""The grammar of `expression`, with names, constants, functions, delays and tolerances.

atom = ... | name | "pi" | "e^" signed | ("exp" | "log" | "ln" | "sin" | "cos" | "tan") "(" sum ")"
sum  = product {("+" | "-") product | "+/-" product}
"""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from fractions import Fraction
from functools import reduce
from itertools import takewhile
from typing import Any, cast

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge, quoted
from exactstab.model.exact.digits import ten_to
from exactstab.model.exact.numbers import HALF, ONE, ZERO, Number
from exactstab.model.formulas import ring
from exactstab.model.formulas.equation import Parameter
from exactstab.model.formulas.ring import PI, Atom, E, Q, S, Scalar
from exactstab.model.formulas.values import sign_of
from exactstab.readers.text.expression import (
    DECIMAL,
    Parser,
    bare_transfer,
    parse_number,
    plain_entry,
)
from exactstab.readers.text.quotients import Factored, Quotient

NAME = r"[^\W\d]\w*"
PLUS_MINUS = "±"
_FUNCTIONS = ("exp", "log", "ln", "sin", "cos", "tan")
RESERVED = ("s", "z", "S", "Z", "i", "j", "pi", "π", "sqrt", *_FUNCTIONS)


@dataclass
class Scope:
    """The names that formulas may use. A tolerance adds one of its own."""

    parameters: dict[str, Parameter] = field(default_factory=dict)
    rounded: bool = False
    """Whether each typed decimal has half a unit of its last place as its tolerance."""
    place: str = ""
    """The key that is being read, after which new names are called."""
    used: set[str] = field(default_factory=set)

    @property
    def values(self) -> dict[str, Fraction]:
        return {name: parameter.middle for name, parameter in self.parameters.items()}

    def tolerance(self, middle: Fraction, radius: Fraction) -> Scalar:
        if not radius:
            return middle
        number = len(self.parameters) + 1
        require_few_parameters(number)
        while (name := f"_{self.place}{number}") in self.parameters:
            number += 1
        self.parameters[name] = Parameter(name, middle - radius, middle + radius)
        return ring.named(name)


def require_few_parameters(count: int) -> None:
    if count > limits.PARAMETERS:
        raise TooLarge(f"there are more than {limits.PARAMETERS:,} parameters and tolerances")


def with_one_sign(text: str) -> str:
    """Tolerances written without spaces, so that they stay within one cell of a matrix."""
    return re.sub(r"[ \t]*+(?:\+/-|\+/−|±)[ \t]*+", PLUS_MINUS, text)


def parse_formula(text: str, scope: Scope) -> Scalar:
    """A number that may hold names, constants and tolerances."""
    return cast(Scalar, _FormulaParser(plain_entry(with_one_sign(text)), "", scope).parse())


def parse_quotient(text: str, scope: Scope, termwise: bool = False) -> tuple[Quotient, str]:
    """A transfer function, and its variable if it has one."""
    parser = _FormulaParser(bare_transfer(with_one_sign(text)), "sz", scope)
    parser.termwise = termwise
    return parser.lifted(parser.parse()), parser.variable


class _FormulaParser(Parser):
    token_pattern = re.compile(rf"(?:{DECIMAL})(?:[ijIJ](?!\w))?|\*\*|{NAME}|\S")
    termwise = False

    def __init__(self, text: str, variables: str, scope: Scope) -> None:
        super().__init__(text, variables)
        self.scope = scope
        for token in self.tokens:
            self._require_one_meaning(token[0])

    def _require_one_meaning(self, token: str) -> None:
        """With such parameters, `2d+1`, `2d1` and `2J` may be products as well as numbers."""
        doubt = re.fullmatch(r"[\d.]+(?:([dDE])[+-]\d+|(e)(?:\+\d+|-[0-5]))", token)
        suffix = re.fullmatch(rf"[\d.]+({NAME})", token)
        names = {doubt and (doubt[1] or doubt[2]), suffix and suffix[1]}
        if any(name in self.scope.parameters for name in names):
            raise InputError(f"{quoted(token)} can be read in two ways; add a '*' or spaces")

    def sum(self) -> Any:
        terms = [self.product()]
        while sign := self.take("+", "-", PLUS_MINUS):
            if sign == PLUS_MINUS:
                terms[-1] = self._with_tolerance(terms[-1])
            else:
                value = self.product()
                terms.append(self.combine(-ONE, value, "*") if sign == "-" else value)
        powers = list(takewhile(_is_power, terms))
        if len(powers) > 2 and (polynomial := self._sum_at_once(powers)):
            terms[: len(powers)] = [polynomial]
        return reduce(lambda total, value: self.combine(total, value, "+"), terms)

    def _sum_at_once(self, powers: list[Any]) -> Any:
        """What adding one by one gives, without its quadratic work. A sum that cancels is 0."""
        is_function = any(isinstance(value, Quotient) for value in powers)
        collected: dict[ring.Monomial, Number] = {}
        for value in powers:
            written = self.lifted(value).top.expanded() if is_function else value
            for monomial, coefficient in ring.terms_of(written).items():
                collected[monomial] = self.combine(collected.get(monomial, ZERO), coefficient, "+")
        total = ring.collect(collected.items())
        return self.counted(Quotient(Factored.of(total)) if total and is_function else total)

    def product(self) -> Any:
        """A number with a tolerance of its own is exact, whatever its decimals."""
        rounded = self.scope.rounded
        ahead = [token[0] for token in self.tokens[self.position : self.position + 3]]
        is_own = PLUS_MINUS in ahead[1:2] or (ahead[:1] == ["-"] and PLUS_MINUS in ahead[2:])
        self.scope.rounded = rounded and not is_own
        try:
            return super().product()
        finally:
            self.scope.rounded = rounded

    def _with_tolerance(self, middle: Any) -> Scalar:
        rounded, self.scope.rounded = self.scope.rounded, False
        radius, is_percent = self.product(), self.take("%")
        self.scope.rounded = rounded
        if not (isinstance(middle, Fraction) and isinstance(radius, Fraction) and radius >= 0):
            raise self.error("+/- goes between two plain numbers; put them in brackets")
        return self.scope.tolerance(middle, abs(middle) * radius / 100 if is_percent else radius)

    def exponentiated(self, value: Any, exponent: Any) -> Any:
        if isinstance(exponent, Quotient):
            if value != ring.term({E: ONE}):
                raise self.error("only a delay, such as exp(-2s), may have s in its exponent")
            return self._exp(exponent)
        if value == ring.term({E: ONE}):
            return ring.call("exp", exponent)
        return self.raised(value, exponent)

    def atom(self) -> Any:
        token = self.peek()
        if token in self.scope.parameters:
            self.position += 1
            self.scope.used.add(token)
            return ring.named(token)
        if self.take("pi", "π"):
            return ring.term({PI: ONE})
        if self.take("e"):
            return self._power_of_e()
        if function := self.take(*_FUNCTIONS):
            if self.peek() not in ("(", "{"):
                raise self.error("'(' is missing")
            return self._call(function, self.atom())
        if self.scope.rounded and (
            typed := re.fullmatch(r"\d*\.(\d+)(?:[eEdD]([+-]?\d+))?", token)
        ):
            self.position += 1
            unit = ten_to(int(typed[2] or 0) - len(typed[1]))
            return self.scope.tolerance(Fraction(parse_number(token)), unit / 2)  # type: ignore[arg-type]
        return super().atom()

    def _power_of_e(self) -> Any:
        """Alone, e is more often a delay whose exponent was flattened, or a name with no value."""
        if not self.take("^", "**"):
            raise self.error(
                "write a delay as e^(-2s), the constant e as exp(1), or give the parameter e a "
                "value; '^' is missing"
            )
        is_bracketed = self.peek() in ("(", "{")
        exponent = self.signed()
        if self.variables and not is_bracketed and self._may_continue_exponent():
            raise self.error("the exponent of e can end in two places; write it as in e^(-2s)")
        return self.exponentiated(ring.term({E: ONE}), exponent)

    def _may_continue_exponent(self) -> bool:
        """As in e^-2s, e^-s*tau and e^-s/2, but not in e^-s/(s + 1)."""
        ahead = [token[0] for token in self.tokens[self.position : self.position + 2]]
        if ahead[:1] == ["/"]:
            return ahead[-1] not in ("(", "{", "s")
        return self.peek() not in ("", "+", "-", ")", "}")

    def unknown(self, token: str) -> InputError:
        error = self.error(f"unexpected {quoted(token)}")
        if not re.fullmatch(NAME, token) or token in RESERVED:
            return error
        if token[-1] in "sz" and token[:-1] in (*self.scope.parameters, "pi", "π"):
            return InputError(f"{error}; did you mean '{token[:-1]}*{token[-1]}'?")
        nearest = get_close_matches(token, [*self.scope.parameters, *_FUNCTIONS], n=1, cutoff=0.5)
        hint = f"did you mean '{nearest[0]}'? " if nearest else ""
        return InputError(f"{error}; {hint}A parameter needs a value, as in --set {token}=1")

    def variable_value(self) -> Quotient:
        return Quotient(Factored(ONE, {S: ONE} if self.variable == "s" else {Q: -ONE}))

    def lifted(self, value: Any) -> Any:
        return value if isinstance(value, Quotient) else Quotient(Factored(value))

    def combine(self, left: Any, right: Any, symbol: str) -> Any:
        if not (isinstance(left, Quotient) or isinstance(right, Quotient)):
            return self.counted(left * right if symbol == "*" else left + right)
        a, b = self.lifted(left), self.lifted(right)
        if symbol == "*":
            return self.counted(a.times(b))
        self._require_one_integrator(a, b)
        return self.counted(a.plus(b, self.scope.values))

    def _require_one_integrator(self, left: Quotient, right: Quotient) -> None:
        """Termwise, s^0.9 does not divide s, so both would stay below the bar and share z = 1."""
        mine, theirs = (
            {atom for atom in side.bottom.powers if atom.kind in ("s", "part")}
            for side in (left, right)
        )
        if mine - theirs and theirs - mine:
            raise InputError(
                "termwise: the terms of a sum divide by different powers of s, which may or may "
                "not be separate integrators; write the sum over one denominator"
            )

    def divide(self, top: Any, bottom: Any) -> Any:
        if isinstance(bottom, Quotient):
            return self.counted(self.lifted(top).over(bottom, self.scope.values))
        return self.combine(top, ring.power(bottom, -ONE), "*")

    def raised(self, value: Any, exponent: Any) -> Any:
        if not ring.is_real(exponent):
            raise self.error("an exponent must be real")
        if not isinstance(value, Quotient):
            if not (ring.is_whole(exponent) or ring.is_real(value)):
                raise self.error("a fractional power of a complex number is not supported")
            return self.counted(ring.power(value, exponent))
        result = value.raised(exponent, self.scope.values)
        return self.counted(result.as_written() if self.termwise else result)

    def counted(self, value: Any) -> Any:
        parts = [value]
        if isinstance(value, Quotient):
            sides = (value.top, value.bottom)
            parts = [side.gain for side in sides] + [a.inner for s in sides for a in s.powers]
        for part in parts:
            for coefficient in ring.terms_of(part).values():
                self.work += 100
                super().counted(coefficient)
        return value

    def _call(self, function: str, argument: Any) -> Any:
        if isinstance(argument, Quotient):
            if function != "exp":
                raise self.error(f"{function} of s or z is not supported")
            return self._exp(argument)
        if function != "exp" and not ring.is_real(argument):
            raise self.error(f"{function} needs a real number")
        if function == "tan":
            return self.divide(_circular("sin", argument), _circular("cos", argument))
        if function in ("sin", "cos"):
            return _circular(function, argument)
        return ring.call("log" if function == "ln" else function, argument)

    def _exp(self, argument: Quotient) -> Quotient:
        """exp(c - Σ τ s^γ) with τ ≥ 0 and 0 < γ ≤ 1."""
        product = Factored()
        for order, coefficient in ring.by_powers(argument.top.expanded(), S).items():
            is_decay = isinstance(order, Fraction) and 0 <= order <= 1
            if argument.bottom.powers or ring.varies(coefficient) or not is_decay:
                raise InputError(
                    "exp takes a delay -tau*s, or in continuous time -a*s^g with g up to 1; in z, "
                    "write a delay of k samples as z^-k"
                )
            if not order:
                product *= Factored(ring.call("exp", coefficient))
                continue
            if not ring.is_real(coefficient) or sign_of(coefficient, self.scope.values) == 1:
                raise InputError(
                    "this exp is a prediction, which is not causal; a delay is written exp(-2s), "
                    "above the bar"
                )
            product *= Factored(ONE, {Atom("decay", order): -coefficient})
        return Quotient(product)


def _is_power(value: Any) -> bool:
    """Whether it is a constant times rational powers of s, z and delays."""
    if not isinstance(value, Quotient):
        return True
    powers = value.top.powers.items()
    is_plain = all(atom.kind != "group" and isinstance(e, Fraction) for atom, e in powers)
    return is_plain and not value.bottom.powers


def _circular(function: str, angle: Scalar) -> Scalar:
    """sin or cos, exactly at the multiples of π/4 and π/6."""
    half_turns = angle * ring.term({PI: -ONE})
    if isinstance(half_turns, Fraction):
        turned = (half_turns - (HALF if function == "sin" else ZERO) + 1) % 2 - 1
        acute = min(abs(turned), 1 - abs(turned))
        squares = {ZERO: 4, Fraction(1, 6): 3, Fraction(1, 4): 2, Fraction(1, 3): 1, HALF: 0}
        if acute in squares:
            size = ring.power(Fraction(squares[acute], 4), HALF)
            return size if abs(turned) <= HALF else -size
    return ring.call(function, angle)

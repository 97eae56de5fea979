"""The `system` of a proof of version 2, read as formulas and checked for all its values."""

import re
from fractions import Fraction
from typing import Any

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.parsing import NAME, RESERVED, Parser, Side, variable
from exactstab.checker.formulas.ring import ONE, Atom, Q, Ranges, S, Scalar, term
from exactstab.checker.kernel.exact import common_order
from exactstab.checker.kernel.hints import keyed, listed, rational, require
from exactstab.checker.kernel.interval import precision
from exactstab.checker.kernel.matrices import Matrix
from exactstab.checker.kernel.tables import read_matrices, read_matrix
from exactstab.checker.operators.arcs import Span
from exactstab.checker.operators.infinite import Infinite
from exactstab.checker.operators.rational import DISCRETE
from exactstab.checker.operators.schemes import allowed_keys, default_settings, operator_of


def read_parameters(system: dict[str, Any]) -> dict[str, Span]:
    table = system.get("parameters", {})
    require(type(table) is dict, "parameters is not an object")
    found = {}
    for name, value in table.items():
        require(re.fullmatch(NAME, name) and name not in RESERVED, "a parameter has a wrong name")
        low, high = map(rational, listed(value, 2, 2) if type(value) is list else [value] * 2)
        require(low <= high, "an interval is empty")
        found[name] = low, high
    return found


def named(name: str, span: Span) -> Scalar:
    """The value if there is just one, or else the name."""
    return span[0] if span[0] == span[1] else term({Atom("name", name): ONE})


def derived_base_order(orders: list[Fraction]) -> Fraction:
    """The largest under 2 that divides all the orders; 1 for integers."""
    common = common_order(orders)
    return ONE if common.denominator == 1 else common / (common // 2 + 1)


def _flag(system: dict[str, Any], key: str) -> bool:
    value = system.get(key, False)
    require(type(value) is bool, f"{key} is not true or false")
    return bool(value)


class Equation:
    """`spans` gives each parameter, and may override alpha, h and weight, or give a gain.

    Names with a single value are replaced as they are read. The others make up `box`.
    """

    def __init__(self, system: dict[str, Any], spans: Ranges) -> None:
        self.system, self.spans = system, spans
        self.box = {name: span for name, span in spans.items() if span[0] < span[1]}
        self.names = {name: named(name, span) for name, span in spans.items()}
        self.is_function = "tf" in system or "characteristic" in system
        keyed(system, set(), allowed_keys(system) | self._model_keys())
        self.h, self.weight = (
            self._setting(key, system.get(key, default))
            for key, default in default_settings(system).items()
        )
        given = system.get("alpha")
        texts = listed(given, 1, 1000) if type(given) is list else [given] * ("alpha" in system)
        self.orders = [self._setting("alpha", text) for text in texts]
        for order in self.orders or [ONE]:  # Each end of each setting must give a valid operator.
            for end in (0, 1):
                ends = (ring.bounds(each, self.box)[end] for each in (order, self.h, self.weight))
                self.operator = operator_of(system, *ends)
        self.is_continuous = system["scheme"] == "continuous"
        self.has_exact_powers = isinstance(self.operator, Infinite) and not self.operator.forward
        self.splits_powers = _flag(system, "termwise") and not self.has_exact_powers
        self.feedback = _flag(system, "feedback")
        if self.is_function:
            self._read_function()
        else:
            self._read_states()

    def _model_keys(self) -> frozenset[str]:
        if "tf" in self.system:
            own = ["tf", "controller", "feedback", "termwise"]
        else:
            own = ["characteristic", "termwise"] if self.is_function else [*"ABCDKE", "delays"]
        return frozenset([*own, "parameters"])

    def _setting(self, key: str, text: Any) -> Scalar:
        own = self.number(text)
        return self.names.get(f"[{key}]", own)

    def number(self, text: Any) -> Scalar:
        return Parser(text, self.names).formula()

    def _read_states(self) -> None:
        self.matrices = read_matrices(self.system, self.number)
        if "[gain]" in self.names:
            gain = self.names["[gain]"]
            self.matrices["K"] = [[gain * entry for entry in row] for row in self.matrices["K"]]
        size = len(self.matrices["A"])
        is_one_order = type(self.system.get("alpha")) is not list
        if self.orders or self.operator.has_gain:
            require(len(self.orders) == (1 if is_one_order else size), "alpha does not fit A")
        self.orders = (self.orders or [ONE]) * (size if is_one_order else 1)
        self.delays: list[tuple[Scalar, Matrix]] = []
        for entry in listed(self.system.get("delays", [])):
            tau = self.number(keyed(entry, {"tau", "A"})["tau"])
            matrix = read_matrix(entry["A"], "a delay's A", self.number, (size, size))
            self._require_delay(tau)
            self.delays.append((tau, matrix))

    def _read_function(self) -> None:
        system, in_z = self.system, self.operator == DISCRETE
        require(type(system.get("alpha")) is not list, "a function has one base order")
        if _flag(system, "termwise"):
            require(self.operator.has_gain and not self.orders, "termwise does not fit")
        require("feedback" in system or "controller" not in system, "a controller needs feedback")

        def sides(key: str, count: int) -> list[Side]:
            names = self.names | variable(in_z)
            return Parser(system[key], names, self.splits_powers).sides(count)

        self.top: Side | None = None
        """None for a characteristic function."""
        if "characteristic" in system:
            (self.bottom,) = sides("characteristic", 1)
        else:
            top, bottom = sides("controller", 2) if "controller" in system else ([], [])
            own_top, own_bottom = sides("tf", 2)
            self.top, self.bottom = top + own_top, bottom + own_bottom
        if "[gain]" in self.names:
            require(self.feedback, "a gain needs a closed loop")
            self.top = [(self.names["[gain]"], 1), *(self.top or [])]
        require(all(base for base, _ in self.bottom), "the denominator is zero")
        self.bases = [base for base, _ in (self.top or []) + self.bottom]
        for base in self.bases:
            self._require_analytic(base, is_bracketed=False)

    def _require_analytic(self, value: Scalar, is_bracketed: bool) -> None:
        """No power may have a pole on the unstable side, but for a power of z outside brackets."""
        for atom, exponent in ring.powers_of(value):
            if atom == Q:
                is_allowed = ring.is_whole(exponent) and (exponent > 0 or not is_bracketed)
                require(is_allowed, "a power of z is fractional, or positive under a root")
            elif atom.kind == "decay":
                require(atom.argument == 1 or self.is_continuous, "a decay needs continuous time")
                self._require_delay(exponent)
            elif atom.varies:
                require(ring.bounds(exponent, self.box)[0] >= 0, "an exponent may be negative")
            if atom.kind == "part":
                require(ring.is_whole(exponent), "a root of a termwise power")
                require(ring.bounds(atom.argument, self.box)[0] >= 0, "an order may be negative")
            if atom.kind == "group" and atom.varies:
                is_allowed = self.has_exact_powers or self.operator == DISCRETE
                require(is_allowed, "this scheme takes no root of a sum")
                self._require_analytic(atom.argument, is_bracketed=True)

    def _require_delay(self, tau: Scalar) -> None:
        require(ring.is_real(tau) and self._is_never_negative(tau), "a delay may be negative")
        is_whole = self.is_continuous or ring.is_whole(tau * ring.power(self.h, -ONE))
        require(is_whole, "a delay is no whole multiple of h")

    def _is_never_negative(self, value: Scalar) -> bool:
        if bounds := ring.polynomial_bounds(value, self.box, degree=1):
            return bounds[0] >= 0

        def is_plainly_so(atom: Atom, exponent: Scalar) -> bool:
            if ring.polynomial_bounds(exponent, self.box, degree=1) is None:
                return False  # Only an enclosure shows that such an exponent is real.
            is_name = atom.kind == "name"
            return self.box[atom.argument][0] >= 0 if is_name else atom.kind in ("pi", "e")

        coefficients = ring.terms_of(value).values()
        is_positive = all(isinstance(c, Fraction) and c > 0 for c in coefficients)
        if is_positive and all(is_plainly_so(*each) for each in ring.powers_of(value)):
            return True
        with precision(192):
            return Evaluator().cell((None, None), Region(self.box)).of(value).lies_towards(1, 0)

    def base_order(self) -> Fraction:
        """The one given, or else the one derived from the written factors."""
        orders = self.orders or [
            e for base in self.bases for atom, e in ring.all_powers(base) if atom == S
        ]
        require(all(isinstance(order, Fraction) for order in orders), "the base order would vary")
        if self.orders:
            return Fraction(orders[0])
        return derived_base_order(orders)

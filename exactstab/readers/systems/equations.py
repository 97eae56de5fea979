"""Keys with delays, constants, a controller or parameters in, a validated System out."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from fractions import Fraction
from numbers import Number
from typing import Any, cast

from exactstab.model.errors import InputError, NoMember, located, quoted
from exactstab.model.exact.numbers import ONE, number_text
from exactstab.model.formulas.equation import UNITY, Delay, Entries, Equation, Ratio
from exactstab.model.formulas.ring import Q, Scalar, substituted
from exactstab.model.formulas.typed import typed_factor
from exactstab.model.members import system_of
from exactstab.model.notes import note
from exactstab.model.operators import Scheme, family_of
from exactstab.model.system import System
from exactstab.readers.systems.operators import read_operator, read_scheme
from exactstab.readers.systems.parameters import read_parameters, read_scalar
from exactstab.readers.systems.states import (
    DEFAULT_SCHEME_NOTE,
    read_matrices,
    require_orders,
)
from exactstab.readers.systems.transfers import (
    FUNCTION_KEYS,
    note_base_order,
    require_one_model,
    require_quotient,
    text_of,
)
from exactstab.readers.tables.labels import with_names_as_entries
from exactstab.readers.tables.matrices import read_matrix, shape_text
from exactstab.readers.text.formulas import Scope, parse_quotient, with_one_sign
from exactstab.readers.text.quotients import Factored, Quotient
from exactstab.readers.values.scalars import read_flag, read_number
from exactstab.readers.values.settings import read_table


def equation_system(keys: Mapping[str, object], binary: bool, any_gain: bool = False) -> System:
    with located("rounded"):
        rounded = read_flag(keys.get("rounded", False))
    with located("parameters"):
        scope = Scope(read_parameters(keys.get("parameters", {}), binary, rounded))
    # A name with a leading underscore stands for a tolerance, and goes when its key is replaced.
    declared = [name for name in scope.parameters if not name.startswith("_")]
    scope.rounded = rounded
    if rounded and keys.keys() & {"w_num", "w_den"}:
        note("The coefficients of the operator are taken as exact, not as rounded.")
    reader = _Reader(keys, binary, scope)
    is_function = any(key in keys for key in FUNCTION_KEYS)
    with with_names_as_entries(scope.parameters):
        equation = reader.transfer_equation() if is_function else reader.state_equation()
    for name in declared:
        if name not in scope.used:
            nearest = get_close_matches(name, scope.used, n=1, cutoff=0.5)
            hint = f"; did you mean '{nearest[0]}'?" if nearest else ""
            raise InputError(
                f"parameters: {quoted(name)} is set, but the system does not use it{hint}"
            )
    if "h" in declared and "h" not in keys and not equation.operator.is_continuous:
        raise InputError(
            'h: missing, though a parameter is called h; give h = "h" if that is the sampling '
            "period, or else the period"
        )
    kept = tuple(p for name, p in scope.parameters.items() if name in equation.names)
    for name in (name for name in declared if name not in equation.names):
        note(f"The parameter {name} cancels out of the system.")
    system = system_of(replace(equation, parameters=kept), any_gain)
    if is_function and not equation.orders and not equation.termwise:
        with suppress(NoMember):  # A family need not have its middle member.
            orders = cast(list[Fraction], equation.without_names(scope.values).powers_of_s())
            note_base_order(max(orders, default=ONE), system.operator)
    # Constants such as cos(pi/3) may turn out to be exact, and then no formula is left to keep.
    has_own_keys = kept or equation.delays or equation.controller or equation.termwise
    is_same = system.is_plain and not (has_own_keys or equation.matrix("E"))
    return replace(system, equation=None) if is_same else system


class _Reader:
    def __init__(self, keys: Mapping[str, object], binary: bool, scope: Scope) -> None:
        self.keys, self.binary, self.scope = keys, binary, scope

    def scalar(self, value: object) -> Any:
        return read_scalar(value, self.binary, self.scope)

    def matrix(self, key: str, value: object) -> Entries:
        self.scope.place = key
        return read_matrix(
            with_one_sign(value) if isinstance(value, str) else value,
            flat_is_column=key == "B",
            square=key in ("A", "E"),
            read=self.scalar,
        )

    def flag(self, key: str, default: bool = False) -> bool:
        with located(key):
            return read_flag(self.keys.get(key, default))

    def orders(self) -> tuple[Scalar, ...]:
        if "alpha" not in self.keys:
            return ()
        with located("alpha"):
            matrix = self.matrix("alpha", self.keys["alpha"])
            if len(matrix) > 1 and len(matrix[0]) > 1:
                raise InputError("must be a list of numbers, not a matrix")
        return tuple(entry for row in matrix for entry in row)

    def with_operator(self, scheme: Scheme) -> Equation:
        """An equation with just the operator, whose own numbers are those at the middle."""
        settings: dict[str, Scalar] = {}
        for key in ("h", "weight"):
            if key in self.keys:
                with located(key):
                    self.scope.place = key
                    settings[key] = self.scalar(self.keys[key])
        middle = {key: substituted(value, self.scope.values) for key, value in settings.items()}
        rational = {k: v if isinstance(v, Fraction) else ONE for k, v in middle.items()}
        operator = read_operator({**self.keys, **rational}, scheme, ONE, self.binary)
        h, weight = settings.get("h", operator.h), settings.get("weight", operator.weight)
        return Equation(operator, h=h, weight=weight)

    def state_equation(self) -> Equation:
        for key in ("controller", "termwise"):
            if key in self.keys and (key == "controller" or self.flag(key)):
                raise InputError(f"{key}: goes with tf; for state feedback give B and K")
        matrices: dict[str, Any] = read_matrices(self.keys, self.matrix)
        size, scheme = len(matrices["A"]), read_scheme(self.keys, Scheme.FORWARD)
        if "E" in self.keys:
            with located("E"):
                matrices["E"] = self.square("E", self.keys["E"], size)
        with located("delays"):
            delays = self.delays(size)
        orders = self.orders()
        with located("alpha"):
            require_orders(orders, size, scheme)
        if "scheme" not in self.keys:
            note(DEFAULT_SCHEME_NOTE)
        return replace(
            self.with_operator(scheme),
            orders=orders * size if len(orders) == 1 else orders,
            matrices=tuple(matrices.items()),
            delays=delays,
        )

    def square(self, key: str, value: object, size: int) -> Entries:
        matrix = self.matrix(key, value)
        if (len(matrix), len(matrix[0])) != (size, size):
            shape = shape_text(cast(Any, matrix))
            raise InputError(f"must be {size} x {size}, as A is, but is {shape}")
        return matrix

    def delays(self, size: int) -> tuple[Delay, ...]:
        given = read_table(self.keys.get("delays", []))
        entries = [given] if isinstance(given, Mapping) else given
        if not isinstance(entries, list | tuple):
            raise InputError('must be a list such as [{"tau": 1, "A": "[0 1; 0 0]"}]')
        delays = []
        for number, entry in enumerate(entries, 1):
            with located(f"entry {number}"):
                fields = entry.items() if isinstance(entry, Mapping) else ()
                named = {str(name).lower(): value for name, value in fields}
                if named.keys() != {"tau", "a"} or len(entry) != 2:
                    raise InputError("must have the keys tau and A, and no others")
                with located("tau"):
                    self.scope.place = "tau"
                    tau = self.scalar(named["tau"])
                with located("A"):
                    delays.append(Delay(tau, self.square("A", named["a"], size)))
        return tuple(delays)

    def transfer_equation(self) -> Equation:
        key = require_one_model(self.keys)
        if "controller" in self.keys and key != "tf":
            raise InputError("controller: goes with tf")
        feedback = self.flag("feedback", "controller" in self.keys)
        if feedback and key != "tf":
            raise InputError("feedback: goes with tf")
        termwise, orders = self.flag("termwise"), self.orders()
        given = [name for name in (key, "controller") if name in self.keys]
        texts = {}
        for name in given:
            with located(name):
                value = self.keys[name]
                if name == "controller" and isinstance(value, Number):
                    value = number_text(read_number(value, self.binary))
                texts[name] = text_of(value, self.binary)
        scheme = self._scheme(key, texts)
        equation = replace(self.with_operator(scheme), termwise=termwise)
        self._require_base_order(orders, equation)
        ratios = {}
        for name, text in texts.items():
            with located(name):
                self.scope.place = "c"
                quotient, _ = parse_quotient(text, self.scope, equation.splits_powers)
                if name == "characteristic":
                    ratios[name] = _reciprocal(quotient)
                    continue
                if len(texts) == 1 and not feedback and _is_polynomial(quotient):
                    require_quotient(text)
                ratios[name] = quotient.ratio(self.scope.values)
        return replace(
            equation,
            orders=orders,
            tf=ratios[key],
            controller=ratios.get("controller"),
            feedback=feedback,
            is_characteristic=key == "characteristic",
        )

    def _scheme(self, key: str, texts: Mapping[str, str]) -> Scheme:
        """The variable tells the default scheme, which in turn tells how powers are read."""
        variables = set()
        for name, text in texts.items():
            with located(name):
                trial = Scope(dict(self.scope.parameters))
                variables.add(parse_quotient(text, trial)[1])
        if {"s", "z"} <= variables:
            raise InputError("tf and controller: one is in s and the other in z")
        scheme = read_scheme(self.keys, Scheme.DISCRETE if "z" in variables else Scheme.CONTINUOUS)
        wrong = "s" if family_of(scheme).is_plain_z else "z"
        if wrong in variables:
            raise InputError(f"scheme: '{scheme}' does not go with a {key} in {wrong}")
        return scheme

    def _require_base_order(self, orders: tuple[Scalar, ...], equation: Equation) -> None:
        operator = equation.operator
        if equation.termwise and not operator.is_fractional:
            raise InputError(f"termwise: scheme '{operator.scheme}' has no operator for each order")
        if orders and (equation.termwise or operator.is_plain_z):
            cause = "termwise" if equation.termwise else "a tf in z"
            raise InputError(f"alpha: does not go with {cause}, which has no base order")
        if len(orders) > 1:
            raise InputError("alpha: a tf has one base order, not a list")


def _is_polynomial(quotient: Quotient) -> bool:
    """Whether it has roots but no denominator. A delay alone has none."""
    has_roots = any(atom.kind in ("s", "group", "part") for atom in quotient.top.powers)
    return has_roots and not quotient.bottom.powers


def _reciprocal(function: Quotient) -> Ratio:
    """The transfer function whose poles are the roots of `function`."""
    top = function.top
    if not top.gain:
        raise InputError("it is zero, so every point is a root")
    shift = top.powers.get(Q)
    if isinstance(shift, Fraction) and shift > 0:
        raise InputError("it vanishes at infinity, as 1 + G does for a loop that is not well posed")
    if function.bottom.powers:
        if any(atom.kind == "decay" for atom in function.bottom.powers):
            raise InputError("dividing by a delay is a prediction, which is not causal")
        text = typed_factor(function.bottom.side())
        note(f"The characteristic function was multiplied by its denominator, {text}.")
    with_roots = {atom: e for atom, e in top.powers.items() if atom.kind != "decay"}
    return Ratio(UNITY, Factored(top.gain, with_roots).side())

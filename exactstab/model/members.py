"""The System of an equation: checked, and as plain matrices or polynomials where it can be."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import floor
from typing import cast

from flint import acb_mat, ctx

from exactstab.model.errors import InputError, NoMember, TooLarge, located
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.matrix import Matrix, add, diagonal, solve
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas.equation import (
    Entries,
    Equation,
    Parameter,
    Ratio,
    Side,
    is_own_name,
    ratio_of,
    values_text,
    whole_powers,
)
from exactstab.model.formulas.ring import (
    Formula,
    Q,
    S,
    Scalar,
    all_powers,
    by_powers,
    is_real,
    is_whole,
    linear_bounds,
    named,
    names_of,
    power,
    term,
)
from exactstab.model.formulas.text import formula_text
from exactstab.model.formulas.values import Box, ball_of, is_never_negative
from exactstab.model.operators import Operator, changed
from exactstab.model.ranges import Span
from exactstab.model.system import System
from exactstab.model.transfer import Product, TransferFunction, power_sum


def system_of(equation: Equation, any_gain: bool = False) -> System:
    """Raises InputError unless the equation is valid for all values of its parameters.

    A family needs just one member that exists, from which it takes its operator. With `any_gain`,
    a loop need not be well posed at its own gain.
    """
    resolved = equation.resolved
    try:
        require_valid(resolved)
    except InputError as error:
        if resolved is equation or isinstance(error, TooLarge):
            raise
        fixed = {name: low for name, low, high in equation.parameters if low == high}
        raise NoMember(f"{error}, at {values_text(fixed)}") from None
    try:
        system = system_at(equation, equation.nominal, any_gain)
    except NoMember:
        others = _other_members(equation, any_gain)
        if (other := next(others, None)) is None:
            raise
        system = other
    operator = changed(
        equation.operator, h=system.operators[0].h, weight=system.operators[0].weight
    )
    is_plain = system.is_plain and not equation.box
    equation = replace(equation, operator=operator)
    return replace(system, equation=equation, is_plain=is_plain, tf=system.tf if is_plain else None)


def system_at(equation: Equation, values: Mapping[str, Fraction], any_gain: bool = False) -> System:
    """The plain parts of one member. Raises NoMember, with the values, if it does not exist."""
    point = equation.without_names(values)
    try:
        _require_finite(point)
        operator = changed(equation.operator, h=point.h, weight=point.weight)
        if equation.tf is None:
            return _state_system(point, operator)
        return _transfer_system(point, operator, any_gain)
    except NoMember as error:
        raise NoMember(f"{error}, at {values_text(values)}" if values else str(error)) from None


def _other_members(equation: Equation, any_gain: bool) -> Iterator[System]:
    """A few off the middle. Each name moves by another share, as 1/(a - b) needs."""
    for share in (Fraction(1, 4), Fraction(-1, 4), Fraction(3, 7)) if equation.box else ():
        moved = {
            name: (low + high) / 2 + (high - low) * share / number
            for number, (name, low, high) in enumerate(equation.parameters, 1)
        }
        with suppress(NoMember):
            yield system_at(equation, moved, any_gain)


def member(system: System, values: dict[str, Fraction]) -> System:
    """The system with single values for some of its parameters."""
    assert system.equation is not None
    points = {name: (value, value) for name, value in values.items()}
    return replace(system_of(system.equation.with_values(points)), notes=system.notes)


def equation_of(system: System) -> Equation:
    """The system as formulas, whether or not it was given with any."""
    if system.equation is not None:
        return system.equation
    first = system.operators[0]
    equation = Equation(first, h=first.h, weight=first.weight)
    orders = tuple(each.alpha for each in system.operators) if first.takes_order else ()
    if system.tf is None:
        given = ((key, getattr(system, key)) for key in "ABCDK")
        matrices = tuple((key, matrix) for key, matrix in given if matrix)
        return replace(equation, orders=orders, matrices=matrices)
    return replace(
        equation,
        orders=orders,
        tf=ratio_of(system.tf),
        feedback=system.feedback,
        is_characteristic=system.is_characteristic,
    )


def freed(equation: Equation, over: str, span: Span) -> tuple[Equation, str]:
    """The equation in which a parameter, or else alpha, h, weight or gain, runs over the span.

    The second result is the name under which it does so.
    """
    if any(parameter.name == over for parameter in equation.parameters):
        return equation.with_values({over: span}), over
    name = f"[{over}]"
    value, own = named(name), Parameter(name, *span)
    equation = replace(equation, parameters=(*equation.parameters, own))
    if over == "alpha":
        return replace(equation, orders=(value,) * len(equation.orders)), name
    if over == "h":
        return replace(equation, h=value), name
    if over == "weight":
        return replace(equation, weight=value), name
    if equation.tf is not None:
        top, bottom = equation.controller or ((), ())
        return replace(equation, controller=Ratio(((value, ONE), *top), bottom)), name
    gains = tuple(tuple(value * entry for entry in row) for row in equation.matrix("K"))
    return replace(equation, matrices=tuple((dict(equation.matrices) | {"K": gains}).items())), name


def require_valid(equation: Equation) -> None:
    """For an equation whose names are all intervals."""
    box, operator = equation.box, equation.operator
    for order in equation.orders:
        low, high = _bounds(order, box, "alpha")
        if not 0 < low <= high < 2:
            raise InputError(f"alpha: must lie strictly between 0 and 2, not {_shown(order, box)}")
    if _bounds(equation.h, box, "h")[0] <= 0:
        raise InputError(f"h: the sampling period must be positive, not {_shown(equation.h, box)}")
    low, high = _bounds(equation.weight, box, "weight")
    if not 0 <= low <= high <= 1:
        raise InputError(f"weight: must lie from 0 to 1, not {_shown(equation.weight, box)}")
    for number, delay in enumerate(equation.delays, 1):
        with located(f"delays: entry {number}"):
            _require_delay(delay.tau, equation)
    if equation.tf is None:
        return
    with located("characteristic" if equation.is_characteristic else "tf"):
        _require_valid_powers(equation)
        needs_base = not (operator.has_exact_powers or operator.is_plain_z or equation.termwise)
        base = equation.base_order()
        if base is None and (needs_base or equation.orders):
            raise InputError("its orders vary, and so would its base order; set termwise")
    orders = equation.powers_of_s() if equation.orders else []
    if base is not None and not all(is_whole(order * (1 / base)) for order in orders):
        raise InputError(f"alpha: {exact_text(base)} does not divide every order of the tf")


def _require_valid_powers(equation: Equation) -> None:
    box, operator = equation.box, equation.operator
    factors = whole_powers(equation.loop.top + equation.loop.bottom)
    for base, times in factors:
        for atom, exponent in [(S, times), *all_powers(base)]:
            if atom.kind == "decay":
                if atom.argument != 1 and not operator.is_continuous:
                    raise InputError("exp of a fractional power of s needs the continuous scheme")
                _require_delay(exponent, equation)
            elif atom.varies and atom != Q:
                order = atom.inner if atom.kind == "part" else exponent
                if _bounds(order, box, "an exponent")[0] < 0:
                    raise InputError(f"the exponent {_shown(order, box)} must not be negative")
            takes_roots = operator.has_exact_powers or operator.is_plain_z
            if atom.kind == "group" and atom.varies and not takes_roots:
                raise InputError(
                    "a fractional power of a sum in s cannot be discretised by the forward "
                    "scheme or by a finite operator; write it in z"
                )
    if not all(base for base, _ in equation.loop.bottom):
        raise InputError("division by zero: a factor of the denominator is 0 for every s or z")


def _require_delay(tau: Scalar, equation: Equation) -> None:
    if not is_real(tau) or not is_never_negative(tau, equation.box):
        raise InputError(
            f"the delay {_shown(tau, equation.box)} must not be negative: that is a prediction"
        )
    steps = tau * power(equation.h, -ONE)
    if equation.operator.is_continuous or is_whole(steps):
        return
    if names_of(steps):
        has_own_names = all(map(is_own_name, names_of(tau)))
        delay = formula_text(tau) if has_own_names else _shown(tau, equation.box)
        raise InputError(
            f"the delay {delay} must stay a whole multiple of the period h, so neither can vary "
            'alone; ask map for single values, or vary both, as with h = "T" and a delay of 2*T'
        )
    with ctx.workprec(128):
        below = floor(float(ball_of(steps).real))
    nearest = [formula_text(equation.h * count) for count in (below, below + 1)]
    raise InputError(
        f"the delay {formula_text(tau)} is no whole multiple of h = {formula_text(equation.h)}; "
        f"the nearest are {nearest[0]} and {nearest[1]}"
    )


def _bounds(value: Scalar, box: Box, key: str) -> tuple[Fraction, Fraction]:
    bounds = linear_bounds(value, box)
    if bounds is None:
        raise InputError(
            f"{key}: must be a real rational number, or linear in parameters that vary, "
            f"not {formula_text(value)}"
        )
    return bounds


def _shown(value: Scalar, box: Box) -> str:
    if not all(map(is_own_name, names_of(value))) and (ends := linear_bounds(value, box)):
        return f"from {exact_text(ends[0])} to {exact_text(ends[1])}"
    spans = [
        f"{n} from {exact_text(box[n][0])} to {exact_text(box[n][1])}" for n in names_of(value)
    ]
    return repr(formula_text(value)) + f" with {', '.join(sorted(spans))}" * bool(spans)


def _require_finite(equation: Equation) -> None:
    """Each constant must be a number: no logarithm or root of one that is not positive."""
    for value in equation.formulas():
        for atom, exponent in all_powers(value):
            for constant in (exponent, ONE if atom.varies else term({atom: exponent})):
                if isinstance(constant, Formula) and not _is_finite(constant):
                    raise NoMember(
                        f"{formula_text(constant)} is not shown to be a number: it divides by 0, "
                        "takes a logarithm or root of what is not positive, or is too large"
                    )


def _is_finite(constant: Formula) -> bool:
    for bits in (64, 4096):
        with ctx.workprec(bits):
            if ball_of(constant).is_finite():
                return True
    return False


def _exact(matrix: Entries) -> Matrix:
    """The matrix if all its entries are exact numbers, or else none."""
    is_exact = not any(isinstance(entry, Formula) for row in matrix for entry in row)
    return cast(Matrix, matrix) if is_exact else ()


def _state_system(equation: Equation, operator: Operator) -> System:
    """With a descriptor, A and B of a plain system are E⁻¹A and E⁻¹B."""
    size = len(equation.matrix("A"))
    distinct = {order: changed(operator, alpha=order) for order in set(equation.orders)}
    operators = tuple(distinct[order] for order in equation.orders) or (operator,) * size
    found = {key: _exact(matrix) for key, matrix in equation.matrices}
    is_plain = all(found.values())
    _require_regular(equation.matrix("E"))
    delayed = [delay for delay in equation.delays if any(x for row in delay.A for x in row)]
    is_plain = is_plain and all(not delay.tau and _exact(delay.A) for delay in delayed)
    if is_plain:
        for delay in delayed:
            found["A"] = add(found["A"], _exact(delay.A))
        for key in found.keys() & {"A", "B"} if "E" in found else ():
            found[key] = solve(found["E"], found[key]) or ()
    A, B, C, D, K = (found.get(key, ()) for key in "ABCDK")
    return System(operators, A, B, C, D, K, is_plain=is_plain)


def _require_regular(descriptor: Entries) -> None:
    if exact := _exact(descriptor):
        is_regular = solve(exact, diagonal([ONE] * len(exact))) is not None
    else:
        with ctx.workprec(1024):
            balls = [[ball_of(entry) for entry in row] for row in descriptor]
            is_regular = not descriptor or bool(abs(acb_mat(balls).det()) > 0)
    if not is_regular:
        raise NoMember(
            "E: it is singular, and only a regular descriptor is supported; eliminate the "
            "algebraic equations first"
        )


def _transfer_system(equation: Equation, operator: Operator, any_gain: bool) -> System:
    base = equation.base_order()
    if operator.takes_order and base is not None and not equation.splits_powers:
        operator = changed(operator, alpha=base)
    sides = [_plain_product(side, operator.is_plain_z) for side in equation.loop]
    blank = System(
        (operator,), feedback=equation.feedback, is_characteristic=equation.is_characteristic
    )
    top, bottom = sides
    if top is None or bottom is None or equation.splits_powers:
        return replace(blank, is_plain=False)
    # Negative powers of z are cleared, and no more.
    shift = max(ZERO, -bottom.order, -top.order if top.gain else ZERO)
    top, bottom = (replace(side, order=side.order + shift) for side in (top, bottom))
    transfer = TransferFunction("z" if operator.is_plain_z else "s", top, bottom)
    with located("tf"):
        (
            transfer.closed() if equation.feedback and not any_gain else transfer
        ).denominator.expanded()
    return replace(blank, tf=transfer)


def _plain_product(side: Side, in_z: bool) -> Product | None:
    """None unless each factor is a sum of powers with exact coefficients."""
    product = Product()
    for base, times in whole_powers(side):
        parts = by_powers(base, Q if in_z else S)
        if any(isinstance(part, Formula) for part in parts.values()):
            return None
        pairs = cast(Iterable[tuple[Fraction, Fraction]], parts.items())
        terms = power_sum((-order if in_z else order, c) for order, c in pairs)
        product *= Product.of(terms).raised(cast(Fraction, times))
    return product if product.gain else Product(ZERO)

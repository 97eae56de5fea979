"""The functions of the Control System Toolbox and of FOMCON that build a system."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce

from exactstab.model.errors import InputError, quoted
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas.ring import Scalar, is_real
from exactstab.model.formulas.values import sign_of
from exactstab.readers.scripts import arrays, linear
from exactstab.readers.scripts.arithmetic import Arithmetic
from exactstab.readers.scripts.arrays import Array, built, row_of
from exactstab.readers.scripts.linear import Coefficients, Linear, StateSpace, Transfer, constant
from exactstab.readers.text.formulas import Scope, parse_quotient
from exactstab.readers.text.quotients import Quotient

DELAYS = ("inputdelay", "outputdelay", "iodelay", "iodelaymatrix")
LABELS = (
    *("name", "notes", "userdata", "inname", "outname", "stname", "u", "y"),
    *(f"{signal}{what}" for signal in ("input", "output", "state") for what in ("name", "unit")),
)
"""Properties that change nothing."""
INFINITY = object()
"""The argument Inf, which is an error wherever a number is needed."""
_S = linear.variable(ZERO)


def array(value: object) -> Array:
    """An argument that could not be evaluated is its error, and is raised only if it is used."""
    if value is INFINITY:
        raise InputError("Inf is not followed here")
    if isinstance(value, InputError):
        raise value
    if isinstance(value, Coefficients):
        raise InputError("the results of tfdata are followed only into tf(num, den)")
    if not isinstance(value, Array):
        raise InputError("numbers are needed here")
    return value


def operand(value: object) -> Linear | Array:
    return value if isinstance(value, Transfer | StateSpace) else array(value)


def _split(given: Sequence[object]) -> tuple[list[Array], dict[str, object]]:
    """The matrices, and the name-value pairs after them."""
    count = next((k for k, each in enumerate(given) if isinstance(each, str)), len(given))
    names, values = given[count::2], given[count + 1 :: 2]
    pairs = {str(name).lower(): value for name, value in zip(names, values, strict=False)}
    if len(pairs) != len(names):
        raise InputError("properties come in pairs of a name and a value, each once")
    matrices = [array(each) for each in given[:count]]
    return matrices, {name: value for name, value in pairs.items() if name not in LABELS}


def _period(
    exact: Arithmetic, matrices: list[Array], count: int, pairs: dict[str, object]
) -> Scalar:
    """The sample time, after `count` matrices or as the property Ts."""
    given = matrices[count:] + ([array(pairs.pop("ts"))] if "ts" in pairs else [])
    if len(matrices) < count or len(given) > 1:
        raise InputError(f"{count} arguments are needed, and may be followed by a sample time")
    if not given:
        return ZERO
    period = given[0].scalar if given[0].size else linear.UNSPECIFIED
    is_positive = is_real(period) and sign_of(period, exact.values) == 1
    if not is_positive and period not in (ZERO, linear.UNSPECIFIED):
        raise InputError("a sample time is positive, 0 or -1")
    return period


def _with_delays(exact: Arithmetic, system: Linear, pairs: dict[str, object]) -> Linear:
    for name, value in pairs.items():
        if name not in DELAYS:
            raise InputError(f"the property {quoted(name)} is not followed")
        system = linear.delayed(exact, system, array(value).scalar)
    return system


def with_property(exact: Arithmetic, system: Linear, name: str, value: object) -> Linear:
    """The system after `system.name = value`."""
    if name.lower() in LABELS:
        return system
    if isinstance(system, StateSpace) and name.upper() in ("A", "B", "C", "D"):
        matrices = {key: getattr(system, key) for key in "ABCD"} | {name.upper(): value}
        return _ss(exact, *matrices.values(), row_of([system.period]))
    # Which property holds an earlier delay, and so whether this replaces it, is not kept.
    may_have_delay = isinstance(system, Transfer) and (
        system.period or any(atom.kind == "decay" for atom in system.atoms)
    )
    if may_have_delay and name.lower() in DELAYS:
        raise InputError("setting a delay is followed for a continuous model that has none")
    return _with_delays(exact, system, {name.lower(): value})


def _converted(exact: Arithmetic, given: Sequence[object]) -> Linear | None:
    """The forms that tf and zpk share: of 's', of 'z' and a period, of a gain or of a system."""
    match given:
        case ["s" | "p"]:
            return Transfer(_S)
        case ["z" | "q", *rest] if len(rest) < 2:
            period = _period(exact, [array(each) for each in rest], 0, {}) if rest else -ONE
            if not period:
                raise InputError("z needs a sample time other than 0")
            return Transfer(linear.variable(period), period)
        case [only]:
            return linear.as_transfer(exact, operand(only))
    return None


def _tf(exact: Arithmetic, *given: object) -> Linear:
    match given:
        case [Coefficients(whole, True), Coefficients(other, False)] if whole is other:
            return whole
    if system := _converted(exact, given):
        return system
    matrices, pairs = _split(given)
    period = _period(exact, matrices, 2, pairs)
    top, bottom = (matrix.vector for matrix in matrices[:2])
    if not (top and bottom) or any(matrix.height != 1 for matrix in matrices[:2]):
        raise InputError("the numerator and the denominator must be rows")
    name = pairs.pop("variable", "z" if period else "s")
    if name not in (("z", "q", "z^-1", "q^-1") if period else ("s", "p")):
        raise InputError("the property Variable does not fit the sample time")
    if name in ("z^-1", "q^-1"):
        length = max(len(top), len(bottom))
        top, bottom = (side + [ZERO] * (length - len(side)) for side in (top, bottom))
    above, below = (linear.polynomial(exact, side, period) for side in (top, bottom))
    return _with_delays(exact, Transfer(linear.divided(exact, above, below), period), pairs)


def _filt(exact: Arithmetic, top: object, bottom: object, period: object = None) -> Linear:
    return _tf(exact, top, bottom, period or row_of([-1]), "variable", "z^-1")


def _zpk(exact: Arithmetic, *given: object) -> Linear:
    if system := _converted(exact, given):
        return system
    matrices, pairs = _split(given)
    period = _period(exact, matrices, 3, pairs)
    pairs.pop("displayformat", None)

    def product(roots: Array, gain: Scalar) -> Quotient:
        factors = (linear.polynomial(exact, [ONE, -root], period) for root in roots.vector)
        return reduce(Quotient.times, factors, constant(gain))

    zeros, poles, gain = matrices[:3]
    quotient = linear.divided(exact, product(zeros, gain.scalar), product(poles, ONE))
    return _with_delays(exact, Transfer(quotient, period), pairs)


def _ss(exact: Arithmetic, *given: object) -> Linear:
    if len(given) == 1:
        only = operand(given[0])
        return linear.as_transfer(exact, only) if isinstance(only, Array) else only
    matrices, pairs = _split(given)
    period = _period(exact, matrices, 4, pairs)
    A, B, C, D = matrices[:4]
    B = B if B.size else built(A.height, 0, lambda i, j: ZERO)
    if not D.size or D.rows == ((ZERO,),):
        D = built(C.height, B.width, lambda i, j: ZERO)
    fits = A.height == A.width == B.height and (C.width == A.width or not C.size)
    if not (A.size and fits and D.shape == (C.height, B.width)):
        raise InputError(f"the sizes of A, B, C and D do not fit: {A}, {B}, {C}, {D}")
    return _with_delays(exact, StateSpace(A, B, C, D, period), pairs)


def _dss(exact: Arithmetic, *given: object) -> Linear:
    """With a regular E. It becomes a transfer function, since E⁻¹A is not the toolbox's sys.A."""
    if len(given) < 5:
        raise InputError("dss needs A, B, C, D and E")
    A, B, C, D, E, *rest = given
    if array(E).size:
        if array(E).shape != array(A).shape or array(E).width != array(B).height:
            raise InputError("the sizes of A, B and E do not fit")
        inverse = arrays.inverse(exact, array(E))
        A, B = (arrays.product(exact, inverse, array(matrix)) for matrix in (A, B))
    return linear.as_transfer(exact, _ss(exact, A, B, C, D, *rest))


def _minreal(exact: Arithmetic, system: object) -> Linear:
    return linear.with_stable_cancellations(exact, linear.as_transfer(exact, operand(system)))


def _sum(exact: Arithmetic, terms: Sequence[tuple[Scalar, Quotient]]) -> Quotient:
    """A term with the coefficient 0 is left out, and its poles with it."""
    present = (part.times(constant(gain)) for gain, part in terms if gain)
    return reduce(partial(linear.added, exact), present, constant(ZERO))


def _pid(exact: Arithmetic, *given: object) -> Linear:
    """Kp + Ki/s + Kd·s/(Tf·s + 1). In discrete time s is (z - 1)/Ts, the toolbox's default."""
    matrices, pairs = _split(given)
    if not matrices:
        raise InputError("pid needs Kp")
    matrices += [row_of([0])] * (4 - len(matrices))
    period = _period(exact, matrices, 4, pairs)
    if pairs or period == linear.UNSPECIFIED:
        raise InputError("pid is followed with Kp, Ki, Kd, Tf and a sample time")
    proportional, integral, derivative, lag = (matrix.scalar for matrix in matrices[:4])
    rate = _S
    if period:
        rate = linear.divided(
            exact, linear.polynomial(exact, [ONE, -ONE], period), constant(period)
        )
    filtered = linear.divided(exact, rate, _sum(exact, [(lag, rate), (ONE, constant(ONE))]))
    terms = [(proportional, constant(ONE)), (integral, rate.inverted()), (derivative, filtered)]
    return Transfer(_sum(exact, terms), period)


def _pidstd(exact: Arithmetic, *given: object) -> Linear:
    """Kp·(1 + 1/(Ti·s) + Td·s/(Td/N·s + 1)). Ti and N may be Inf, which is their default."""
    if not 1 <= len(given) <= 5:
        raise InputError("pidstd is followed with Kp, Ti, Td, N and a sample time")
    gain, reset, rate, divisor = [*given, *(INFINITY, row_of([0]), INFINITY)[len(given) - 1 :]][:4]
    Kp, Td = array(gain).scalar, array(rate).scalar
    Ki = ZERO if reset is INFINITY else exact.divide(Kp, array(reset).scalar)
    Tf = ZERO if divisor is INFINITY else exact.divide(Td, array(divisor).scalar)
    parallel = (row_of([each]) for each in (Kp, Ki, exact.multiply(Kp, Td), Tf))
    return _pid(exact, *parallel, *given[4:])


def feedback_sign(exact: Arithmetic, sign: object) -> int:
    direction = -1 if sign is None else exact.whole(array(sign).scalar)
    if abs(direction) != 1:
        raise InputError("the sign of a feedback is 1 or -1")
    return direction


def _feedback(exact: Arithmetic, plant: object, sensor: object, sign: object = None) -> Linear:
    return linear.closed(exact, operand(plant), operand(sensor), feedback_sign(exact, sign))


def _powers(exact: Arithmetic, coefficients: list[Scalar], orders: list[Scalar]) -> Quotient:
    if len(coefficients) != len(orders) or not all(map(is_real, orders)):
        raise InputError("each coefficient needs one real order")
    powers = (_S.raised(order, exact.values) for order in orders)
    return _sum(exact, list(zip(coefficients, powers, strict=True)))


def _fractional_polynomial(exact: Arithmetic, given: object) -> Quotient:
    """Text, or the coefficients followed by the orders."""
    if not isinstance(given, str):
        entries = array(given).vector
        return _powers(exact, entries[: len(entries) // 2], entries[len(entries) // 2 :])
    exact.spend(50 * len(given))
    quotient, name = parse_quotient(given, Scope())
    if name == "z":
        raise InputError("a fractional polynomial is written in s")
    return quotient


def _fraction(exact: Arithmetic, top: Quotient, bottom: Quotient, delay: object) -> Linear:
    system = Transfer(linear.divided(exact, top, bottom))
    return system if delay is None else linear.delayed(exact, system, array(delay).scalar)


def _newfotf(exact: Arithmetic, top: object, bottom: object, delay: object = None) -> Linear:
    above, below = (_fractional_polynomial(exact, side) for side in (top, bottom))
    return _fraction(exact, above, below, delay)


def _fotf(exact: Arithmetic, *given: object) -> Linear:
    """fotf(a, na, b, nb, T) has the denominator first, and fotf('b', 'a', T) the numerator."""
    match given:
        case [only] if (system := _converted(exact, [only])) and not system.period:
            return system
        case [str(), str()] | [str(), str(), _]:
            return _newfotf(exact, *given)
        case [_, _, _, _] | [_, _, _, _, _]:
            a, na, b, nb = (array(each).vector for each in given[:4])
            delay = given[4] if len(given) == 5 else None
            return _fraction(exact, _powers(exact, b, nb), _powers(exact, a, na), delay)
    raise InputError("fotf takes 's', two strings, or four vectors, and then a delay")


def _fracpid(exact: Arithmetic, *given: object) -> Linear:
    """fracpid(Kp, Ki, λ, Kd, μ) is Kp + Ki/s^λ + Kd·s^μ."""
    if len(given) != 5:
        raise InputError("fracpid takes Kp, Ki, lambda, Kd and mu")
    proportional, integral, lam, derivative, mu = (array(each).scalar for each in given)
    return Transfer(_powers(exact, [proportional, integral, derivative], [Fraction(0), -lam, mu]))


def _connection(sign: str) -> Callable[..., Linear]:
    def connect(exact: Arithmetic, first: object, second: object) -> Linear:
        return linear.combined(exact, sign, operand(second), operand(first))

    return connect


BUILDERS: dict[str, Callable[..., Linear]] = {
    "tf": _tf,
    "filt": _filt,
    "zpk": _zpk,
    "ss": _ss,
    "dss": _dss,
    "minreal": _minreal,
    "pid": _pid,
    "pidstd": _pidstd,
    "series": _connection("*"),
    "parallel": _connection("+"),
    "feedback": _feedback,
    "fotf": _fotf,
    "newfotf": _newfotf,
    "fracpid": _fracpid,
}
"""Each takes the arithmetic, and then MATLAB's arguments."""

"""Time responses of the discrete-time schemes."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from flint import arb, ctx, fmpq

from exactstab.analysis.certify import require_one_system
from exactstab.analysis.readings import deciding_reading
from exactstab.analysis.responses.filters import filtered
from exactstab.analysis.responses.recurrence import Arithmetic, Array, Inputs, Plant, Recurrence
from exactstab.model import limits
from exactstab.model.errors import InputError, InputWarning, located
from exactstab.model.exact.digits import Bounds, certain, exact_text
from exactstab.model.exact.matrix import Matrix, transpose
from exactstab.model.exact.numbers import ZERO, to_fraction
from exactstab.model.formulas.equation import Equation
from exactstab.model.formulas.ring import DELAY, all_powers
from exactstab.model.members import equation_of
from exactstab.model.realisation import Realisation, has_high_degree
from exactstab.model.system import System
from exactstab.model.transfer import common_order
from exactstab.pickles import pickled_by_kind
from exactstab.prover.arithmetic.balls import bounds_of
from exactstab.readers.files import resolved
from exactstab.readers.tables.matrices import read_matrix, read_vector
from exactstab.readers.values.scalars import read_choice, read_integer
from exactstab.report.text.layout import Printable, plural
from exactstab.report.text.reader_notes import with_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INPUTS = ("free", "step", "impulse")
LABELS = {
    "float": "floating point, not proved",
    "exact": "exact rationals",
    "ball": "certified balls",
}
_MOST_STEPS = {"float": 100_000, "exact": 1_000, "ball": 2_000}
_LONGEST_RATIONAL = 24
_STEPS_IN_A_DELAY, _USUAL_PERIOD = 10, Fraction(1, 10)


@pickled_by_kind
@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Printable):
    """Row t of `x`, `u` and `y` holds the states, inputs and outputs at step t.

    Entries are floats, Fractions, or (low, high) pairs of Fractions, as `arithmetic` says. A signal
    that the system does not have has no columns.
    """

    t: Array
    x: Array
    u: Array
    y: Array
    arithmetic: str
    notes: tuple[str, ...] = ()

    def _signals(self) -> dict[str, Array]:
        return {
            f"{name}{i + 1}": getattr(self, name)[:, i]
            for name in "uxy"
            for i in range(getattr(self, name).shape[1])
        }

    def to_csv(self) -> str:
        """One row for each step. Balls are cut to their certain digits."""
        signals = self._signals()
        rows = (",".join([str(t), *map(_cell, row)]) for t, *row in zip(self.t, *signals.values()))
        return "\n".join([",".join(["t", *signals]), *rows]) + "\n"

    def plot(self, ax: Axes | None = None) -> Axes:
        """The outputs, or else the states, against time. A complex one has two curves."""
        from exactstab.report.plots.response import draw_response

        shown = "y" if self.y.shape[1] else "x"
        curves: dict[str, Array] = {}
        for name, values in self._signals().items():
            if name[0] != shown:
                continue
            curve = np.array([v.low if isinstance(v, Bounds) else v for v in values], dtype=complex)
            if curve.imag.any():
                curves |= {f"Re {name}": curve.real, f"Im {name}": curve.imag}
            else:
                curves[name] = curve.real
        return draw_response(
            self.t, curves, "output" if shown == "y" else "state", LABELS[self.arithmetic], ax
        )

    def __str__(self) -> str:
        last = ", ".join(
            f"{name} = {_brief(values[-1])}" for name, values in self._signals().items()
        )
        run = f"{plural(len(self.t) - 1, 'step')} in {LABELS[self.arithmetic]}"
        return with_notes(f"{run}; at the end {last}", self.notes)


def _brief(value: Any) -> str:
    """As in the CSV, but a long rational is rounded: cutting its text would change its size."""
    text = _cell(value)
    if isinstance(value, Fraction) and len(text) > _LONGEST_RATIONAL:
        return f"about {certain(Bounds(value, value), 17)}"
    return text


def _cell(value: Any) -> str:
    if isinstance(value, Bounds):
        return certain(value, 17).replace(", ", " .. ")
    return exact_text(value) if isinstance(value, Fraction) else repr(value.item()).strip("()")


def simulate(
    system: System,
    steps: int | None = None,
    input: object = None,
    x0: object = None,
    arithmetic: str = "float",
) -> Simulation:
    """The response for t = 0..steps (100 by default), in "float", "exact" or "ball" arithmetic.

    `input` is "free", "step" or "impulse" on every channel, or has a row for each step. It is
    "step" where there is an input and else "free". `x0` is all ones for a free response and else 0.
    """
    require_one_system(system)
    system = deciding_reading(system)
    plant = _plant(system)
    channels = len(plant.B[0]) if isinstance(plant, Plant) else 1
    with located("input"):
        if input is None:
            input = "step" if channels else "free"
        if isinstance(input, str) and input.isalpha():
            kind, given = read_choice(input, INPUTS), None
        else:
            kind, given = (
                "given",
                read_matrix(
                    resolved("u", input, ""),
                    flat_is_column=True,
                    most_rows=_MOST_STEPS["float"] + 1,
                ),
            )
            given = transpose(given) if channels == 1 == len(given) else given
        if kind != "free" and not channels:
            raise InputError("the system has no input; give B")
        if given is not None and len(given[0]) != channels:
            raise InputError(f"must have {plural(channels, 'column')}, one for each input")
    name, last = _read_options(
        arithmetic, (len(given) - 1 if given else 100) if steps is None else steps
    )
    if given is None:
        given = tuple(
            (Fraction(kind == "step" or (kind == "impulse" and not t)),) * channels
            for t in range(last + 1)
        )
    if len(given) <= last:
        raise InputError(
            f"input: has {plural(len(given), 'row')}, but t = 0..{last} needs {last + 1}"
        )

    if isinstance(plant, Equation):
        if x0 is not None or kind == "free":
            trait = "so high a degree" if system.is_plain else system.features
            raise InputError(
                f"a tf with {trait} starts at rest, so it has no x0 and no free response"
            )
        return _run(system, last, name, partial(_transfer_signals, plant, given[: last + 1]))

    def inputs(numbers: Arithmetic, recurrence: Recurrence) -> Inputs:
        table = numbers.array(given[: last + 1])
        return lambda t, predict: table[t]

    start = _start(x0, plant, Fraction(kind == "free"))
    return _run(system, last, name, partial(_state_signals, system, plant, start, last, inputs))


def simulate_control(
    system: System,
    gain: Matrix,
    seen: Matrix,
    reference: object,
    steps: int,
    x0: object = None,
    arithmetic: str = "float",
) -> Simulation:
    """The loop u(t) = gain · (reference - seen · prediction) / h^α."""
    with located("reference"):
        target = read_vector(reference)
        target = target * len(seen) if len(target) == 1 else target
        if len(target) != len(seen):
            raise InputError(f"must have {len(seen)} entries, or one for all")

    def inputs(numbers: Arithmetic, recurrence: Recurrence) -> Inputs:
        left, right, wanted = map(numbers.array, (gain, seen, (target,)))
        return lambda t, predict: left @ (wanted[0] - right @ predict()) * recurrence.U[0][0]

    plant, (name, last) = _plant(system), _read_options(arithmetic, steps)
    assert isinstance(plant, Plant)
    start = _start(x0, plant, ZERO)
    return _run(system, last, name, partial(_state_signals, system, plant, start, last, inputs))


def _read_options(arithmetic: str, steps: int) -> tuple[str, int]:
    with located("arithmetic"):
        name = read_choice(arithmetic, tuple(LABELS))
    with located(f"steps, in {name} arithmetic"):
        return name, read_integer(steps, 0, _MOST_STEPS[name])


def _plant(system: System) -> Plant | Equation:
    """The equation itself for a transfer function that has no realisation in the operator."""
    if system.is_characteristic:
        raise InputError("characteristic: it has no input or output; give a tf instead")
    if system.operators[0].is_continuous:
        raise _needs_sampling(equation_of(system).resolved)
    if not system.is_plain or has_high_degree(system):
        equation = equation_of(system).resolved
        return equation if equation.tf else Plant.of(equation)
    if system.tf is not None:
        return Plant(*Realisation.of_transfer(system))
    if system.B and system.C:
        return Plant(*Realisation.of(system), system.K)
    return Plant(system.closed_loop(), system.B or ((),) * len(system.A), system.C, (), system.K)


def _needs_sampling(equation: Equation) -> InputError:
    """The refusal of continuous time, with the options that give a model which is simulated."""
    powers = [each for value in equation.formulas() for each in all_powers(value)]
    decays = [(atom, exponent) for atom, exponent in powers if atom.kind == "decay"]
    delays = [delay.tau for delay in equation.delays] + [exponent for _, exponent in decays]
    if any(atom != DELAY for atom, _ in decays):
        way_out = "exp of a fractional power of s has no sampled form either"
    elif not all(isinstance(tau, Fraction) for tau in delays):
        way_out = "a sampled delay is a whole number of steps, so first write each as a decimal"
    else:
        period = common_order(cast(list[Fraction], delays)) / _STEPS_IN_A_DELAY or _USUAL_PERIOD
        way_out = (
            f"for the response of a sampled model, add --scheme tustin --h {exact_text(period)} "
            "(in Python, those keys). It comes nearer as h shrinks"
            + ", and h must divide each delay"
            * any(delays)
        )
    return InputError(
        "scheme: only discrete-time schemes are simulated, since in continuous time no recurrence "
        f"gives the response; {way_out}"
    )


def _start(x0: object, plant: Plant, default: Fraction) -> Matrix:
    with located("x0"):
        start = (default,) * len(plant.A) if x0 is None else read_vector(x0)
        if len(start) != len(plant.A):
            raise InputError(f"must have {len(plant.A)} entries, one for each state")
    return (start,)


def _state_signals(
    system: System,
    plant: Plant,
    start: Matrix,
    steps: int,
    inputs: Callable[[Arithmetic, Recurrence], Inputs],
    numbers: Arithmetic,
) -> tuple[Array, Array, Array]:
    if (steps + 1) * len(plant.A) > 20 * limits.STATES**2:
        raise InputError("steps: too many for this number of states")
    operators = system.operators * (len(plant.A) // len(system.operators))
    recurrence = Recurrence(plant, operators, steps, numbers)
    x, u = recurrence.run(numbers.array(start)[0], inputs(numbers, recurrence))
    y = x @ numbers.array(plant.C).T if plant.C else x[:, :0]
    y = y + u @ numbers.array(plant.D).T if plant.D else y
    return x, u - x @ numbers.array(plant.K).T if plant.K else u, y


def _transfer_signals(
    equation: Equation, inputs: Matrix, numbers: Arithmetic
) -> tuple[Array, Array, Array]:
    u = numbers.array(inputs)
    return u[:, :0], u, filtered(equation, u[:, 0], numbers)[:, None]


def _run(
    system: System,
    steps: int,
    name: str,
    signals: Callable[[Arithmetic], tuple[Array, Array, Array]],
) -> Simulation:
    """`signals` gives the states, the inputs and the outputs."""
    # Balls widen by a constant factor at each step, which more bits make up for.
    for bits in (128, 128 + steps, 128 + 4 * steps, 128 + 16 * steps):
        with ctx.workprec(bits), np.errstate(all="ignore"):
            x, u, y = signals(Arithmetic(name))
            newest = x[-1] if x.size else y[-1]
            if name != "ball" or all(v.rad() <= abs(v.mid()) * 1e-20 + 1e-40 for v in newest):
                break
    if name != "float":
        x, u, y = (np.asarray(np.frompyfunc(_portable, 1, 1)(signal)) for signal in (x, u, y))
    elif not (finite := np.isfinite(np.hstack((x, u, y))).all(axis=1)).all():
        message = f"floats overflow at t = {finite.argmin()}; ball arithmetic goes further"
        warnings.warn(message, InputWarning, stacklevel=4)
    return Simulation(np.arange(steps + 1), x[:, :0] if system.tf else x, u, y, name, system.notes)


def _portable(value: arb | fmpq) -> Bounds | Fraction:
    return bounds_of(value) if isinstance(value, arb) else to_fraction(value)

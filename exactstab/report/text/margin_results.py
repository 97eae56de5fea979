"""The results of `margin` for a transfer function, and their reports."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import floor, isfinite, log10
from typing import Any, NoReturn

from exactstab.model.exact.digits import exact_text
from exactstab.model.finding import Verdict
from exactstab.model.margins import Limit, LoopMargins
from exactstab.model.proof import Proof
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.report.text.blocks import Block
from exactstab.report.text.equation import equation_field
from exactstab.report.text.layout import Field, Printable, plural
from exactstab.report.text.reader_notes import note_fields

_FREQUENCY_DIGITS = 5


def _notes(result: "LoopMarginResult | RoundingResult") -> list[str]:
    return [*result.system.notes, *result._cancellations]


def _shared_keys(result: "LoopMarginResult | RoundingResult") -> dict[str, Any]:
    equation = equation_field(result.system)[1]
    return {"reason": result.reason, "equation": equation, "notes": _notes(result)}


def _frequency(limit: Limit | None) -> float | str | None:
    if limit is None or limit.frequency is None:
        return None
    return float(f"{limit.frequency:.{_FREQUENCY_DIGITS}g}") if isfinite(limit.frequency) else "inf"


def _lost(limit: Limit) -> str:
    frequency = _frequency(limit)
    if frequency is None:
        return ", as far as was tried"
    return ", lost at high frequencies" if frequency == "inf" else f", lost at {frequency:g} rad/s"


def _gain_text(limit: Limit) -> str:
    return f"{exact_text(limit.value)} ({20 * log10(limit.value):+.2f} dB){_lost(limit)}"


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class LoopMarginResult(Printable):
    """The loop stays stable under any one change within `gain`, `phase` or `delay`.

    None in them stands for no end. If the loop is not stable they allow no change: the gains are
    (1, 1) and the others 0. A gain of 0 is itself left out.
    """

    system: System
    verdict: Verdict
    margins: LoopMargins | None
    proof: Proof | None
    reason: str | None
    _cancellations: tuple[str, ...] = ()

    def __bool__(self) -> NoReturn:
        raise TypeError("a result has no truth value; look at result.gain, .phase and .delay")

    @property
    def _limits(self) -> LoopMargins:
        one, zero = Limit(Fraction(1), None), Limit(Fraction(0), None)
        return self.margins or LoopMargins(one, one, zero, zero, None)

    @property
    def gain(self) -> tuple[Fraction, Fraction | None]:
        """The least and the largest factor on the loop."""
        most = self._limits.most_gain
        return self._limits.least_gain.value, most.value if most else None

    @property
    def phase(self) -> Fraction | None:
        """In degrees, of lag or of lead."""
        return self._limits.phase.value if self._limits.phase else None

    @property
    def delay(self) -> Fraction | None:
        """Extra time. In a sampled loop, each whole number of periods up to it is covered."""
        return self._limits.delay.value if self._limits.delay else None

    @property
    def frequencies(self) -> dict[str, Any]:
        """Where each margin is lost, in radians per unit of time. These are not proved."""
        low, high, phase, delay = map(_frequency, self._limits[:4])
        return {"gain": [low, high], "phase": phase, "delay": delay}

    def to_dict(self) -> dict[str, Any]:
        found = {"verdict": str(self.verdict), **self._limits.written()}
        return found | {"frequencies": self.frequencies} | _shared_keys(self)

    def _blocks(self) -> list[Block]:
        fields = [equation_field(self.system), ("Verdict", str(self.verdict))]
        if self.margins is not None:
            fields += self._margin_fields(self.margins)
        elif self.reason is None:
            fields.append(("Margins", "none: the loop is not stable as it stands"))
        fields += [("Undecided", self.reason)] if self.reason else []
        return [fields + note_fields(_notes(self))]

    def _margin_fields(self, margins: LoopMargins) -> list[Field]:
        least, most, phase, delay, _ = margins
        gains = [
            f"up to {_gain_text(most)}" if most else "up without end",
            f"down to {_gain_text(least)}" if least.value else "down to any positive value",
        ]
        extra = "any" if delay is None else f"{exact_text(delay.value)} more"
        if delay is not None and not self.system.operators[0].is_continuous:
            extra += f" ({plural(floor(delay.value / self.system.operators[0].h), 'whole sample')})"
        return [
            ("Gain", "\n".join(gains)),
            ("Phase", f"{exact_text(phase.value)} degrees{_lost(phase)}" if phase else "any"),
            ("Delay", extra + (_lost(delay) if delay else "")),
            ("Meaning", "Each is a proved inner bound, for that change alone."),
        ]


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class RoundingResult(Printable):
    """The system stays stable if each coefficient of its denominator moves by up to `radius`.

    The coefficients are those of the factors as written, other than ±1. `radius` is 0 if the system
    itself is not stable, and None if a budget ran out.
    """

    system: System
    verdict: Verdict
    radius: Fraction | None
    proof: Proof | None
    reason: str | None
    _cancellations: tuple[str, ...] = ()

    def __bool__(self) -> NoReturn:
        raise TypeError("a result has no truth value; look at result.decimals")

    def _places(self, base: int) -> int | None:
        radius = self.radius
        return next(n for n in count() if 2 * radius * base**n >= 1) if radius else None

    @property
    def decimals(self) -> int | None:
        """Rounding each coefficient to the nearest with this many decimals keeps it stable."""
        return self._places(10)

    @property
    def bits(self) -> int | None:
        """The same for the fractional bits of fixed point."""
        return self._places(2)

    def to_dict(self) -> dict[str, Any]:
        radius = None if self.radius is None else exact_text(self.radius)
        found = {"verdict": str(self.verdict), "radius": radius}
        found_places = {"decimals": self.decimals, "bits": self.bits}
        return found | found_places | _shared_keys(self)

    def _blocks(self) -> list[Block]:
        fields = [equation_field(self.system), ("Verdict", str(self.verdict))]
        if self.radius is None:
            fields.append(("Keep", f"undecided: {self.reason}"))
        elif self.decimals is None or self.bits is None:
            fields.append(("Keep", "no rounding is safe: the system is not stable as it stands"))
        else:
            places = f"{plural(self.decimals, 'decimal')}, or {plural(self.bits, 'fractional bit')}"
            meaning = (
                "It stays stable if each coefficient of the denominator's factors, other than 1 "
                "and -1, is rounded to the nearest with that many places, or more."
            )
            fields += [("Keep", places), ("Meaning", meaning)]
        return [fields + note_fields(_notes(self))]

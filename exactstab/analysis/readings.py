"""Which reading of computed floats an answer is about: their decimals, or their stored bits.

The decimals stand unless the bits give another verdict. The bits are what a program would run.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from exactstab.analysis.budgets import Answer, within
from exactstab.model.errors import InputError
from exactstab.model.finding import Finding
from exactstab.model.system import System
from exactstab.prover.decide import decide
from exactstab.prover.effort import Effort
from exactstab.prover.poles.sharing import sharing_enclosures
from exactstab.readers.systems.computed import stored_reading

_USUAL_EFFORT = Effort()


def decide_as_stored(system: System, effort: Effort) -> tuple[System, Finding]:
    """The reading that decides, with a note if the two disagree, and the finding about it."""
    with sharing_enclosures():
        as_decimal = decide(system, effort)
        stored = other_reading(system)
        if stored == system:
            return system, as_decimal
        as_stored = decide(stored, effort)
    if as_stored.count.verdict is as_decimal.count.verdict:
        return system, as_decimal
    difference = (
        f"The verdict is {as_stored.count.verdict} for their stored bits, "
        f"and {as_decimal.count.verdict} for their shortest decimals."
    )
    return with_reason(stored, system, difference), as_stored


def deciding_reading(system: System, effort: Effort = _USUAL_EFFORT) -> System:
    """The reading that `certify` would answer for, for other questions to be asked of."""
    return decide_as_stored(system, effort)[0] if system.computed else system


def ask_of_deciding_reading(
    question: Callable[[System, Effort], Answer],
    system: System,
    effort: Effort,
    timeout: float | None,
    otherwise: Callable[[str], Answer],
) -> tuple[System, Answer]:
    """The deciding reading and its answer, or `otherwise(reason)` if both take too long."""
    work = partial(_ask, question, system, effort)
    other, answer = within(timeout, work, lambda reason: (None, otherwise(reason)))
    return other or system, answer


def _ask(
    question: Callable[[System, Effort], Answer], system: System, effort: Effort
) -> tuple[System | None, Answer]:
    reading = deciding_reading(system, effort)
    return None if reading is system else reading, question(reading, effort)


def other_reading(system: System) -> System:
    """The stored reading. Raises InputError where the bits are no valid system."""
    try:
        return stored_reading(system)
    except InputError as error:
        raise InputError(
            f"floats: those in {', '.join(system.computed)} look computed, but their stored bits "
            f'cannot be used ({error}); set floats = "decimal"'
        ) from None


def with_reason(stored: System, decimal: System, difference: str) -> System:
    """The stored reading, with the note that says why it was taken."""
    text = (
        f"The floats in {', '.join(decimal.computed)} have so many digits that they look computed. "
        f"{difference} "
        'This result is about the stored bits; floats = "decimal" asks for the decimals.'
    )
    return replace(stored, notes=(*stored.notes, text))

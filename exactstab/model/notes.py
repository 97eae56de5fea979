"""Notes on input that a reader passed over or had to guess. They travel with the system."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from exactstab.model.errors import InputWarning

_taken: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def note(text: str, *, warn: bool = False) -> None:
    """Add a sentence to the notes of the system that is being read.

    With `warn`, or where no system is being read, it is an InputWarning as well.
    """
    taken = _taken.get()
    if taken is not None and text not in taken:
        taken.append(text)
    if warn or taken is None:
        warnings.warn(text, InputWarning, stacklevel=2)


@contextmanager
def taking_notes() -> Iterator[list[str]]:
    """The list into which the notes made inside the block go."""
    taken: list[str] = []
    token = _taken.set(taken)
    try:
        yield taken
    finally:
        _taken.reset(token)

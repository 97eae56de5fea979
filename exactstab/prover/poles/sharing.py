"""Keeps an enclosure of a matrix of doubles for its other reading, which it covers too."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from exactstab.model.exact.doubles import DoubleMatrix

Found = TypeVar("Found")
_kept: ContextVar[dict[bytes, Any] | None] = ContextVar("enclosures", default=None)


@contextmanager
def sharing_enclosures() -> Iterator[None]:
    """Nothing is kept beyond the block."""
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def shared(matrix: DoubleMatrix, enclose: Callable[[], Found]) -> Found:
    """What `enclose` finds must hold for both readings of the doubles."""
    kept = _kept.get()
    if kept is None:
        return enclose()
    if matrix.data not in kept:
        kept[matrix.data] = enclose()
    found: Found = kept[matrix.data]
    return found

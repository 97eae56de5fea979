"""One thread computes at a time, because FLINT's and mpmath's precisions are global."""

import inspect
import os
import sys
from collections.abc import Callable, Generator
from functools import cached_property, wraps
from threading import RLock
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_lock = RLock()


def locked(function: Function) -> Function:
    """`function`, holding the lock while it runs. A generator holds it for each item."""

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        with _lock:
            return function(*arguments, **options)

    @wraps(function)
    def generate(*arguments: Any, **options: Any) -> Generator[Any, None, None]:
        items, end = function(*arguments, **options), object()
        while True:
            with _lock:
                item = next(items, end)
            if item is end:
                return
            yield item

    return cast(Function, generate if inspect.isgeneratorfunction(function) else call)


def lock_members(cls: type) -> None:
    """Make the methods and properties that a user of `cls` calls hold the lock."""
    for name, member in list(vars(cls).items()):
        if name.startswith("_") and name != "__str__":
            continue
        if inspect.isfunction(member):
            setattr(cls, name, locked(member))
        elif isinstance(member, property) and member.fget is not None:
            setattr(cls, name, member.getter(locked(member.fget)))
        elif isinstance(member, cached_property):
            member.__class__ = _LockedCachedProperty


class _LockedCachedProperty(cached_property[Any]):
    """Python 3.11's has a lock of its own. Ours must be taken first, or the two could deadlock."""

    def __get__(self, instance: Any, owner: type[Any] | None = None) -> Any:
        with _lock:
            return super().__get__(instance, owner)


def _renew() -> None:
    """The thread that held the lock at a fork may not exist in the child."""
    global _lock
    _lock = RLock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_renew)

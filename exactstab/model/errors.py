"""The exceptions that cross module borders."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """The input does not describe a question that exactstab can take. The text names the place."""


class TooLarge(InputError):
    """Exact algebra was asked for an object past its size limit."""


class NotPlain(InputError):
    """It holds more than exact numbers and sums of powers, and must be read as formulas."""


class NoMember(InputError):
    """There is no system at these values of the parameters or the gain. There may be at others."""


class InputWarning(UserWarning):
    """Part of the input was passed over, which the user should know."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Prefix the message of any InputError raised inside with `place`."""
    try:
        yield
    except InputError as error:
        kind = type(error) if isinstance(error, NotPlain | NoMember) else InputError
        raise kind(f"{place}: {error}") from None


def quoted(value: object) -> str:
    """Show a piece of the user's input on one short line, control characters escaped."""
    try:
        text = str(value)
    except (ValueError, RecursionError):
        return f"a very large {type(value).__name__}"
    return repr(text if len(text) <= 40 else text[:37] + "...")

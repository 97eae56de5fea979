"""Messages of bytes over an unbuffered pipe, each after its length."""

from typing import IO

READY = b"exactstab worker ready\n"
"""A fresh worker's first line. Whatever comes before it was printed by Python's start-up files."""

_HEADER_BYTES = 8


def send(pipe: IO[bytes], message: bytes) -> None:
    rest = memoryview(len(message).to_bytes(_HEADER_BYTES) + message)
    while rest:
        rest = rest[pipe.write(rest) :]


def receive(pipe: IO[bytes]) -> bytes | None:
    """The next message, or None if the other side has gone."""
    header = _read(pipe, _HEADER_BYTES)
    return None if header is None else _read(pipe, int.from_bytes(header))


def _read(pipe: IO[bytes], size: int) -> bytes | None:
    data = bytearray()
    while len(data) < size:
        part = pipe.read(min(size - len(data), 2**20))
        if not part:
            return None
        data += part
    return bytes(data)

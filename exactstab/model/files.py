"""Atomic writing: a reader sees the old file or the whole new one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, TypeAlias

from exactstab.model.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A stream whose contents take the place of `path` once the block ends without an error."""
    target = os.path.realpath(path)
    scratch = os.path.join(os.path.dirname(target), f".exactstab-{os.urandom(6).hex()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # Pipes and devices, such as /dev/stdout, must be written to and not replaced.
            with open(path, "wb") as device:
                yield device
            return
        with open(scratch, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(scratch, target)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot write: {error.strerror}") from None
    finally:
        with suppress(OSError):
            os.unlink(scratch)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as stream:
        stream.write(text.encode())

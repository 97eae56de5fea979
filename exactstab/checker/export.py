"""The checker as one file, which runs on a Python with nothing installed."""

import io
import os
import zipfile
from collections.abc import Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

_MAIN = """\
import sys

if sys.version_info < (3, 11):
    sys.stderr.write("error: the checker needs Python 3.11 or later\\n")
    sys.exit(2)

from exactstab.checker.__main__ import main

sys.exit(main("python " + sys.argv[0]))
"""


def _sources(folder: Traversable, name: str) -> Iterator[tuple[str, str]]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _sources(entry, f"{name}/{entry.name}")
        elif entry.name.endswith(".py"):
            yield f"{name}/{entry.name}", entry.read_text(encoding="utf-8")


def zipapp() -> bytes:
    """The sources, uncompressed and with fixed dates, so that every machine gives these bytes."""
    sources = dict(_sources(files("exactstab.checker"), "exactstab/checker"))
    sources |= {"__main__.py": _MAIN, "exactstab/__init__.py": ""}
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, text in sorted(sources.items()):
            member = zipfile.ZipInfo(name)
            member.create_system, member.external_attr = 3, 0o100644 << 16  # a plain Unix file
            archive.writestr(member, text)
    return stream.getvalue()


def export(path: str) -> None:
    """Write the zipapp whole, or else raise OSError and leave `path` as it was."""
    draft = Path(f"{path}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(zipapp())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)

"""Many systems, as JSON Lines, files or Python objects. Each is parsed only when it is needed."""

import csv
import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any

from exactstab.model.errors import InputError, located, quoted
from exactstab.model.files import PathLike
from exactstab.model.system import System
from exactstab.readers import sources
from exactstab.readers.documents import parse_json
from exactstab.readers.keys import canonical_keys
from exactstab.readers.text import STDIN, decode, display_name, read_bytes, read_lines


@dataclass
class Entry:
    """Row `number` of the input: the file `path`, or `content` as JSON text, keys or a system."""

    number: int
    place: str
    content: Any = None
    path: str = ""
    folder: str = ""
    overrides: Mapping[str, object] = field(default_factory=dict)

    @cached_property
    def _parsed(self) -> Any:
        if self.content is None and not self.path:
            return InputError("the line is too long")
        if isinstance(self.content, str) and "\ufffd" in self.content:
            return InputError("the line is not UTF-8 text")
        try:
            return parse_json(self.content) if isinstance(self.content, str) else self.content
        except InputError as error:
            return error

    def name(self) -> str:
        """Its `name`, or else where it came from."""
        named = isinstance(self._parsed, Mapping) and self._parsed.get("name") is not None
        return str(self._parsed["name"]) if named else self.place

    def system(self) -> System:
        if self.path:
            return sources.read_system(self.path, self.overrides)
        keys = self._parsed
        if isinstance(keys, InputError):
            raise keys
        if isinstance(keys, Mapping):
            keys = (
                keys["system"]
                if "system" in keys
                else {k: v for k, v in keys.items() if k != "name"}
            )
        if isinstance(keys, System):
            return keys
        if not isinstance(keys, Mapping):
            raise InputError(f"expected a system, found {quoted(keys)}")
        return sources.read_system(
            None, canonical_keys(keys.items()) | dict(self.overrides), folder=self.folder
        )

    def digest(self) -> str:
        """A short fingerprint of the input, by which a resumed run knows it again.

        Its first letter keeps a spreadsheet from taking it for a number.
        """
        data = (self.content.strip() if isinstance(self.content, str) else "").encode()
        if self.path:
            try:
                data = read_bytes(self.path)
            except InputError:
                data = b""
        options = json.dumps(self.overrides, default=str).encode() if self.overrides else b""
        return "x" + hashlib.blake2b(data + options, digest_size=5).hexdigest()


def is_json_lines(path: PathLike) -> bool:
    return os.fspath(path).lower().endswith((".jsonl", ".ndjson"))


def entries_of(systems: Iterable[Any]) -> Iterator[Entry]:
    for number, item in enumerate(systems, 1):
        yield item if isinstance(item, Entry) else Entry(number, f"system {number}", item)


def read_entries(paths: Sequence[str], overrides: Mapping[str, object]) -> Iterator[Entry]:
    """An entry for each line of a .jsonl file or of stdin, and for each other file."""
    numbers = count(1)
    for path in paths:
        if path != STDIN and not is_json_lines(path):
            yield Entry(next(numbers), path, path=os.path.abspath(path), overrides=overrides)
            continue
        name, folder = display_name(path), os.path.dirname(os.path.abspath(path))
        with located(name):
            for line_number, line in enumerate(read_lines(path), 1):
                if line is None or (
                    line.strip() and not line.lstrip().startswith(("#", "//", "```"))
                ):
                    place = f"{os.path.basename(name)}:{line_number}"
                    yield Entry(next(numbers), place, line, folder=folder, overrides=overrides)


def read_claims(path: PathLike) -> dict[str, object]:
    """Verdicts by name, from JSON Lines or CSV with `name` and `verdict`, or one JSON object."""
    with located(display_name(path)):
        text = decode(read_bytes(path)).strip()
        lines = [line for line in text.split("\n") if line.strip()]
        rows: list[dict[str, Any]]
        if not text.startswith("{"):
            delimiter = max(",;\t", key=text.count)
            try:
                table = [
                    [cell.strip() for cell in row] for row in csv.reader(lines, delimiter=delimiter)
                ]
            except csv.Error as error:
                raise InputError(f"not valid CSV: {error}") from None
            start = next((i for i, row in enumerate(table) if "verdict" in map(str.lower, row)), 0)
            names = [cell.lower() for cell in table[start]] if table else []
            rows = [dict(zip(names, row)) for row in table[start + 1 :] if any(row)]
        elif all(line.lstrip().startswith("{") for line in lines) and '"verdict"' in lines[0]:
            rows = list(map(parse_json, lines))
        else:
            return parse_json(text)
        claims: dict[str, object] = {}
        for number, row in enumerate(rows, 1):
            if not {"name", "verdict"} <= row.keys():
                raise InputError(f"row {number}: needs a name and a verdict")
            if claims.setdefault(str(row["name"]), row["verdict"]) != row["verdict"]:
                raise InputError(f"row {number}: {quoted(row['name'])} has two different verdicts")
        return claims

"""Many systems, as JSON Lines, files or Python objects. Each is parsed only when it is needed."""

import csv
import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

from exactstab.model.errors import InputError, located, quoted
from exactstab.model.files import PathLike
from exactstab.model.system import System
from exactstab.readers import sources
from exactstab.readers.fields import notes_on_fields
from exactstab.readers.files import file_and_name, files_named, files_named_in
from exactstab.readers.systems.models import is_model, keys_of_model
from exactstab.readers.systems.states import DEFAULT_SCHEME_NOTE
from exactstab.readers.text.decoding import STDIN, decode, display_name, read_bytes, read_lines
from exactstab.readers.text.documents import parse_json
from exactstab.readers.values.names import canonical_keys, standard_name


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
        """The system, with the keys beside it and the overrides applied."""
        if self.path:
            return sources.read_system(self.path, self.overrides)
        if isinstance(self._parsed, InputError):
            raise self._parsed
        model, fields = self._parts()
        if isinstance(model, System) and not fields and not self.overrides:
            return model
        beside = canonical_keys((k, v) for k, v in fields.items() if standard_name(k))
        own = _names_of_keys(model, beside | dict(self.overrides))
        notes = notes_on_fields(fields, own | beside.keys() | self.overrides.keys())
        found = self._read(model, beside)
        added = {key: value for key, value in beside.items() if key not in own}
        if len(added) < len(beside) and not is_model(model) and self._read(model, added) != found:
            repeated = ", ".join(key for key in beside if key in own)
            raise InputError(f"{repeated}: given both inside and beside 'system', and not the same")
        return replace(found, notes=(*found.notes, *notes))

    def _parts(self) -> tuple[object, dict[str, object]]:
        """The system as it was given, and the fields beside it."""
        if not isinstance(self._parsed, Mapping):
            return self._parsed, {}
        fields = {key: value for key, value in self._parsed.items() if key != "name"}
        return (fields.pop("system"), fields) if "system" in fields else (fields, {})

    def _read(self, model: object, beside: dict[str, object]) -> System:
        changes = beside | dict(self.overrides)
        if not isinstance(model, Mapping):
            return sources.system(model, **changes)
        keys = canonical_keys(model.items()) | changes
        return sources.read_system(None, keys, folder=self.folder)

    def named_files(self) -> list[str]:
        """The files that its keys and the overrides name."""
        if self.path:
            return files_named_in(self.path, self.overrides) + files_named(self.overrides, "")
        model, fields = self._parts()
        own = model if isinstance(model, Mapping) else {}
        groups = (own, fields, self.overrides)
        return [path for keys in groups for path in files_named(keys, self.folder)]

    def digest(self, *, with_named_files: bool = True) -> str:
        """A short fingerprint of the input, by which a resumed run knows it again.

        Its first letter keeps a spreadsheet from taking it for a number.
        """
        data = (self.content.strip() if isinstance(self.content, str) else "").encode()
        options = json.dumps(self.overrides, default=str).encode() if self.overrides else b""
        digest = hashlib.blake2b(
            (_stored(os.fspath(file_and_name(self.path)[0])) or data) + options, digest_size=5
        )
        for path in self.named_files() if with_named_files else ():
            if os.path.isfile(path):  # A pipe can be read only once.
                digest.update(hashlib.blake2b(_stored(path)).digest())
            else:
                digest.update(b"no file")
        return "x" + digest.hexdigest()

    def is_plain(self) -> bool:
        """Whether it is just matrices and settings under their keys, with nothing to interpret."""
        if self.path and not self.path.lower().endswith((".toml", ".json")):
            return False
        if self.named_files() or any(map(standard_name, self._parts()[1])):
            return False
        text = _stored(self.path).decode(errors="replace") if self.path else str(self.content)
        text += json.dumps(self.overrides, default=str)
        if not text.isascii() or any(mark in text for mark in ("\\", "array(")):
            return False
        try:
            system = self.system()
        except InputError:
            return False
        return system.tf is None and set(system.notes) <= {DEFAULT_SCHEME_NOTE}


def _names_of_keys(model: object, changes: Mapping[str, object]) -> set[str]:
    if is_model(model):
        return set(keys_of_model(model, changes))
    if not isinstance(model, System | Mapping):
        raise InputError(f"expected a system, found {quoted(model)}")
    return set(canonical_keys((model.to_dict() if isinstance(model, System) else model).items()))


def _stored(path: str) -> bytes:
    try:
        return read_bytes(path) if path else b""
    except InputError:
        return b""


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

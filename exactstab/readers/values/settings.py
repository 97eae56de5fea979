"""The keys whose values are tables, and how one set of keys overrides another."""

import re
from collections.abc import Mapping

from exactstab.model.errors import InputError, located, quoted
from exactstab.readers.text.documents import parse_json


def read_table(value: object) -> object:
    """A list or table, which an option gives as JSON text."""
    return parse_json(f'{{"value": {value}}}')["value"] if isinstance(value, str) else value


def settings_of(value: object) -> dict[str, object]:
    """The entries of `parameters`. Text is JSON, or a list such as `k=2, tau=0.1..0.3`."""
    if isinstance(value, str) and not value.lstrip().startswith("{"):
        pairs = [part.partition("=") for part in re.split(r"[,;]\s*(?=\w+\s*=)", value)]
        if not all(sign for _, sign, _ in pairs):
            raise InputError(f"expected NAME=VALUE or NAME=LO..HI, found {quoted(value)}")
        settings = {name.strip(): text for name, _, text in pairs}
        if len(settings) < len(pairs):
            raise InputError(f"a name is set twice in {quoted(value)}")
        return dict(settings)
    table = read_table(value)
    if not isinstance(table, Mapping):
        raise InputError("must be a table from names to numbers, or to intervals [lo, hi]")
    return {str(name): setting for name, setting in table.items()}


def laid_over(own: Mapping[str, object], changes: Mapping[str, object]) -> dict[str, object]:
    """`own | changes`, where parameters are overridden one by one, and None removes one."""
    keys = {**own, **changes}
    if own.get("parameters") is not None and changes.get("parameters") is not None:
        with located("parameters"):
            settings = settings_of(own["parameters"]) | settings_of(changes["parameters"])
        keys["parameters"] = {name: v for name, v in settings.items() if v is not None}
    return keys

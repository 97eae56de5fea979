"""Patterns among file names, which the shells of Windows leave to the program."""

import glob
import os
import sys

import click


def expand_wildcards(
    _: click.Context, __: click.Parameter, names: tuple[str, ...]
) -> tuple[str, ...]:
    """A click callback for a list of files. A name that exists, or matches nothing, is kept."""
    if sys.platform != "win32":
        return names
    return tuple(path for name in names for path in _matches(name) or [name])


def _matches(name: str) -> list[str]:
    return [] if os.path.exists(name) else sorted(glob.glob(name.replace("[", "[[]")))

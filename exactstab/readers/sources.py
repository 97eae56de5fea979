"""The two doors for a system: keys and objects from Python, and a file."""

import os
import re
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import TypeAlias

from exactstab.model.errors import InputError, located
from exactstab.model.files import PathLike
from exactstab.model.notes import taking_notes
from exactstab.model.system import System
from exactstab.readers.files import names_set, read_keys, with_files_read
from exactstab.readers.systems.building import Free, FreeName, build_system
from exactstab.readers.systems.computed import computed_keys
from exactstab.readers.systems.loops import require_loop_unchanged
from exactstab.readers.systems.models import is_model, keys_of_model, with_models_as_text
from exactstab.readers.systems.states import DEFAULT_SCHEME_NOTE
from exactstab.readers.systems.transfers import BASE_ORDER_NOTE, FUNCTION_KEYS
from exactstab.readers.systems.tuples import keys_of_tuple
from exactstab.readers.text.decoding import display_name
from exactstab.readers.values.names import canonical_keys
from exactstab.readers.values.precision import watching_floats
from exactstab.readers.values.settings import laid_over, settings_of

Keys: TypeAlias = dict[str, object]

_MATLAB_CALL = re.compile(
    r"\b(tf|zpk|ss|dss|filt|pid|pidstd|series|parallel|feedback|fotf|newfotf|fracpid)\((?![sz]\))"
)
_PROMPT = re.compile(r"(?m)\A\s*>>.*\n(?=\s*\S)")
_NOTES_ON = {"scheme": (DEFAULT_SCHEME_NOTE, BASE_ORDER_NOTE), "alpha": (BASE_ORDER_NOTE,)}
"""How the notes begin that no longer hold once a key is given."""


def system(model: object = None, /, **keys: object) -> System:
    """A system from the keys of a system file. Raises InputError for bad input.

    `model` may be a system, a dictionary of keys, or a state-space or transfer-function object of
    python-control or scipy.signal, or one of scipy.signal's tuples. The keys then override its
    own, and None removes one.
    """
    changes = canonical_keys(keys.items())
    if model is None and is_model(changes.get("tf")):
        model = changes.pop("tf")
    if model is None:
        return read_system(None, changes)
    if is_model(model):
        return _read(lambda given: with_files_read(keys_of_model(model, given) | given), changes)
    if isinstance(model, tuple):
        return read_system(None, keys_of_tuple(model, changes) | changes)
    if isinstance(model, System):
        return _changed(model, changes)
    if isinstance(model, Mapping):
        return read_system(None, laid_over(canonical_keys(model.items()), changes))
    raise InputError(
        f"a {type(model).__name__} is not a model; give a matrix as A=..., text as tf=..., "
        "or a file to exactstab.load"
    )


def _changed(old: System, changes: Keys) -> System:
    """The system with other keys. It keeps its notes, and the bits of the keys that stay."""
    require_loop_unchanged(old.notes, changes)
    kept = {key: value for key, value in old.computed.items() if key not in changes}
    if "parameters" in old.computed and changes.get("parameters") is not None:
        with located("parameters"):
            reset = settings_of(changes["parameters"])
        bits = settings_of(old.computed["parameters"])
        kept["parameters"] = {name: value for name, value in bits.items() if name not in reset}
    if changes.get("floats") is not None:
        new = read_system(None, laid_over(laid_over(old.to_dict(), kept), changes))
        kept = {}
    else:
        new = read_system(None, laid_over(old.to_dict(), changes))
    outdated = tuple(start for key in changes for start in _NOTES_ON.get(key, ()))
    still_true = tuple(text for text in old.notes if not text.startswith(outdated))
    notes = tuple(dict.fromkeys(still_true + new.notes))
    return replace(new, notes=notes, computed=laid_over(kept, new.computed))


def load(path: PathLike, /, **overrides: object) -> System:
    """The system in a file. `overrides` replace the file's keys, and None removes one."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, found {type(path).__name__}")
    return read_system(path, overrides)


def read_system(
    path: PathLike | None,
    overrides: Mapping[str, object],
    free: Free = (),
    folder: str = "",
) -> System:
    """The system of a file, if there is one, with `overrides` laid over it.

    File names in `overrides` are relative to `folder`. A missing key that is named in `free` gets
    a stand-in, for the caller to vary.
    """

    varied = [each.name if isinstance(each, FreeName) else each for each in free]

    def keys_of_file(changes: Keys) -> Keys:
        if path is None:
            return changes
        replaced = changes.keys() - {"parameters"}
        own = {k: value for k, value in read_keys(path, changes, free).items() if k not in replaced}
        own_read = with_files_read(own, os.path.dirname(path), [*names_set(changes), *varied])
        keys = laid_over(own_read, changes)
        if isinstance(settings := own.get("parameters"), dict) and None in settings.values():
            spent = {name: None for name, setting in settings.items() if setting is None}
            keys = laid_over(keys, {"parameters": spent})  # A script has written them in.
            keys["parameters"] = keys["parameters"] or None
        return keys

    with taking_notes() as notes:
        changes = with_files_read(canonical_keys(overrides.items()), folder, varied)
    with nullcontext() if path is None else located(display_name(path)):
        found = _read(keys_of_file, changes, free)
    return replace(found, notes=tuple(dict.fromkeys([*notes, *found.notes])))


def _as_text(keys: Keys, free: Free) -> Keys:
    """The keys, where MATLAB expressions and a controller that is a model have become text."""
    for key in ("tf", "controller"):
        # A pasted display may begin with the command that printed it.
        if isinstance(text := keys.get(key), str) and _MATLAB_CALL.search(_PROMPT.sub("", text)):
            from exactstab.readers.scripted import with_expression_read

            keys = with_expression_read(keys, key, free)
    return with_models_as_text(keys)


def _read(gather: Callable[[Keys], Keys], changes: Keys, free: Free = ()) -> System:
    """The system of the keys that `gather` makes of `changes`, with its notes and computed keys."""
    with taking_notes() as notes:
        with watching_floats() as written_out:
            keys = _as_text(gather(changes), free)
        with watching_floats() as seen:
            found = build_system(keys, free)
    computed: Keys = {}
    if keys.get("floats") is None:
        if seen:
            computed |= computed_keys(keys)
        # A base order divides orders that are text, so it is as exact.
        if any(keys.get(key) is not None for key in FUNCTION_KEYS):
            computed.pop("alpha", None)
        if written_out:  # A model's coefficients become text, which has to be written once more.
            with taking_notes():
                as_bits = _as_text(gather(changes | {"floats": "binary"}), free)
            texts = [key for key, value in keys.items() if isinstance(value, str)]
            computed |= {key: as_bits[key] for key in texts if as_bits[key] != keys[key]}
    return replace(found, notes=tuple(notes), computed=computed)

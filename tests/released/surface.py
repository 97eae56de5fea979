"""The public surface of whichever exactstab is imported, as plain data."""

import inspect

import click

import exactstab as es
from exactstab import checker
from exactstab.cli.main import exactstab as program


def parameters_of(function):
    """[name, kind, default] for each parameter. The default is None where one must be given."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def signatures(samples):
    """Of the public functions, and of the public methods of the samples."""
    functions = {name: getattr(es, name) for name in es.__all__} | {"checker.check": checker.check}
    for name, sample in samples.items():
        if not isinstance(sample, es.System | str | list | Exception):
            for method in ("to_dict", "to_json", "to_csv", "save", "plot", "simulate", "total"):
                functions[f"{name.split()[0]}.{method}"] = getattr(type(sample), method, None)
    return {name: parameters_of(f) for name, f in functions.items() if inspect.isfunction(f)}


def attributes(value, path):
    """The paths of the public attributes of a result, and of those of its parts."""
    if isinstance(value, list | tuple) and not hasattr(value, "_fields"):
        return {found for item in value for found in attributes(item, f"{path}[]")}
    if not type(value).__module__.startswith("exactstab") or isinstance(value, str | Exception):
        return set()
    names = [name for name in dir(value) if not name.startswith("_")]
    found = {f"{path}.{name}" for name in names}
    if not isinstance(value, es.System):
        for name in set(names) - {"system", "smallest_failure", "proved", "gain"}:
            found |= attributes(getattr(value, name), f"{path}.{name}")
    return found


def json_fields(value, path):
    if isinstance(value, list | tuple):
        return {found for item in value for found in json_fields(item, f"{path}[]")}
    if not isinstance(value, dict):
        return set()
    inner = {found for key in value for found in json_fields(value[key], f"{path}.{key}")}
    return inner | {f"{path}.{key}" for key in value}


def options(command, path):
    """Each command, argument and spelling of an option, and each choice that an option has."""
    found = {path}
    for parameter in command.params:
        takes = "" if getattr(parameter, "is_flag", False) else " VALUE"
        for spelling in parameter.opts + parameter.secondary_opts:
            found.add(f"{path} {spelling}{takes}")
            found |= {f"{path} {spelling} {c}" for c in getattr(parameter.type, "choices", ())}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= options(command.get_command(context, name), f"{path} {name}")
    return found


def names(samples):
    """Sorted lists of names, by what they name."""
    found = {
        "exported": {*es.__all__, *(f"checker.{name}" for name in checker.__all__)},
        "attributes": set(),
        "json": json_fields(list(es.batch([samples["system forward"]], workers=1)), "batch"),
        "commands": options(program, "exactstab"),
    }
    for name, sample in samples.items():
        kind = name.split()[0]
        found["attributes"] |= attributes(sample, kind)
        if hasattr(sample, "to_dict"):
            found["json"] |= json_fields(sample.to_dict(), kind)
    return {title: sorted(listed) for title, listed in found.items()}

"""The variables that a script leaves, as a workspace."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cache, partial

from exactstab.model.errors import InputError
from exactstab.model.notes import note
from exactstab.readers.scripts.arrays import Array
from exactstab.readers.scripts.evaluation import Spoiled, Value
from exactstab.readers.scripts.lexer import written
from exactstab.readers.scripts.linear import (
    Coefficients,
    StateSpace,
    Transfer,
    keys_of,
    matrix_text,
)
from exactstab.readers.scripts.matlab import Binding, Script
from exactstab.readers.values.names import KEYS, MATRIX_KEYS, standard_name
from exactstab.readers.values.scalars import read_flag
from exactstab.readers.workspaces.variables import Model, Variable
from exactstab.readers.workspaces.workspace import Workspace

_MOST_QUOTED = 12
_STATE_MATRICES = ("A", "Af", "A_f")


def behind(bindings: Iterable[Binding]) -> set[Binding]:
    """All the values that went into these."""
    found: set[Binding] = set()
    waiting = [each for binding in bindings for each in binding.inputs]
    while waiting:
        if (binding := waiting.pop()) not in found:
            found.add(binding)
            waiting += binding.inputs
    return found


def workspace_of(script: Script, place: str, varied: Collection[str]) -> Workspace:
    _note_statements(script, place)
    variables = _variables(script, {})
    for name, variable in variables.items():
        binding = script.bindings[name.partition(".")[0]]
        used = behind([binding]) | script.switches | (set() if name in KEYS else {binding})
        if unreached := sorted({each.name for each in used if each.name in varied}):
            variables[name] = replace(variable, read=partial(_refuse_setting, unreached[0]))
    return Workspace(place, variables)


def _refuse_setting(name: str) -> object:
    raise InputError(
        f"it depends on the script's own '{name}', which cannot be set or varied through a key; "
        "give the script as the system's file, as in FILE:NAME"
    )


def _note_statements(script: Script, place: str) -> None:
    for remark in script.remarks:
        note(f"{place}: {remark}")
    if passed := script.passed_over:
        more = f", and {len(passed) - _MOST_QUOTED} more" * (len(passed) > _MOST_QUOTED)
        note(f"{place}: passed over {', '.join(passed[:_MOST_QUOTED])}{more}")


def _variables(script: Script, overridden: Mapping[str, object]) -> dict[str, Variable]:
    accounted = _intermediates(script.bindings, overridden) | script.switches
    accounted |= {each for each in script.state_matrices if each.is_unnamed}
    variables = {}
    for name, binding in script.bindings.items():
        is_struct = isinstance(binding.value, dict)
        fields = binding.value if isinstance(binding.value, dict) else {"": binding.value}
        for field, value in fields.items():
            variables[f"{name}.{field}" if is_struct else name] = Variable(
                cache(partial(_read, binding, value, overridden)),
                binding.source,
                is_model=_is_model(binding, value),
                is_intermediate=binding in accounted,
            )
    return variables


def keys_of_script(
    script: Script, place: str, overridden: Mapping[str, object], chosen: str | None
) -> dict[str, object]:
    """The keys of the system that is `chosen`, or else of the one that the script ends with."""
    bindings = script.bindings
    variables = _variables(script, overridden)
    models = [name for name, variable in variables.items() if variable.is_model]
    has_own_keys = not models or _has_own_order(bindings)
    if chosen is None and has_own_keys:
        if script.unknown:  # It may have set a key.
            raise InputError(f"{script.unknown}. Choose the system as FILE:NAME")
        _require_one_system(bindings, models)
        if not models:
            _require_no_loose_loop(bindings, None)
            _require_plain_matrix(script, overridden)
    elif chosen is None:
        default = _default_model(bindings, models)
        models.append(default)
        variables[default] = variables.pop(default)  # A workspace takes its last model.
        _require_no_later_matrix(script, default)
        _require_no_loose_loop(bindings, bindings[default.partition(".")[0]])
    if chosen not in models:
        matrices = [chosen] if chosen else [n for n in _STATE_MATRICES if n in bindings]
        _without_ingredients(variables, bindings, matrices, place)
    if chosen not in (None, *models) and chosen in bindings:  # A model named T is no period.
        variables |= {
            name: replace(variables[name], is_intermediate=True)
            for name in models
            if name in variables
        }
    keys = Workspace(place, variables).keys(overridden, chosen)
    taken = [bindings[name] for name in [chosen, *models[-1:]] if name in bindings][:1]
    for binding in sorted({*taken, *behind(taken)}, key=lambda each: each.source):
        for text in binding.notes:
            note(text)
    if (
        taken
        and (chosen or not has_own_keys)
        and not overridden.keys() & {"feedback", "controller"}
    ):
        _note_open_loop(script, place, taken[0])
    _note_statements(script, place)
    return keys


def _note_open_loop(script: Script, place: str, taken: Binding) -> None:
    if taken in script.open_loops and taken.is_model and not taken.is_closed:
        note(
            f"{place}: this is about the open loop '{taken.name}', which the script gives to "
            f"{script.open_loops[taken]}; for the loop closed round it, give --feedback"
        )


def _is_model(binding: Binding, value: Value | Spoiled) -> bool:
    return binding.is_model and isinstance(value, Transfer | StateSpace | Spoiled)


def _read(binding: Binding, value: Value | Spoiled, overridden: Mapping[str, object]) -> object:
    if isinstance(value, Spoiled):
        raise InputError(str(value))
    if isinstance(value, str):
        return value
    if isinstance(value, Coefficients):
        raise InputError("the results of tfdata are not read; choose the system that they are of")
    kinds = {token.kind if token.kind != "sign" else token.text for token in binding.tokens}
    is_rounded = read_flag(overridden.get("rounded") or False)
    is_typed = bool(kinds) and kinds <= {"number", "table", *"[],;\n-"}
    if is_typed and (is_rounded or kinds == {"table"}):
        return written(list(binding.tokens))
    if is_rounded:
        raise InputError("rounded: goes with numbers as they were typed, but this is computed")
    if isinstance(value, Array):
        return matrix_text(value)
    assert not isinstance(value, dict)
    words = (token.text for each in (binding, *behind([binding])) for token in each.tokens)
    if (
        isinstance(value, Transfer)
        and overridden.get("alpha") is not None
        and {"ss", "dss"} & {*words}
    ):
        raise InputError("its states went into a transfer function, so alpha cannot be their order")
    if value.loop is not None and isinstance(value, StateSpace):
        _require_own_matrices(overridden)
    if overridden.get("controller") is not None:
        value = replace(value, loop=None)  # The controller goes round the whole system.
    if value.loop is not None and read_flag(overridden.get("feedback") or False):
        note(f"'{binding.name}' is a closed loop already, and was not closed again", warn=True)
    return Model(keys_of(value))


def _require_own_matrices(overridden: Mapping[str, object]) -> None:
    """The keys of a closed loop are the plant's with the sensor's gain in C and D."""
    for key in "ABCD":
        if key in overridden:
            raise InputError(f"its loop is closed, so {key} cannot be replaced; edit the script")


def _has_own_order(bindings: Mapping[str, Binding]) -> bool:
    """Whether a state matrix has an order or a scheme beside it that no system has used."""
    spent = behind(binding for binding in bindings.values() if binding.is_system)
    has_order = any(n in bindings and bindings[n] not in spent for n in ("alpha", "scheme"))
    return has_order and any(name in bindings for name in _STATE_MATRICES)


def _intermediates(
    bindings: Mapping[str, Binding], overridden: Mapping[str, object]
) -> set[Binding]:
    """The values that went into the system, whether that is a model or variables named as keys."""
    systems = [binding for binding in bindings.values() if binding.is_system]
    keys = [b for name, b in bindings.items() if name in (*KEYS, *_STATE_MATRICES)]
    in_systems, found = behind(systems), behind(keys)
    has_matrix = any(name in bindings for name in _STATE_MATRICES)
    is_completed = "alpha" in overridden or overridden.get("scheme") == "discrete"
    if _has_own_order(bindings) or (has_matrix and is_completed):
        # The models may be left aside, and then a period or a delay in them is still a hazard.
        return found | {binding for binding in in_systems if binding.name in MATRIX_KEYS}
    if systems or has_matrix:
        return found | in_systems
    matrices = [binding for binding in bindings.values() if _size(binding) > 1]
    return found | {binding for binding in behind(matrices) if _size(binding) == 1}


def _size(binding: Binding) -> int:
    return binding.value.size if isinstance(binding.value, Array) else 0


def _require_one_system(bindings: Mapping[str, Binding], models: list[str]) -> None:
    """With A and alpha, a model that is built from A must have just that state matrix."""
    last = bindings.get(models[-1]) if models else None
    for matrix in (bindings[name] for name in _STATE_MATRICES if name in bindings):
        if last is None or not (matrix in behind([last]) or isinstance(last.value, Spoiled)):
            continue
        if not (isinstance(last.value, StateSpace) and matrix.value == last.value.A):
            raise _either(matrix.name, last)


def _either(name: str, other: Binding) -> InputError:
    return InputError(
        f"both '{name}' and '{other.name}' ({other.source}) may be the system; "
        "choose one as FILE:NAME"
    )


def _default_model(bindings: Mapping[str, Binding], models: list[str]) -> str:
    """The last model that has a name, or one that was built for a call after it.

    Among those a closed loop comes before the rest, and a whole before its parts. Plots are drawn
    side by side, so of several that are left the last is no likelier than the others.
    """
    named = [name for name in models if not name[0].isdigit()][-1:]
    later = models[models.index(named[0]) + 1 :] if named else models
    rivals = {name: bindings[name.partition(".")[0]] for name in (*named, *later)}
    if any(each.is_closed for each in rivals.values()):
        rivals = {name: each for name, each in rivals.items() if not _yields_to_loops(each)}
    parts = behind(rivals.values())
    distinct: dict[str, Binding] = {}
    for name, each in rivals.items():
        if each not in parts and all(each.value != other.value for other in distinct.values()):
            distinct[name] = each
    (name, first), *others = distinct.items()
    if others:
        choices = [f"FILE:{name} ({each.source})" for name, each in distinct.items()]
        more = ", ..." * (len(choices) > _MOST_QUOTED)
        raise InputError(
            f"it ends with {len(choices)} systems, which may differ; choose "
            f"{' or '.join(choices[:_MOST_QUOTED])}{more}"
        )
    for old in first.inputs if first.is_unnamed else ():
        new = bindings.get(old.name, old)
        if not old.is_system and _size(old) > 1 and new.value != old.value:
            raise InputError(
                f"'{old.name}' changes ({new.source}) after the last system is built from it "
                f"({first.source}); choose FILE:{name}, or FILE:{old.name}"
            )
    return name


def _yields_to_loops(binding: Binding) -> bool:
    """An open loop does. One in a call that is spoiled, or made of no system, may be anything."""
    is_combined = any(each.is_model for each in binding.inputs)
    is_plain = is_combined and not isinstance(binding.value, Spoiled)
    return not binding.is_closed and (is_plain or not binding.is_unnamed)


def _require_no_loose_loop(bindings: Mapping[str, Binding], model: Binding | None) -> None:
    """After `[n, d] = cloop(num, den)`, an earlier system is only the open loop."""
    found = list(bindings.values())
    spent = behind(each for each in found if each.is_system)
    for later in found[found.index(model) + 1 :] if model else found:
        is_read = model is None and later.name.lower() in ("num", "den")
        is_loop = bool(later.tokens) and later.tokens[0].text in ("feedback", "cloop")
        if is_loop and not (is_read or later.is_system or later in spent):
            raise InputError(
                f"a loop is closed on coefficients ({later.source}), and nothing says whether "
                "they are in s or z; make a system of them with tf"
            )


def _require_plain_matrix(script: Script, overridden: Mapping[str, object]) -> None:
    """With no order in the script, `eig(A - L*C)` shows that it may be about that matrix."""
    bindings = script.bindings
    own = {standard_name(name) for name in bindings}
    if "A" not in bindings or "A" in overridden or own & {"alpha", "scheme"}:
        return
    for later in (each for each in bindings.values() if each in script.state_matrices):
        has_gain = (
            sum(_size(each) > 1 or isinstance(each.value, Spoiled) for each in later.inputs) > 1
        )
        if bindings["A"] in later.inputs and has_gain and _may_differ_from_keys(later, bindings):
            raise _either("A", later)


def _may_differ_from_keys(matrix: Binding, bindings: Mapping[str, Binding]) -> bool:
    """The keys A, B and K stand for A - B*K."""
    is_law = written(list(matrix.tokens)).translate(str.maketrans("", "", " ()")) == "A-B*K"
    return not (is_law and all(bindings.get(each.name) is each for each in matrix.inputs))


def _require_no_later_matrix(script: Script, model: str) -> None:
    """After `P = ss(A, B, C, D)`, `M = A - B*K; eig(M)` shows that the script is about M."""
    names = list(script.bindings)
    last = script.bindings[model.partition(".")[0]]
    parts = {last, *behind([last])}
    for name in names[names.index(last.name) + 1 :]:
        later = script.bindings[name]
        shared = parts & behind([later])
        is_derived = any(each.is_system or _size(each) > 1 for each in shared)
        is_same = isinstance(last.value, StateSpace) and later.value == last.value.A
        if later in script.state_matrices and is_derived and not is_same:
            raise _either(model, later)


def _without_ingredients(
    variables: dict[str, Variable],
    bindings: Mapping[str, Binding],
    matrices: Collection[str],
    place: str,
) -> None:
    """A variable that went into the state matrix is no key too: A = A - B*K has spent K."""
    spent = behind(bindings[name] for name in matrices if name in bindings)
    for name, variable in list(variables.items()):
        key, binding = standard_name(name), bindings.get(name)
        if key is None or binding is None or (name in _STATE_MATRICES[1:] and "A" in matrices):
            continue
        is_constant = variable.is_intermediate and _size(binding) == 1 and name in tuple("abcdk")
        if is_constant or (binding in spent and (key in (*MATRIX_KEYS, "E") or name != key)):
            del variables[name]
            if name in KEYS:
                note(f"{place}: '{name}' went into the state matrix, and is not the key {key} too")
        elif binding in spent:
            variables[name] = replace(variable, read=partial(_ask_whether_key, key))


def _ask_whether_key(key: str) -> object:
    raise InputError(
        f"it went into the state matrix; is it the key {key} too? Rename it, or give --{key}"
    )

"""A MATLAB script, followed statement by statement. It is never run.

A statement that cannot be followed spoils what it may change. That is an error only where the
spoiled value is used.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from exactstab.model.errors import InputError, TooLarge, quoted
from exactstab.model.formulas.ring import named
from exactstab.model.notes import taking_notes
from exactstab.readers.scripts import branches, effects, uses
from exactstab.readers.scripts.arithmetic import Arithmetic
from exactstab.readers.scripts.arrays import Array, row_of
from exactstab.readers.scripts.evaluation import Evaluator, Spoiled, Value
from exactstab.readers.scripts.functions import FUNCTIONS
from exactstab.readers.scripts.lexer import OPENERS, Statement, Token, written
from exactstab.readers.scripts.linear import StateSpace, Transfer
from exactstab.readers.scripts.syntax import NotMatlab, parse_expression
from exactstab.readers.scripts.toolboxes import BUILDERS, array
from exactstab.readers.values.names import standard_name
from exactstab.readers.workspaces.variables import source_text

MOST_UNNAMED = 1000
_BLOCKS_NOT_FOLLOWED = "loops are not followed, nor branches on anything but typed values"


@dataclass(frozen=True, eq=False)
class Binding:
    """What one statement left in one variable."""

    name: str
    value: Value | Spoiled
    source: str
    is_system: bool
    """Of a spoiled value: whether it may be one."""
    inputs: tuple[Binding, ...] = ()
    notes: tuple[str, ...] = ()
    tokens: tuple[Token, ...] = ()
    """The right-hand side, if the whole variable was assigned."""
    is_closed: bool = False
    """Whether a loop was closed on the way to it."""

    @property
    def is_unnamed(self) -> bool:
        return self.name[0].isdigit()

    @property
    def is_model(self) -> bool:
        """`s = tf('s')` is a variable to build with, and no system."""
        is_call = re.fullmatch(r"""\w+\( ?['"][szpq]['"] ?[,)].*""", written(list(self.tokens[:4])))
        depths = accumulate(token.nesting for token in self.tokens[1:-1])
        is_variable = is_call and self.tokens[0].text in ("tf", "zpk", "fotf") and all(depths)
        return self.is_system and not is_variable


class _Made(NamedTuple):
    """What a right-hand side gives, and what went into it."""

    values: Sequence[Value | Spoiled]
    inputs: tuple[Binding, ...]
    notes: tuple[str, ...]


@dataclass
class Script:
    exact: Arithmetic = field(default_factory=Arithmetic)
    names: Collection[str] = ()
    """The scalars that stay names in the formulas, whatever the script assigns to them."""
    numbers: Mapping[str, Fraction] = field(default_factory=dict)
    """The scalars that get these values, whatever the script assigns to them."""
    bindings: dict[str, Binding] = field(default_factory=dict)
    """In the order of their last assignments."""
    defaults: dict[str, Fraction] = field(default_factory=dict)
    """What the script assigns to the `names`."""
    remarks: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    unknown: Spoiled | None = None
    """Set once a statement may have made any variable."""
    asked: set[str] = field(default_factory=set)
    """The `names` and `numbers` that the script has."""
    state_matrices: set[Binding] = field(default_factory=set)
    """The values whose eigenvalues the script asks for."""
    open_loops: dict[Binding, str] = field(default_factory=dict)
    """The systems that are given to a function such as `margin`, with its name."""
    switches: set[Binding] = field(default_factory=set)
    """The values that have decided a branch."""
    _unnamed_on: list[int] = field(default_factory=list)
    _is_for_octave: bool = False
    _globals: set[str] = field(default_factory=set)
    _spent: set[Binding] = field(default_factory=set)
    _followed: set[str] = field(default_factory=set)
    _replaced: dict[str, int] = field(default_factory=dict)
    _functions: set[str] = field(default_factory=set)
    _is_ans_known: bool = False
    _used: list[Binding] = field(default_factory=list)

    def follow(self, statements: list[Statement]) -> None:
        self._is_for_octave = any(statement.first == "pkg" for statement in statements)
        pieces = list(branches.pieces_of(statements))
        for head, *body in pieces:
            if head.first == "function" and effects.reaches_out(body):
                raise _spoiled(head, "this function may change the variables of the script")
            if head.first == "function":
                self._functions.add(effects.function_name(head))
        if pieces and pieces[0][0].first == "function":
            raise InputError(
                f"line {pieces[0][0].line}: this file is a function, and only scripts are "
                "followed; save its result with save('system.mat') instead"
            )
        doubt: Spoiled | None = None
        waiting = pieces[::-1]
        while waiting:
            piece = waiting.pop()
            head = piece[0]
            if head.first == "function":
                self._pass_over(head)
            elif not doubt and (taken := self._branch(piece)) is not None:
                waiting += taken[::-1]
            elif head.first in OPENERS or doubt:
                reason = doubt or _spoiled(head, _BLOCKS_NOT_FOLLOWED)
                for statement in piece:
                    self._learn_from_calls(statement, reason)
                    self._spoil(statement, reason)
                    self._spoil_globals(statement)
                self._pass_over(head)
                if any(token.text == "return" for each in piece for token in each.tokens):
                    doubt = doubt or _spoiled(head, "the script may return here")
            elif head.first == "return":
                self.remarks.append(f"the script returns at line {head.line}")
                return
            else:
                self._learn_from_calls(head)
                self._spoil_globals(head)
                self._statement(head)

    def _branch(self, piece: list[Statement]) -> list[list[Statement]] | None:
        """What is carried out of an `if` or `switch`, where settings decide that."""
        head = piece[0]
        if head.first not in ("if", "switch"):
            return None
        self._used = []
        self.exact.begin_statement()
        try:
            self.exact.spend(len(piece))
            taken = branches.branch_taken(piece, self._typed_value)
        except InputError:
            return None
        self.switches.update(self._used)
        self._spent.update(self._used)
        outcome = f"the branch from line {taken[0][0].line}" if taken else "no statement"
        self.remarks.append(f"followed {outcome} of {source_text(head.line, str(head))}")
        return taken

    def _typed_value(self, tokens: list[Token]) -> branches.Setting:
        """A variable that is named as a key is no setting, since an option may replace it."""
        typed = tokens
        if len(tokens) == 1 and (binding := self.bindings.get(tokens[0].text)):
            typed = [] if standard_name(binding.name) else list(binding.tokens)
        if branches.is_typed(typed):
            value = Evaluator(self.exact, self.lookup).value(parse_expression(tokens))
            found = value if isinstance(value, str) else self.exact.known(array(value).scalar)
            if isinstance(found, str | Fraction):
                return found
        raise InputError("it is no setting")

    def lookup(self, name: str) -> Value | None:
        if name == "ans" and not self._is_ans_known:
            raise InputError("it is not clear what ans holds here")
        if binding := self.bindings.get(name):
            self._used.append(binding)
            if isinstance(binding.value, Spoiled):
                raise Spoiled(str(binding.value))
            return binding.value
        if name in self.numbers or name in self.exact.values:
            return self._setting(name)
        if name in self._functions:
            raise InputError(f"the script's own function '{name}' is not followed")
        if self.unknown and name != "pi" and name not in FUNCTIONS and name not in BUILDERS:
            raise Spoiled(str(self.unknown))
        return None

    def _setting(self, name: str) -> Array:
        self.asked.add(name)
        return row_of([self.numbers[name] if name in self.numbers else named(name)])

    def _is_known(self, name: str) -> bool:
        return name in self.bindings or name in self._functions

    def _is_system(self, name: str) -> bool | None:
        return self.bindings[name].is_system if name in self.bindings else None

    def _is_model(self, name: str) -> bool:
        return name in self.bindings and self.bindings[name].is_model

    def _learn_from_calls(self, statement: Statement, reason: Spoiled | None = None) -> None:
        """With a `reason`, the statement is in a block that is not followed."""
        if any(token.text == "@" for token in statement.tokens):
            reason = reason or _spoiled(statement, "function handles are not followed")
        for call in uses.calls_in(statement.tokens, self.bindings.__contains__):
            for position, name in uses.lone_arguments(call):
                if binding := self.bindings.get(name):
                    self._learn_from_argument(call.function, position, binding)
            for unnamed in uses.unnamed_in(call, self._is_system):
                if not self._is_shown_again(unnamed):
                    self._bind_unnamed(statement, unnamed, reason)

    def _learn_from_argument(self, function: str, position: int, binding: Binding) -> None:
        """`step(T)` shows that T is a system, even if it came from a function that is unknown."""
        if function in uses.OF_OPEN_LOOPS:
            self.open_loops[binding] = function
        if function in uses.OF_MATRICES:
            self.state_matrices.add(binding)
        elif isinstance(binding.value, Spoiled) and not binding.is_system:
            is_indexed = bool(binding.tokens) and binding.tokens[0].text in self.bindings
            made_by = () if is_indexed else binding.tokens
            if uses.takes_as_system(function, position, made_by):
                self.bindings[binding.name] = replace(binding, is_system=True)

    def _is_shown_again(self, unnamed: uses.Unnamed) -> bool:
        """Whether its arrays are in a system already, in the same order, or came out of one."""
        given = [self.bindings[name] for name in unnamed.arrays if name in self.bindings]
        makers = [each.tokens[0].text if each.tokens else "" for each in given]
        if not given or len(given) < len(unnamed.arrays):
            return makers[:1] == ["frd"]
        if makers[0] == "frd" or set(makers) in ({"tfdata"}, {"ssdata"}):
            return True
        systems = (each for each in self.bindings.values() if each.is_system)
        return any([used for used in each.inputs if used in given] == given for each in systems)

    def _bind_unnamed(
        self, statement: Statement, unnamed: uses.Unnamed, reason: Spoiled | None
    ) -> None:
        """It is named after its line, as 12_1 or 12_2, which no name or number in a script is."""
        if len(self._unnamed_on) >= MOST_UNNAMED:
            raise TooLarge(f"the script builds more than {MOST_UNNAMED:,} systems inside calls")
        self._unnamed_on.append(statement.line)
        count = self._unnamed_on.count(statement.line)
        name = f"{statement.line}_{count}"
        made = self._evaluated(statement, lambda e: [e.value(parse_expression(unnamed.tokens))])
        value = reason or made.values[0]
        is_gain = isinstance(value, Transfer) and not value.atoms
        if is_gain or (
            unnamed.is_system and not isinstance(value, Transfer | StateSpace | Spoiled)
        ):
            return
        binding = self._bind(statement, name, value, unnamed.tokens, made)
        is_system = unnamed.is_system or binding.is_system
        # T/s has no loop of its own, but the coefficients that cloop gives have one.
        is_closed = uses.closes_loop(unnamed.tokens, self._is_model) or any(
            each.is_closed and (unnamed.arrays or not each.is_system) for each in made.inputs
        )
        self.bindings[name] = binding = replace(binding, is_system=is_system, is_closed=is_closed)
        if unnamed.function in uses.OF_OPEN_LOOPS:
            self.open_loops[binding] = unnamed.function
        if not is_system:
            self.state_matrices.add(binding)

    def _statement(self, statement: Statement) -> None:
        tokens, places = statement.tokens, effects.equals_signs(statement.tokens)
        has_effects = effects.may_change_all(statement, self._is_known)
        has_effects = has_effects or any(map(self._is_known, effects.changed_in_passing(statement)))
        if len(places) == 1 and tokens[0].kind == "name" and not has_effects:
            self._assignment(statement, tokens[: places[0]], tokens[places[0] :])
        elif len(places) == 1 and (names := _listed(tokens[: places[0] + 1])) and not has_effects:
            self._assignment_to_several(statement, names, tokens[places[0] + 1 :])
        elif places or has_effects or statement.first in effects.DECLARING:
            reason = "this is not followed, and scripts are never run"
            self._spoil(statement, _spoiled(statement, reason))
        elif statement.first in effects.CLEARING and statement.first not in self.bindings:
            self._clear(statement)
        elif len(tokens) > 1 and effects.builds_system(tokens, self._is_system):
            self._assignment(statement, [Token("name", "ans")], [Token("sign", "="), *tokens])
        elif len(tokens) > 1 or not self._is_known(statement.first):
            if standard_name(statement.first) and not self._is_known(statement.first):
                raise _spoiled(statement, "a key is given as in 'name = value'")
            self._pass_over(statement)
            self._is_ans_known = False

    def _pass_over(self, statement: Statement) -> None:
        self.passed_over.append(source_text(statement.line, str(statement)))

    def _assignment(self, statement: Statement, target: list[Token], rest: list[Token]) -> None:
        name, (sign, *tokens) = target[0].text, rest
        if sign.text != "=":
            tokens = [*target, Token("sign", sign.text[0]), Token("sign", "("), *tokens]
            tokens.append(Token("sign", ")"))
        is_whole = len(target) == 1

        def evaluate(evaluator: Evaluator) -> list[Value]:
            try:
                new = evaluator.value(parse_expression(tokens))
                return [evaluator.assigned(parse_expression(target), new)]
            except NotMatlab:
                if is_whole and self._is_value_of_key(name, tokens):
                    return [written(tokens)]
                raise

        made = self._evaluated(statement, evaluate)
        (value,) = made.values
        if not is_whole and name in self.bindings and value is self.bindings[name].value:
            self._pass_over(statement)  # G.Name = 'plant' does not make G the last system built.
            return
        binding = self._bind(statement, name, value, tokens, made)
        if not is_whole:
            self.bindings[name] = replace(binding, tokens=())
        self._is_ans_known = name == "ans"

    def _assignment_to_several(
        self, statement: Statement, names: list[str], tokens: list[Token]
    ) -> None:
        def evaluate(evaluator: Evaluator) -> Sequence[Value]:
            node = parse_expression(tokens)
            if tokens[0].text == "tf2ss" and self._is_for_octave:
                raise InputError("Octave's tf2ss chooses other states than MATLAB's")
            return evaluator.results(node, len(names))

        made = self._evaluated(statement, evaluate, len(names))
        for name, value in zip(names, made.values, strict=True):
            if name != "~":
                self._bind(statement, name, value, tokens, made)
        self._is_ans_known = False

    def _evaluated(
        self, statement: Statement, evaluate: Callable[[Evaluator], Sequence[Value]], count: int = 1
    ) -> _Made:
        values: Sequence[Value | Spoiled]
        self._used = []
        self.exact.begin_statement()
        with taking_notes() as notes:
            try:
                values = evaluate(Evaluator(self.exact, self.lookup))
            except Spoiled as error:
                values = [error] * count
            except InputError as error:
                values = [_spoiled(statement, str(error))] * count
        return _Made(values, tuple(dict.fromkeys(self._used)), tuple(notes))

    def _bind(
        self,
        statement: Statement,
        name: str,
        value: Value | Spoiled,
        tokens: list[Token],
        made: _Made,
    ) -> Binding:
        inputs = made.inputs
        if name in self.names or name in self.numbers:
            value, inputs = self._replace(name, value, statement), ()
        if isinstance(value, Spoiled):
            is_system = effects.may_give_system(tokens, self._is_system)
            is_system = is_system or bool(self._is_system(name))
        else:
            held = value.values() if isinstance(value, dict) else [value]
            is_system = any(isinstance(each, Transfer | StateSpace) for each in held)
        is_closed = uses.closes_loop(tokens, self._is_model)
        if is_system or not isinstance(value, Spoiled):
            is_closed = is_closed or any(each.is_closed for each in inputs)
        self._spent.update(inputs)
        self._forget(name)
        source = source_text(statement.line, str(statement))
        self._followed.add(name)
        self.bindings[name] = Binding(
            name, value, source, is_system, inputs, made.notes, tuple(tokens), is_closed
        )
        return self.bindings[name]

    def _forget(self, name: str) -> None:
        """Make way for a new value. An old one that nothing has used is not dropped in silence."""
        old = self.bindings.pop(name, None)
        if old and old not in self._spent and not isinstance(old.value, Spoiled):
            self.remarks.append(f"a later statement overwrites '{name}' ({old.source})")

    def _is_value_of_key(self, name: str, tokens: list[Token]) -> bool:
        """Such as `scheme = backward` or `tf = 1/(2s + 1)`, in the grammar of system files."""
        is_own = any(self._is_known(token.text) for token in tokens)
        is_doubtful = sum(token.text in ("^", "**") for token in tokens) > 1 and name != "tf"
        is_logic = any(token.text in ("@", "?", "&", "|", "<", ">", "==") for token in tokens)
        return bool(standard_name(name)) and not (is_own or is_doubtful or is_logic or self.unknown)

    def _replace(self, name: str, value: Value | Spoiled, statement: Statement) -> Array:
        """The setting that stands in for the script's value."""
        if name in self._replaced:
            raise InputError(
                f"'{name}' is assigned at lines {self._replaced[name]} and {statement.line}, so "
                "it is not clear which value is to be replaced; rename one"
            )
        self._replaced[name] = statement.line
        if not isinstance(value, Spoiled) and not (isinstance(value, Array) and value.size == 1):
            raise _spoiled(statement, f"'{name}' is not one number, so it cannot be set or varied")
        if isinstance(value, Array) and isinstance(value.scalar, Fraction):
            self.defaults[name] = value.scalar
            if name in self.names:
                self.exact.values.setdefault(name, value.scalar)
        if name not in self.numbers and name not in self.exact.values:
            raise _spoiled(statement, f"'{name}' is not rational here; give --set {name}=VALUE")
        return self._setting(name)

    def _clear(self, statement: Statement) -> None:
        names = effects.cleared(statement, self.bindings)
        if names is None:
            self._spoil(statement, _spoiled(statement, "this clear is not followed"))
            return
        if len(names) == len(self.bindings) and str(statement).split()[1:] in ([], ["all"]):
            self.unknown = None
        if gone := [f"'{name}' ({self.bindings.pop(name).source})" for name in names]:
            self.remarks.append(f"line {statement.line} clears the variables {', '.join(gone)}")
        for name in names:
            self._replaced.pop(name, None)

    def _spoil(self, statement: Statement, reason: Spoiled) -> None:
        self._is_ans_known = False
        changes_all = effects.may_change_all(statement, self._is_known)
        if changes_all or statement.first in effects.CLEARING:
            self.unknown = _spoiled(statement, "it may change any variable; scripts are never run")
            for name in self._followed & self.bindings.keys():
                self.bindings[name] = replace(self.bindings[name], value=self.unknown)
            self._followed.clear()
            self._pass_over(statement)
        for name in effects.changed_by(statement):
            self._spoil_name(name, statement, reason)

    def _spoil_globals(self, statement: Statement) -> None:
        if statement.first == "global":
            self._globals.update(effects.changed_by(statement))
        elif self._globals and effects.calls_other_code(statement, self.bindings.__contains__):
            reason = _spoiled(statement, "it may change the global variables")
            for name in self._globals & self.bindings.keys():
                self.bindings[name] = replace(self.bindings[name], value=reason)

    def _spoil_name(self, name: str, statement: Statement, reason: Spoiled) -> None:
        places = effects.equals_signs(statement.tokens)
        given = statement.tokens[places[0] :] if places else []
        is_system = bool(self._is_system(name)) or effects.may_give_system(given, self._is_system)
        is_closed = uses.closes_loop(given, self._is_model)
        self._forget(name)
        source = source_text(statement.line, str(statement))
        self.bindings[name] = Binding(name, reason, source, is_system, is_closed=is_closed)


def _listed(tokens: list[Token]) -> list[str]:
    """The targets of `[x, ~, y] =`, if there are several and all are whole variables."""
    texts = [token.text for token in tokens if token.text != ","]
    is_plain = all(text == "~" or text.isidentifier() for text in texts[1:-2])
    is_list = len(texts) > 4 and (texts[0], *texts[-2:]) == ("[", "]", "=")
    return texts[1:-2] if is_list and is_plain else []


def _spoiled(statement: Statement, reason: str) -> Spoiled:
    return Spoiled(f"line {statement.line}: {quoted(statement)}: {reason}")

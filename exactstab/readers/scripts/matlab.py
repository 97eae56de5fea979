"""A MATLAB script, followed statement by statement. It is never run.

A statement that cannot be followed spoils what it may change. That is an error only where the
spoiled value is used.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from exactstab.model.errors import InputError, quoted
from exactstab.model.formulas.ring import named
from exactstab.model.notes import taking_notes
from exactstab.readers.scripts import effects
from exactstab.readers.scripts.arithmetic import Arithmetic
from exactstab.readers.scripts.arrays import Array, row_of
from exactstab.readers.scripts.evaluation import Evaluator, Spoiled, Value
from exactstab.readers.scripts.functions import FUNCTIONS
from exactstab.readers.scripts.lexer import CLOSERS, OPENERS, Statement, Token, written
from exactstab.readers.scripts.linear import StateSpace, Transfer
from exactstab.readers.scripts.syntax import NotMatlab, parse_expression
from exactstab.readers.scripts.toolboxes import BUILDERS
from exactstab.readers.values.names import standard_name
from exactstab.readers.workspaces.variables import source_text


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
    _globals: set[str] = field(default_factory=set)
    _spent: set[Binding] = field(default_factory=set)
    _followed: set[str] = field(default_factory=set)
    _replaced: dict[str, int] = field(default_factory=dict)
    _functions: set[str] = field(default_factory=set)
    _is_ans_known: bool = False
    _used: list[Binding] = field(default_factory=list)

    def follow(self, statements: list[Statement]) -> None:
        pieces = list(_pieces(statements))
        for head, *body in pieces:
            if head.first == "function" and effects.reaches_out(body):
                raise _spoiled(head, "this function may change the variables of the script")
            if head.first == "function":
                self._functions.add(effects.function_name(head))
        doubt: Spoiled | None = None
        for count, piece in enumerate(pieces):
            head = piece[0]
            if head.first == "function":
                if not count:
                    raise InputError(
                        f"line {head.line}: this file is a function, and only scripts are "
                        "followed; save its result with save('system.mat') instead"
                    )
                self._pass_over(head)
            elif head.first in OPENERS or doubt:
                reason = doubt or _spoiled(head, "loops and branches are not followed")
                for statement in piece:
                    self._learn_from_calls(statement)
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

    def _learn_from_calls(self, statement: Statement) -> None:
        """`step(T)` shows that T is a system, even if it came from a function that is unknown."""
        for function, position, name in effects.lone_arguments(statement.tokens):
            binding = self.bindings.get(name)
            if binding is None or function in self.bindings:
                continue
            if function in ("eig", "damp"):
                self.state_matrices.add(binding)
            elif isinstance(binding.value, Spoiled) and not binding.is_system:
                is_indexed = bool(binding.tokens) and binding.tokens[0].text in self.bindings
                made_by = () if is_indexed else binding.tokens
                if effects.takes_as_system(function, position, made_by):
                    self.bindings[name] = replace(binding, is_system=True)

    def _statement(self, statement: Statement) -> None:
        tokens, places = statement.tokens, effects.equals_signs(statement.tokens)
        has_effects = effects.may_change_all(statement, self._is_known)
        has_effects = has_effects or any(map(self._is_known, effects.changed_in_passing(statement)))
        if len(places) == 1 and tokens[0].kind == "name" and not has_effects:
            self._assignment(statement, tokens[: places[0]], tokens[places[0] :])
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
        value: Value | Spoiled
        self._used = []
        self.exact.begin_statement()
        with taking_notes() as notes:
            try:
                evaluator = Evaluator(self.exact, self.lookup)
                new = evaluator.value(parse_expression(tokens))
                value = evaluator.assigned(parse_expression(target), new)
            except Spoiled as error:
                value = error
            except InputError as error:
                is_foreign = isinstance(error, NotMatlab) and is_whole
                is_text = is_foreign and self._is_value_of_key(name, tokens)
                value = written(tokens) if is_text else _spoiled(statement, str(error))
        if not is_whole and name in self.bindings and value is self.bindings[name].value:
            self._pass_over(statement)  # G.Name = 'plant' does not make G the last system built.
            return
        inputs = tuple(dict.fromkeys(self._used))
        if name in self.names or name in self.numbers:
            value, inputs = self._replace(name, value, statement), ()
        if isinstance(value, Spoiled):
            is_system = effects.may_give_system(tokens, self._is_system)
            is_system = is_system or bool(self._is_system(name))
        else:
            held = value.values() if isinstance(value, dict) else [value]
            is_system = any(isinstance(each, Transfer | StateSpace) for each in held)
        self._spent.update(inputs)
        self._forget(name)
        source = source_text(statement.line, str(statement))
        self._followed.add(name)
        self._is_ans_known = name == "ans"
        kept = tuple(tokens) if is_whole else ()
        self.bindings[name] = Binding(name, value, source, is_system, inputs, tuple(notes), kept)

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
        self._forget(name)
        source = source_text(statement.line, str(statement))
        self.bindings[name] = Binding(name, reason, source, is_system)


def _spoiled(statement: Statement, reason: str) -> Spoiled:
    return Spoiled(f"line {statement.line}: {quoted(statement)}: {reason}")


def _pieces(statements: list[Statement]) -> Iterator[list[Statement]]:
    """Each statement by itself, but a block as a whole. The last function needs no `end`."""
    piece: list[Statement] = []
    depth = 0
    for statement in statements:
        piece.append(statement)
        depth += (statement.first in OPENERS) - (statement.first in CLOSERS)
        if depth < 0:
            raise InputError(f"line {statement.line}: '{statement.first}' closes no block")
        if not depth:
            yield piece
            piece = []
    if piece and piece[0].first != "function":
        raise InputError(f"line {piece[0].line}: '{piece[0].first}' has no end")
    yield from ([each, *piece] for each in piece if each.first == "function")

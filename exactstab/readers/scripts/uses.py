"""What the calls of a script show about their arguments, told from the tokens alone.

`step(T)` shows that T is a system, `step(feedback(G, 1))` builds one that gets no name, and
`freqz(b, a)` shows that two vectors are a filter in 1/z.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from exactstab.model import limits
from exactstab.readers.scripts import effects
from exactstab.readers.scripts.effects import IsSystem, set_of
from exactstab.readers.scripts.functions import FUNCTIONS
from exactstab.readers.scripts.lexer import Token, arguments_of, written

OF_MATRICES = ("eig", "damp")
OF_OPEN_LOOPS = set_of("margin allmargin diskmargin rlocus rlocusplot rlocfind nyquist nichols")
"""They take an open loop, and tell about the closed one."""
_OF_SYSTEMS = set_of(
    """step impulse bode bodemag nyquist nichols sigma rlocus pzmap stepplot bodeplot nyquistplot
    pzplot rlocusplot impulseplot iopzmap"""
)
"""They take several systems, and then perhaps times, frequencies, gains or options."""
_OF_ONE_SYSTEM = set_of(
    """initial lsim margin allmargin diskmargin rlocfind pole zero tzero dcgain bandwidth isstable
    freqresp evalfr ssdata tfdata zpkdata fotfparam isproper getPeakGain hinfnorm"""
)
_GRIDS = set_of("linspace logspace colon max min floor ceil round fix sort unique input double")
_OF_FILTERS = set_of("filter filtfilt freqz zplane impz stepz grpdelay phasez fvtool isstable")
_OF_ARRAYS = {
    **dict.fromkeys(set_of("step impulse bode nyquist nichols"), ((2, 3), (4, 5, 6))),
    "lsim": ((4,), (6, 7)),
    "initial": ((), (5, 6)),
    "margin": ((2,), (4,)),
    "freqs": ((2, 3), ()),
}
"""How many arguments each has when it begins with num and den, and when with A, B, C and D.

`rlocus` and `pzmap` are left out, since they serve for s and z alike.
"""
_OF_SAMPLED_ARRAYS = {
    **dict.fromkeys(("dstep", "dimpulse"), ((2, 3), (4, 5, 6))),
    "dlsim": ((3,), (5, 6)),
}


class Call(NamedTuple):
    function: str
    arguments: list[list[Token]]


class Unnamed(NamedTuple):
    """A system or state matrix that is made for a call."""

    tokens: list[Token]
    function: str
    arrays: tuple[str, ...] = ()
    """The arguments as they are written, if the call takes coefficients or matrices."""
    is_system: bool = True


def calls_in(tokens: list[Token], is_variable: Callable[[str], bool]) -> Iterator[Call]:
    """The outer ones first."""
    if len(tokens) == 2 and tokens[1].kind == "words":
        yield Call(tokens[0].text, [[Token("name", tokens[1].text)]])
    depth = 0
    for k, token in enumerate(tokens[:-1]):
        depth += token.nesting
        is_call = token.kind == "name" and tokens[k + 1].text == "(" and not is_variable(token.text)
        if is_call and depth <= limits.NESTING:
            yield Call(token.text, arguments_of(tokens, k + 1))


def lone_arguments(call: Call) -> Iterator[tuple[int, str]]:
    """The position and the name of each argument that is just a name.

    A first argument may also be a part of a variable, such as r.T or loops{2}.
    """
    for position, argument in enumerate(call.arguments):
        after = [token.text for token in argument[1:2]]
        is_part = not position and after in (["."], ["{"], ["("])
        if argument and argument[0].kind == "name" and (is_part or not after):
            yield position, argument[0].text


def takes_as_system(function: str, position: int, made_by: tuple[Token, ...]) -> bool:
    """Whether this argument is a system, though the expression that made it was not followed."""
    maker = made_by[0].text if [token.text for token in made_by[1:2]] == ["("] else ""
    if not position:  # A measured response has no poles to certify.
        return maker != "frd" and (function in _OF_SYSTEMS or function in _OF_ONE_SYSTEM)
    is_numeric = maker in _GRIDS or maker in FUNCTIONS or maker in effects.ANALYSES
    is_other = is_numeric or re.search("ptions|Config", maker)
    return function in _OF_SYSTEMS and maker.isidentifier() and not is_other


def unnamed_in(call: Call, is_system: IsSystem) -> Iterator[Unnamed]:
    if effects.is_builder(call.function) or call.function in FUNCTIONS or not call.arguments:
        return
    first = call.arguments[0]
    if not effects.may_give_system(first, is_system):
        if call.function in OF_MATRICES and len(first) > 1 and len(call.arguments) == 1:
            yield Unnamed(first, call.function, is_system=False)
            return
        if _is_foreign_system(call, is_system):
            yield Unnamed(first, call.function)
        elif found := _from_arrays(call):
            yield found
            return
    for argument in call.arguments:
        if _builds_anew(call.function, argument, is_system):
            yield Unnamed(argument, call.function)


def _is_foreign_system(call: Call, is_system: IsSystem) -> bool:
    """As in step(my_loop(3))."""
    first = call.arguments[0]
    is_call = len(first) > 1 and first[0].kind == "name" and first[1].text == "("
    is_unknown = is_call and is_system(first[0].text) is None and first[0].text not in FUNCTIONS
    return is_unknown and takes_as_system(call.function, 0, tuple(first))


def _builds_anew(function: str, tokens: list[Token], is_system: IsSystem) -> bool:
    """Not so 2*T or T/s, which show a response of T, nor -G or G(1, 2)."""
    if not effects.may_give_system(tokens, is_system):
        return False
    takes_systems = function in (*_OF_SYSTEMS, *_OF_ONE_SYSTEM, *OF_MATRICES, "stepinfo")
    if len(tokens) > 1 and tokens[1].text == "(" and is_system(tokens[0].text) is None:
        return effects.is_builder(tokens[0].text) or (takes_systems and tokens[0].text != "frd")
    words = [token.text for token in tokens if token.kind == "name"]
    models = [word for word in words if is_system(word) and word not in ("s", "z")]
    if any(map(effects.is_builder, words)) or closes_loop(tokens, models.__contains__):
        return True
    has_sum = any(token.text in ("+", "-") for token in tokens[1:])
    return takes_systems and (has_sum or len(models) > 1)


def _from_arrays(call: Call) -> Unnamed | None:
    """The call of `tf`, `filt` or `ss` that stands for the first arguments."""
    function, given = call
    if function in _OF_FILTERS:
        has_poles = len(given) > 1 and written(given[1]) not in ("1", "[1]")
        builder, count = "filt", 2 * has_poles
    else:
        as_tf, as_ss = (_OF_ARRAYS | _OF_SAMPLED_ARRAYS).get(function, ((), ()))
        builder, count = ("ss", 4) if len(given) in as_ss else ("tf", 2 * (len(given) in as_tf))
    if not count or any(not each or each[0].kind == "text" for each in given[:count]):
        return None
    period = [[Token("sign", "-"), Token("number", "1")]] * (function in _OF_SAMPLED_ARRAYS)
    inside = [token for each in given[:count] + period for token in (Token("sign", ","), *each)]
    tokens = [Token("name", builder), Token("sign", "("), *inside[1:], Token("sign", ")")]
    return Unnamed(tokens, function, tuple(map(written, given[:count])))


def closes_loop(tokens: list[Token], is_model: Callable[[str], bool]) -> bool:
    """Whether it calls `feedback` or `cloop`, or divides by a sum with a system in it."""
    skipped_to = depth = 0
    for k, token in enumerate(tokens[:-1]):
        depth += token.nesting
        if depth > limits.NESTING:
            break
        if k < skipped_to or tokens[k + 1].text != "(":
            continue
        if token.text in ("feedback", "cloop"):
            return True
        if token.text in effects.ANALYSES or token.text in ("/", "inv"):
            inside = [each.text for part in arguments_of(tokens, k + 1) for each in part]
            if token.text in effects.ANALYSES:
                skipped_to = k + 1 + len(inside)
            elif {"+", "-"} & set(inside) and any(map(is_model, inside)):
                return True
    return False

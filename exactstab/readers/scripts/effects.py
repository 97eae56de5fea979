"""What a statement may change, told from its tokens alone, for when it cannot be followed."""

import re
from collections.abc import Callable, Collection, Iterator
from fnmatch import fnmatchcase
from typing import TypeAlias

from exactstab.readers.scripts.functions import CONSTANTS, FUNCTIONS
from exactstab.readers.scripts.lexer import KEYWORDS, Statement, Token
from exactstab.readers.scripts.toolboxes import BUILDERS

IsSystem: TypeAlias = Callable[[str], bool | None]
"""None for a name that is no variable."""


def set_of(text: str) -> frozenset[str]:
    return frozenset(text.split())


ASSIGNMENTS = ("=", "+=", "-=", "*=", "/=", "^=")
CLEARING = ("clear", "clearvars")
_COMMANDS = set_of(
    """clc close clf cla format figure hold grid box axis legend shg drawnow pause tic toc warning
    pkg more home who whos disp display sgrid zgrid ngrid colorbar colormap shading zoom beep echo
    diary addpath cd help doc title xlabel ylabel zlabel subplot tiledlayout nexttile print save
    rng break continue return gcf gca view xlim ylim datacursormode graphics_toolkit error"""
)
"""They change no variable, even when written without brackets."""
_EVALUATING = set_of("eval evalc evalin assignin run source keyboard uiopen uiload feval")
_LOADING = set_of("load sim uiimport")
"""They make variables of their own unless their result is assigned."""
DECLARING = ("syms", "global", "persistent", "catch")
_OTHER_BUILDERS = set_of(
    """c2d d2c d2d pade oustapp oustafod ousta_fod new_fod oustapid delayss idtf
    idss tfest ssest n4sid linearize rss drss pid2 pidtune connect lft append foss balred
    frac_tf crone1 ss2ss canon lqg reg ureal uss tunablePID makeweight cloop c2dm d2cm butter cheby1
    cheby2 ellip besself bilinear impinvar yulewalk iirnotch iirpeak iircomb designfilt prony stmcb
    invfreqz invfreqs lp2lp lp2hp lp2bp lp2bs"""
)
_PROPERTIES = set_of("a b c d e num den numerator denominator ts kp ki kd z p k na nb iodelay")
ANALYSES = set_of(
    """step impulse initial lsim bode bodemag nyquist nichols sigma margin allmargin rlocus rlocfind
    pzmap pole zero tzero eig damp dcgain bandwidth stepinfo lsiminfo freqresp evalfr isstable norm
    ssdata tfdata zpkdata piddata fotfparam order size length ctrb obsv gram lqr dlqr lqi lqry place
    acker stepplot bodeplot nyquistplot pzplot rlocusplot bodeoptions plot semilogx isproper frd
    getPeakGain getGainCrossover hinfnorm diskmargin get sprintf num2str isa class filter filtfilt
    freqz freqs impz stepz grpdelay phasez zplane dstep dimpulse dlsim roots residue residuez"""
)
"""Their results are no systems to be certified, though their arguments may be."""


def equals_signs(tokens: list[Token]) -> list[int]:
    """The places of the assignments outside all brackets."""
    places, depth = [], 0
    for k, token in enumerate(tokens):
        depth += token.nesting
        if not depth and token.text in ASSIGNMENTS:
            places.append(k)
    return places


def changed_by(statement: Statement) -> list[str]:
    """The variables that the statement names as changed."""
    tokens = statement.tokens
    if statement.first in DECLARING:
        return re.findall(r"[A-Za-z]\w*", str(statement))[1:]
    if statement.first in ("for", "parfor"):
        found = [token.text for token in tokens[1:3] if token.kind == "name"][:1]
    else:
        found = []
    for place in equals_signs(tokens):
        found += _targets_before(tokens, place)
    return found + list(changed_in_passing(statement))


def changed_in_passing(statement: Statement) -> Iterator[str]:
    """By set(G, ...) as a statement, and by Octave's k++ and ++k."""
    tokens = statement.tokens
    texts = [token.text for token in tokens] + [""] * 3
    for k, token in enumerate(tokens):
        if texts[k : k + 2] == ["set", "("] and not equals_signs(tokens):
            yield from (each.text for each in tokens[k + 2 : k + 3] if each.kind == "name")
        elif token.text in ("+", "-") and texts[k + 1] == token.text:
            if texts[k + 2] in ("", ")"):
                yield from _targets_before(tokens, k)
            elif k == 0 or texts[k - 1] == "=":
                yield from (each.text for each in tokens[k + 2 : k + 3] if each.kind == "name")


def _targets_before(tokens: list[Token], place: int) -> list[str]:
    """The variable of `x.a(2) =`, or those of `[x, y] =`."""
    depth, inside = 0, []
    for k in reversed(range(place)):
        token = tokens[k]
        depth -= token.nesting
        is_variable = token.kind == "name" and (k == 0 or tokens[k - 1].text != ".")
        if is_variable and depth == 0:
            return [token.text]
        if is_variable and depth == 1:
            inside.append(token.text)
        if token.text == "[" and depth == 0:
            return inside[::-1]
    return []


def may_change_all(statement: Statement, is_known: Callable[[str], bool]) -> bool:
    """Whether it loads variables, evaluates text, or may be a script that is called by its name.

    A function with arguments has variables of its own, and so changes none of the script's.
    """
    tokens = statement.tokens
    names = {token.text for token in tokens if token.kind == "name" and not is_known(token.text)}
    is_assigned = bool(equals_signs(tokens)) and statement.first not in KEYWORDS
    if names & _EVALUATING or (names & _LOADING and not is_assigned):
        return True
    if statement.first in DECLARING:
        return False
    if statement.first in KEYWORDS:  # A statement may follow a condition with no comma.
        return any(_is_bare(tokens, k) for k, t in enumerate(tokens) if t.text in names - _COMMANDS)
    is_command = [token.text for token in tokens[1:]] in ([], ["(", ")"])
    is_command = is_command or tokens[1].kind == "words"
    return is_command and statement.first in names - _COMMANDS - {*CLEARING}


def _is_bare(tokens: list[Token], place: int) -> bool:
    """Whether a name begins a statement within a line, and is neither indexed nor assigned to."""
    before, after = tokens[place - 1], "".join(t.text for t in tokens[place + 1 : place + 2])
    is_first = place > 1 and before.ends_value and not sum(t.nesting for t in tokens[:place])
    return is_first and after not in ("(", "=", ".")


def calls_other_code(statement: Statement, is_variable: Callable[[str], bool]) -> bool:
    """Whether it names a function that is not MATLAB's own, and so may change a global."""
    names = {token.text for token in statement.tokens if token.kind == "name"}
    names -= {*_COMMANDS, *ANALYSES, *BUILDERS, *FUNCTIONS, *CONSTANTS, *KEYWORDS, *DECLARING}
    return not all(map(is_variable, names - set(changed_by(statement))))


def reaches_out(body: list[Statement]) -> bool:
    """Whether a function of the script may change the variables of its caller."""
    return any(token.text in _EVALUATING for statement in body for token in statement.tokens)


def cleared(statement: Statement, names: Collection[str]) -> list[str] | None:
    """The variables that `clear` removes, or None if that cannot be told."""
    if any(token.kind == "name" for token in statement.tokens[1:]):
        return None
    words = re.findall(r"""[^\s(),'"]+""", str(statement))[1:]
    if not words or words[0] in ("all", "-all", "variables", "classes"):
        return list(names)
    if not all(re.fullmatch(r"[\w*]+", word) for word in words):
        return None
    return [name for name in names if any(fnmatchcase(name, word) for word in words)]


def function_name(head: Statement) -> str:
    after = head.tokens[max(equals_signs(head.tokens), default=0) + 1 :]
    return after[0].text if after else ""


def is_builder(function: str) -> bool:
    """Whether it gives a system, or the coefficients of one, be it followed or not."""
    return function in BUILDERS or function in _OTHER_BUILDERS


def builds_system(tokens: list[Token], is_system: IsSystem) -> bool:
    """Whether a statement that assigns nothing leaves a system in `ans`, as feedback(G, 1) does."""
    first = tokens[0]
    is_call = first.kind == "name" and is_system(first.text) is None
    if is_call and not is_builder(first.text):
        return False
    return may_give_system(tokens, is_system)


def may_give_system(tokens: list[Token], is_system: IsSystem) -> bool:
    """Whether a system goes into the value."""
    depth, skipped_from = 0, None
    for k, token in enumerate(tokens):
        depth += token.nesting
        if skipped_from is not None:
            skipped_from = None if depth <= skipped_from else skipped_from
        elif token.kind == "name" and not (k and tokens[k - 1].text == "."):
            after, field = ([each.text for each in tokens[k + 1 : k + 3]] + ["", ""])[:2]
            known = is_system(token.text)
            builds = known is None and is_builder(token.text)
            if known is None and token.text in ANALYSES and after == "(":
                skipped_from = depth
            elif builds or (known and not (after == "." and field.lower() in _PROPERTIES)):
                return True
    return False

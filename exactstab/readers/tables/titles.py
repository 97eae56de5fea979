"""Lines of words above a matrix. One that could change the system is refused, not skipped."""

import re

from exactstab.model.errors import InputError, quoted
from exactstab.readers.values.names import ARRAY_KEYS, KEYS

_DATE = re.compile(r"\b\d{1,4}([-/.])\d{1,2}\1\d{2,4}\b")
_TIMES = "*\u00d7"
_FACTOR = re.compile(
    rf"""\de[+-]?\d | 10\s*+(?:\^|\*\*|\u2212) | \be[+-]\d
      | [%\u2030](?!\s*+(?:load|speed|power|throttle|flow)\b)
      | [{_TIMES}\u00f7]\s*+\(?[+-]?\.?\d | (?<![\d\s])\s?/\s*+\.?\d | /\s*+10+\b
      | \d\s*+[{_TIMES}] | \b10+\s?x\b | \b10+'?s\b | (?<![\d,.])000s?\b
      | \b(?:in|of|per)\s++1[0,]*0\b(?!\s*+[a-z])
      | (?<!-)\b(?:scal(?:e|ed|ing)|factor|multipl\w++|divided?|divisor|times)\b\D{{0,40}}\d
      | \b(?:scaled|multipl(?:y|ied)|divided?)\s++by\b | \btimes\s++ten\b
      | \b(?:tens|tenths|(?:hundred|thousand|[mb]illion)(?:th)?s?|per\s?(?:cent(?:age)?s?|mille)
            |pct|ppm)\b""",
    re.IGNORECASE | re.VERBOSE,
)
_AFTER_X = re.compile(r"(?<![^\W\d])x(\s*+)(\d++(?:\.\d++)?)", re.IGNORECASE)
_NUMERIC_KEYS = "|".join(key for key in KEYS if key not in ARRAY_KEYS)
_UNIT = r"(?:\s*+[(\[]\w{1,12}[)\]])?"
_IS = r"(?:[\s,;:=]++(?:is\s++|of\s++)?)"
_SETTING = re.compile(
    rf"""\b(?: (?:{_NUMERIC_KEYS}|alpha|alfa|\u03b1|w_num|w_den|t_?[sp]|dt|f_?s|j_?bar|(?-i:[TJLK])
                |gain|delay|period|step(?:[\s_]?size)?(?=\W++\d*\.)
                |sampl\w++(?:[\s_](?:time|period|interval|rate|frequency))
                |sampled\s(?:at|every|with)|order(?=\s*+[,;=\t]\s*+1\W*+$)
                |memory[\s_]length|(?:order|nu|q)(?=\W++\d*[.,/]\d))
               {_UNIT}{_IS}[+-]?\.?\d
            | (?:scheme|method|discreti[sz]ation){_IS}
              (?:forward|backward|al.?alaoui|tustin|bilinear|euler|continuous|rational|discrete)
            | (?:normali[sz]ed|feedback|memory|floats){_IS}
              (?:true|false|yes|no|inf|infinite|binary|decimal)\b )
      | ^\W*+scheme\s*+[,;:=\t]\s*+\w""",
    re.IGNORECASE | re.VERBOSE,
)
# Not a continuous stirred tank, nor the continuous model from which a discrete one was made.
_OTHER_SCHEME = re.compile(
    r"""^(?!.*discret).*?(?:
            \bcontinuous(?![\s_-]++(?!time|model|system|plant|state|matrix|fractional|a\b)[a-z])
          | kontinuierlich | \bdx\s?/\s?dt\s*+= )
      | \b(?:tustin|al.?alaoui|nabla|bilinear\s(?:transform|discret)
            |backward(?![\s_-]++(?!diff|euler|scheme|discret)[a-z]))""",
    re.IGNORECASE | re.VERBOSE,
)


def names_other_scheme(words: str) -> bool:
    """Whether the words name a time base or a scheme that is not the default."""
    return _OTHER_SCHEME.search(words) is not None


def require_default_scheme(text: str) -> None:
    """Refuse a table that is given no scheme, if a title in it names another than the default."""
    for line in text.splitlines():
        title = re.split(r"#|%|//", line, maxsplit=1)[0].strip(' \t,;"')
        if re.search("[A-Za-z]{2}", title) and names_other_scheme(title):
            raise InputError(
                f"the line {quoted(title)} names a time base or a scheme, but the default is "
                "'forward', in discrete time; give the scheme, as in --scheme continuous"
            )


def require_harmless(line: str, shape: tuple[int, int] | None = None) -> None:
    """Refuse a title such as `Ts,0.1` or `values x 1000`. It may state the matrix's `shape`."""
    words = _DATE.sub(" ", line)
    if shape is not None:
        words = re.sub(rf"(?<![\d.]){shape[0]} ?[x{_TIMES}] ?{shape[1]}(?![\d.^])", " ", words)
    if _SETTING.search(words) or _FACTOR.search(words) or _has_factor_after_x(words):
        raise InputError(
            f"the line {quoted(line)} may be a setting or a factor, and a table holds one plain "
            "matrix; give a setting as a key, multiply a factor out, or make the line a comment "
            "with #"
        )


def _has_factor_after_x(words: str) -> bool:
    """`x1000` and `x 5` are factors. `x2` is a state, and so is `x10` next to `x9`."""
    found = _AFTER_X.findall(words)
    numbers = {number for _, number in found}
    for gap, number in found:
        if "." in number or len(number) > 6:
            return True
        in_sequence = int(number) <= 1 or any(str(int(number) + k) in numbers for k in (-1, 1))
        if not in_sequence and (gap or re.fullmatch(r"10+|\d+00", number)):
            return True
    return False

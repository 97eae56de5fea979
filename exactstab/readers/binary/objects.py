"""The objects of the Control System Toolbox and of FOMCON, as MATLAB saves them.

Their layout is not documented. So every field that may change the system must be found, and an
object that lacks one is refused.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import number_text
from exactstab.readers.tables.matrices import read_vector
from exactstab.readers.values.functions import (
    StoredFunction,
    Texts,
    polynomial_text,
    roots_text,
    sum_text,
)
from exactstab.readers.workspaces.variables import Model

SAVE_PLAIN = "save('system.mat', 'A', 'B', 'C', 'D', '-v7')"
_EXPORT = f"export its numbers with [A, B, C, D] = ssdata(sys); {SAVE_PLAIN}"
_SYSTEM_CLASS = re.compile(
    r"(fo|ufo|id|gen|u|d|spar|mech|tunable)?(tf|ss|zpk|frd)|(frac)?pid\w*|id(poly|proc|grey)"
    r"|ltipack\.\w+data|dfilt\.\w+|digitalFilter|dsp\.\w*Filter|unknown",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class SavedObject:
    class_name: str
    fields: Mapping[str, object]

    def numbers(self, *path: str) -> Any:
        """The array in a field, or in a field of that field."""
        value: object = self.fields
        for name in path:
            value = value.get(name) if isinstance(value, Mapping) else None
        if getattr(getattr(value, "dtype", None), "kind", "O") not in "iufc":
            raise self.unreadable()
        return value

    def unreadable(self) -> InputError:
        kind = self.class_name.removeprefix("ltipack.").removesuffix("data")
        return InputError(f"this toolbox object of the class {kind!a} cannot be read; {_EXPORT}")


def is_system_class(name: str) -> bool:
    """Whether objects of the class are systems, whether or not they can be read."""
    return bool(_SYSTEM_CLASS.fullmatch(name))


def model_of(saved: SavedObject) -> Model:
    """Raises InputError for an object that cannot be read in full."""
    if saved.class_name == "fotf":
        return _fractional(saved)
    data = saved.fields.get("Data_")
    if saved.class_name not in ("tf", "zpk", "ss") or not isinstance(data, SavedObject):
        raise saved.unreadable()
    period, delays = data.numbers("Ts"), data.fields.get("Delay")
    kinds_of_delay = {"Input", "Output", "Internal" if saved.class_name == "ss" else "IO"}
    if (
        data.class_name != f"ltipack.{saved.class_name}data"
        or not (isinstance(delays, Mapping) and delays.keys() == kinds_of_delay)
        # A period of -1 means that it is discrete and the period is not known.
        or not (period.size == 1 and np.isrealobj(period) and (period >= 0 or period == -1))
    ):
        raise saved.unreadable()
    keys: dict[str, object] = {"h": period} if period > 0 else {}
    if saved.class_name == "ss":
        keys |= _state_keys(data, is_discrete=period != 0)
    else:
        keys["tf"] = _function(data, "s" if period == 0 else "z")
    unit = saved.fields.get("TimeUnit_")
    is_other_unit = isinstance(unit, str) and unit != "seconds"
    return Model(keys, time_unit=str(unit) if is_other_unit else "")


def _state_keys(data: SavedObject, is_discrete: bool) -> dict[str, object]:
    if data.numbers("Delay", "Internal").size:
        raise InputError("it has internal delays, which are not read; write them in delays or tf")
    if np.any(data.numbers("Delay", "Input")) or np.any(data.numbers("Delay", "Output")):
        raise InputError(
            "it has input or output delays, which state equations cannot hold; save tf(sys), "
            f"or to leave them out, {_EXPORT}"
        )
    matrices = {key: data.numbers(key.lower()) for key in "ABCDE"}
    if not matrices["A"].size:
        raise InputError("it is a plain gain, with no states")
    keys: dict[str, object] = {key: value for key, value in matrices.items() if value.size}
    return keys | ({"scheme": "discrete"} if is_discrete else {"scheme": "continuous", "alpha": 1})


def _function(data: SavedObject, variable: str) -> StoredFunction:
    delays = [data.numbers("Delay", name) for name in ("Input", "Output", "IO")]
    if any(delay.size != 1 for delay in delays):
        raise InputError("it has several inputs or outputs; save ss(sys), or one channel sys(i, j)")
    if data.class_name == "ltipack.zpkdata":
        zeros, poles, gain = (data.numbers(name) for name in "zpk")
        return _delayed(
            lambda texts: roots_text(texts(zeros), texts(poles), texts(gain)[0], variable),
            delays,
            variable,
        )
    top, bottom = data.numbers("num"), data.numbers("den")
    # MATLAB pads them to one length, so that z and 1/z give the same system.
    if not top.size or top.size != bottom.size:
        raise data.unreadable()
    return _delayed(
        lambda texts: "/".join(polynomial_text(texts(side), variable) for side in (top, bottom)),
        delays,
        variable,
    )


def _fractional(saved: SavedObject) -> Model:
    """FOMCON's fields, or those of Xue's FOTF toolbox. Orders always mean their decimals."""
    names = [("b", "nb"), ("a", "na")] if "na" in saved.fields else [("num", "nn"), ("den", "nd")]
    sides = [(saved.numbers(values), saved.numbers(orders)) for values, orders in names]
    delay = saved.numbers("ioDelay")
    if delay.size > 1 or any(not 0 < values.size == orders.size for values, orders in sides):
        raise saved.unreadable()

    def write(texts: Texts) -> str:
        return "/".join(
            sum_text(texts(values), map(number_text, read_vector(orders)), "s")
            for values, orders in sides
        )

    return Model({"tf": _delayed(write, [delay], "s")})


def _delayed(write: Callable[[Texts], str], delays: list[Any], variable: str) -> StoredFunction:
    """A discrete model counts its delays in samples."""
    factor = "exp(-({})*s)*" if variable == "s" else "z^(-({}))*"

    def write_delayed(texts: Texts) -> str:
        lengths = [texts(delay)[0] for delay in delays if np.any(delay)]
        return "".join(map(factor.format, lengths)) + write(texts)

    return StoredFunction(write_delayed)

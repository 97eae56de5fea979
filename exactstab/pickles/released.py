"""The module paths that pickles of version 0.1.0 name, as modules that exist in memory only."""

from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from exactstab.pickles import HOMES, find


class Discarded:
    """A part of the checker's working state. `Verified` replays its proof instead."""


class FlatOperator:
    """The one record that held every operator. On loading, it turns into its family's class."""

    def __setstate__(self, keys: dict[str, Any]) -> None:
        operator = find("model.operators.operator_of")(**keys)
        vars(self).update(vars(operator))
        self.__class__ = type(operator)


_MOVED = {
    "analysis.coefficients": {"Coefficients": HOMES["coefficients"]},
    "analysis.control": {"PerfectControl": HOMES["control"]},
    "analysis.coverage": {"Matched": HOMES["matched"]},
    "analysis.maps": {"Cell": HOMES["cell"], "StabilityMap": HOMES["map"]},
    "analysis.norms": {"NormCondition": HOMES["norm"]},
    "analysis.real_axis": {"End": HOMES["end"], "RealSet": HOMES["real set"]},
    "analysis.simulation": {"Simulation": HOMES["simulation"]},
    "checker.exact": dict.fromkeys(("Poly", "Radical"), "pickles.released.Discarded"),
    "checker.hints": {"ProofRejected": "checker.ProofRejected"},
    "checker.interval": dict.fromkeys(("Box", "Interval"), "pickles.released.Discarded"),
    "model.digits": {"Bounds": HOMES["bounds"]},
    "model.numbers": {"Radical": HOMES["radical"]},
    "model.operator": {
        "Operator": "pickles.released.FlatOperator",
        "Scheme": "model.operators.Scheme",
    },
    "report.points": {"Point": HOMES["point"]},
    "report.range_result": {"RangeResult": HOMES["range"]},
    "report.result": {"Result": HOMES["result"]},
}


class _Loader:
    def __init__(self, homes: dict[str, str]) -> None:
        self.homes = homes

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update({name: find(home) for name, home in self.homes.items()})


def spec_of(name: str) -> ModuleSpec | None:
    """The stand-in for a module that is gone, with the classes that pickles look for in it."""
    homes = _MOVED.get(name.removeprefix("exactstab."))
    if homes is None:
        return None
    loader: Any = _Loader(homes)
    return ModuleSpec(name, loader)

"""Pickles that outlive the layout. Imports nothing else of exactstab until a pickle is loaded.

A pickle names `exactstab.pickles.restore` and a kind, such as "system", and holds plain data.
That path and the kinds are stored in users' files, so they never change. When a class moves, its
line in `HOMES` does. A new field needs a default, which older pickles then get.
"""

from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

HOMES = {
    "atom": "model.formulas.ring.Atom",
    "axis": "analysis.many.chart_result.Axis",
    "bounds": "model.exact.digits.Bounds",
    "cell": "analysis.many.maps.Cell",
    "chart": "analysis.many.chart_result.Chart",
    "coefficients": "analysis.papers.coefficients.Coefficients",
    "comparison": "analysis.crosscheck.compare.Comparison",
    "control": "analysis.papers.control.PerfectControl",
    "count": "model.finding.Count",
    "crosscheck": "analysis.crosscheck.compare.Crosscheck",
    "delay": "model.formulas.equation.Delay",
    "details": "model.finding.Details",
    "details to do": "analysis.certify.DetailsToDo",
    "distance": "model.finding.Distance",
    "enclosure": "model.finding.Enclosure",
    "end": "analysis.papers.real_axis.End",
    "equation": "model.formulas.equation.Equation",
    "finding": "model.finding.Finding",
    "formula": "model.formulas.ring.collect",
    "limit": "model.margins.Limit",
    "loop margin": "report.text.margin_results.LoopMarginResult",
    "loop margins": "model.margins.LoopMargins",
    "map": "analysis.many.maps.StabilityMap",
    "margin": "analysis.margin.MarginResult",
    "matched": "analysis.proofs.coverage.Matched",
    "norm": "analysis.papers.norms.NormCondition",
    "operator": "model.operators.from_pickled_keys",
    "parameter": "model.formulas.equation.Parameter",
    "point": "report.text.points.Point",
    "product": "model.transfer.Product",
    "proof": "model.proof.Proof",
    "radical": "model.exact.numbers.Radical",
    "range": "report.text.range_result.RangeResult",
    "ratio": "model.formulas.equation.Ratio",
    "real set": "analysis.papers.real_axis.RealSet",
    "result": "report.text.result.Result",
    "robust": "report.text.robust_result.RobustResult",
    "root": "report.text.roots_result.Root",
    "roots": "report.text.roots_result.RootsResult",
    "rounding": "report.text.margin_results.RoundingResult",
    "score": "analysis.crosscheck.score.Score",
    "simulation": "analysis.responses.simulation.Simulation",
    "site": "model.finding.Site",
    "square": "model.finding.Square",
    "survey": "model.finding.Survey",
    "system": "model.system.System",
    "tf": "model.transfer.TransferFunction",
    "verdict": "model.finding.Verdict",
    "zeros": "analysis.zeros.ZerosResult",
}
_KINDS = {f"exactstab.{home}": kind for kind, home in HOMES.items()}

Class = TypeVar("Class", bound=type)


@cache
def find(home: str) -> Any:
    """The object at this dotted path below `exactstab`."""
    module, _, name = home.rpartition(".")
    return getattr(import_module(f"exactstab.{module}"), name)


def restore(kind: str, *values: object) -> object:
    """An object of this kind. Without `values` it is blank, and pickle then gives it its state."""
    if kind not in HOMES:
        raise ValueError(f"this pickle holds a {kind!r}, which needs a newer exactstab")
    maker = find(HOMES[kind])
    return maker.__new__(maker, *values) if isinstance(maker, type) else maker(*values)


def pickled_by_kind(cls: Class) -> Class:
    """Make a class that is listed in `HOMES` pickle under its kind. Subclasses pickle as usual."""
    kind = _KINDS[f"{cls.__module__}.{cls.__qualname__}"]
    is_tuple, is_enum = issubclass(cls, tuple), issubclass(cls, Enum)

    def reduce(self: Any, protocol: int) -> Any:
        is_subclass = type(self) is not cls
        if is_subclass:
            return object.__reduce_ex__(self, protocol)
        if is_tuple:
            return restore, (kind, *self)
        if is_enum:
            return restore, (kind, self.value)
        return restore, (kind,), self.__getstate__()

    cls.__reduce_ex__ = reduce  # type: ignore[method-assign, assignment]
    _fill_missing_fields(cls)
    return cls


def _fill_missing_fields(cls: Any) -> None:
    """A plain default is a class attribute, which an older pickle inherits. A factory is not."""
    listed = fields(cls) if is_dataclass(cls) else ()
    factories = {f.name: f.default_factory for f in listed if f.default_factory is not MISSING}

    def set_state(self: object, state: dict[str, Any]) -> None:
        vars(self).update({name: make() for name, make in factories.items()}, **state)

    if factories and not hasattr(cls, "__setstate__"):
        cls.__setstate__ = set_state

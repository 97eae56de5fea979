"""Proved stability verdicts for fractional-order linear systems.

Names load on first use, so that `exactstab.checker` runs where no dependency is installed.
This face may import any package; of those, only `cli` imports it.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exactstab.analysis.certify import certify
    from exactstab.analysis.crosscheck.compare import crosscheck
    from exactstab.analysis.crosscheck.generator import hard_cases
    from exactstab.analysis.crosscheck.score import score
    from exactstab.analysis.many.batch import batch
    from exactstab.analysis.many.charts import chart
    from exactstab.analysis.many.maps import stability_map
    from exactstab.analysis.margin import margin
    from exactstab.analysis.papers.coefficients import characteristic_polynomial, coefficients
    from exactstab.analysis.papers.control import perfect_control
    from exactstab.analysis.papers.norms import norm_condition
    from exactstab.analysis.papers.real_axis import is_positive, real_stable_set
    from exactstab.analysis.papers.steady_state import steady_state_error
    from exactstab.analysis.pictures import (
        plot,
        plot_bode,
        plot_nyquist,
        plot_range,
        plot_region,
        plot_roots,
        plot_solid,
    )
    from exactstab.analysis.proofs.check import check
    from exactstab.analysis.proofs.explain import explain
    from exactstab.analysis.ranges import stable_range
    from exactstab.analysis.responses.simulation import simulate
    from exactstab.analysis.robust import robust
    from exactstab.analysis.roots import roots
    from exactstab.analysis.zeros import zeros
    from exactstab.checker import ProofRejected
    from exactstab.model.errors import InputError
    from exactstab.model.finding import Verdict
    from exactstab.model.system import System
    from exactstab.readers.sources import load, system
    from exactstab.report.text.result import Result

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "ProofRejected",
    "Result",
    "System",
    "Verdict",
    "batch",
    "certify",
    "characteristic_polynomial",
    "chart",
    "check",
    "coefficients",
    "crosscheck",
    "explain",
    "hard_cases",
    "is_positive",
    "load",
    "margin",
    "norm_condition",
    "perfect_control",
    "plot",
    "plot_bode",
    "plot_nyquist",
    "plot_range",
    "plot_region",
    "plot_roots",
    "plot_solid",
    "real_stable_set",
    "robust",
    "roots",
    "score",
    "simulate",
    "stability_map",
    "stable_range",
    "steady_state_error",
    "system",
    "zeros",
]

_HOMES = {
    "analysis.many.batch": "batch",
    "analysis.many.charts": "chart",
    "analysis.robust": "robust",
    "analysis.roots": "roots",
    "analysis.certify": "certify",
    "analysis.proofs.check": "check",
    "analysis.papers.coefficients": "characteristic_polynomial coefficients",
    "analysis.papers.control": "perfect_control",
    "analysis.crosscheck.compare": "crosscheck",
    "analysis.crosscheck.generator": "hard_cases",
    "analysis.crosscheck.score": "score",
    "analysis.proofs.explain": "explain",
    "analysis.many.maps": "stability_map",
    "analysis.margin": "margin",
    "analysis.papers.norms": "norm_condition",
    "analysis.pictures": "plot plot_bode plot_nyquist plot_range plot_region plot_roots plot_solid",
    "analysis.ranges": "stable_range",
    "analysis.papers.real_axis": "is_positive real_stable_set",
    "analysis.responses.simulation": "simulate",
    "analysis.papers.steady_state": "steady_state_error",
    "analysis.zeros": "zeros",
    "checker": "ProofRejected",
    "model.errors": "InputError",
    "model.finding": "Verdict",
    "model.system": "System",
    "readers.sources": "load system",
    "report.text.result": "Result",
}

if not TYPE_CHECKING:  # Hidden from type checkers, which would otherwise accept any name.

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                # Threads that ask at once must all get the same object.
                return globals().setdefault(name, _load(module, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _load(module: str, name: str) -> object:
    """A public class, or a public function made safe to call from threads."""
    from exactstab.runtime.lock import locked

    value = getattr(locked(import_module)(f"{__name__}.{module}"), name)
    if isinstance(value, type):
        return value
    function = locked(value)
    function.__module__, function.__qualname__ = __name__, name  # Where pickle will look for it.
    return function


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


class _ReleasedModules:
    """Finds the modules that old pickles name. It is asked only after a search has failed."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> Any:
        if not name.startswith("exactstab.") or name.startswith("exactstab.pickles"):
            return None
        return import_module("exactstab.pickles.released").spec_of(name)


sys.meta_path.append(_ReleasedModules())

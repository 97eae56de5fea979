"""Making and saving matplotlib figures. matplotlib is imported only when one is asked for."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from exactstab.model.errors import InputError
from exactstab.model.extras import require_extra
from exactstab.model.files import PathLike, replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Dates are left out, so that the same picture gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


TALL = (6.4, 6.8)
"""In inches: a figure with room for a long legend."""


def new_axes(
    ax: Axes | None = None, projection: str | None = None, size: tuple[float, float] | None = None
) -> Axes:
    """`ax`, or the Axes of a new pyplot figure. A given `ax` must have the `projection`."""
    require_extra("matplotlib", "plot")
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained").add_subplot(projection=projection)
    if not isinstance(ax, Axes):
        raise InputError(f"ax: expected matplotlib Axes, found {type(ax).__name__}")
    if ax.name != (projection or "rectilinear"):
        raise InputError(f"ax: this picture needs Axes with projection={projection!r}")
    return ax


def file_axes(projection: str | None = None) -> Axes:
    """The Axes of a figure that is only to be saved: pyplot and its display are not involved."""
    require_extra("matplotlib", "plot")
    from matplotlib.figure import Figure

    return Figure(layout="constrained").add_subplot(projection=projection)


def picture_format(path: PathLike) -> str:
    """One of "png", "svg" and "pdf", by the suffix. Raises InputError for any other."""
    suffix = os.path.splitext(os.fspath(path))[1][1:].lower()
    if suffix not in _METADATA:
        raise InputError(f"{os.fspath(path)}: a picture's name must end in .png, .svg or .pdf")
    return suffix


def save_figure(ax: Axes, path: PathLike, dpi: int = 150) -> None:
    """Write the whole figure that holds `ax`, atomically. No display is needed."""
    kind = picture_format(path)
    matplotlib = require_extra("matplotlib", "plot")
    figure = ax.figure.figure  # The root, even if `ax` is in a subfigure.
    with replacing(path) as stream, matplotlib.rc_context({"svg.hashsalt": "exactstab"}):
        figure.savefig(stream, format=kind, dpi=dpi, metadata=_METADATA[kind], bbox_inches="tight")

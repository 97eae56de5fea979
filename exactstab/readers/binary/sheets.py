"""Excel workbooks. A formula counts by the value that was saved with it, and is never run."""

import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge, quoted
from exactstab.model.extras import require_extra
from exactstab.model.notes import note
from exactstab.readers.tables.blocks import named_blocks
from exactstab.readers.values.names import standard_name
from exactstab.readers.workspaces.variables import Variable
from exactstab.readers.workspaces.workspace import Workspace

Cells: TypeAlias = dict[tuple[int, int], object]
"""The cells that are not empty, by row and column from 1. An InputError is raised on its use."""

_RANGE = re.compile(r"\$?[A-Z]{1,3}\$?[1-9]\d{0,6}(:\$?[A-Z]{1,3}\$?[1-9]\d{0,6})?", re.IGNORECASE)
_PART = re.compile(r"xl/(workbook|worksheets/[^/]+)\.xml")
_HIDDEN = re.compile(rb'<(?:\w+:)?(?:row|col) [^<>]*?hidden="(?:1|true)"| state="(?:h|veryH)idden"')
_MANUAL = re.compile(rb' calcMode="manual"')
_UNCALCULATED = re.compile(rb' fullCalcOnLoad="(?:1|true)"')
_COMMENT = re.compile(r"(?:^|\s)(?:#|%|//)")
_MOST_CELLS = 2 * limits.STATES**2


@dataclass(frozen=True)
class Workbook(Workspace):
    """Its variables are its sheets. `SHEET!B2:D4`, `B2:D4` or a defined name chooses a part."""

    sheets: Mapping[str, Cells] = field(default_factory=dict)
    defined: Mapping[str, str] = field(default_factory=dict)

    def keys(
        self, overridden: Mapping[str, object], chosen: str | None = None
    ) -> dict[str, object]:
        if chosen is None and self._has_sheets_for_keys():
            return super().keys(overridden)
        return self._part(chosen).keys(overridden)

    def pick(self, key: str, chosen: str | None) -> object:
        if chosen is None and self._has_sheets_for_keys():
            return super().pick(key, None)
        is_block = standard_name(chosen) and chosen not in (*self.sheets, *self.defined)
        if is_block and len(self.sheets) == 1:
            return self._part(None).pick(key, chosen)
        return self._part(chosen).pick(key, None)

    def _has_sheets_for_keys(self) -> bool:
        return any(map(standard_name, self.sheets))

    def _part(self, chosen: str | None) -> Workspace:
        """The blocks that stand under names in that part, or else all of it as one variable."""
        sheet, area = self._located(chosen)
        if others := [name for name in self.sheets if name != sheet]:
            note(f"{self.place}: took {quoted(sheet)}, not {', '.join(map(quoted, others))}")
        value = _table(self.sheets[sheet], area)
        text = value if isinstance(value, str) else ""
        blocks = named_blocks(text) if text else None
        values = blocks or {f"{sheet}!{area or _extent(self.sheets[sheet])}": value}
        variables = {name: Variable(partial(values.__getitem__, name)) for name in values}
        return Workspace(self.place, variables, text if blocks else "")

    def _located(self, chosen: str | None) -> tuple[str, str | None]:
        """The sheet, and the range if there is one."""
        if chosen in self.sheets:
            return str(chosen), None
        sheet, _, area = self.defined.get(chosen or "", chosen or "").rpartition("!")
        names = ", ".join(map(quoted, self.sheets))
        if area and not _RANGE.fullmatch(area):
            raise InputError(
                f"{quoted(chosen)} is no sheet with data and no range such as B2:D4; it has {names}"
            )
        if sheet.startswith("'"):
            sheet = sheet[1:-1].replace("''", "'")
        if not sheet and len(self.sheets) == 1:
            (sheet,) = self.sheets
        if sheet not in self.sheets:
            raise InputError(f"it has data in {names}; choose FILE:SHEET or FILE:SHEET!B2:D4")
        return sheet, area.replace("$", "").upper() or None


def parse_workbook(data: bytes, place: str) -> Workbook:
    openpyxl = require_extra("openpyxl", "xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 2 * limits.FILE_BYTES:
                raise TooLarge(f"it unpacks to more than {2 * limits.FILE_BYTES >> 20} MiB")
            is_uncalculated = _heed_settings(archive, place)
        with warnings.catch_warnings(action="ignore"):
            saved, typed = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)
                for only in (True, False)
            )
            every = {
                sheet.title: _cells(sheet, typed[sheet.title], is_uncalculated)
                for sheet in saved.worksheets
            }
        defined = {name: str(each.attr_text) for name, each in saved.defined_names.items()}
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a valid .xlsx workbook: {str(error)[:100]!a}") from None
    sheets = {name: cells for name, cells in every.items() if cells}
    if not sheets:
        raise InputError("the workbook is empty")
    variables = {name: Variable(partial(_table, cells, None)) for name, cells in sheets.items()}
    return Workbook(place, variables, sheets=sheets, defined=defined)


def _heed_settings(archive: zipfile.ZipFile, place: str) -> bool:
    """Note what makes the saved cells differ from those shown. True if no formula was calculated.

    openpyxl cannot tell: it skips the layout when it only reads, and has its own defaults.
    """
    names = [name for name in archive.namelist() if _PART.fullmatch(name)]
    parts = b"".join(map(archive.read, names))
    if _HIDDEN.search(parts):
        note(f"{place}: its hidden rows, columns or sheets count like any others", warn=True)
    if _MANUAL.search(parts):
        note(f"{place}: its calculation is manual, so formulas may be out of date", warn=True)
    return _UNCALCULATED.search(parts) is not None


def _cells(saved: Any, typed: Any, is_uncalculated: bool) -> Cells:
    """`typed` is the same sheet with its formulas, which shows those that have no saved value."""
    no_values = (None, 0) if is_uncalculated else (None,)  # XlsxWriter saves 0 for each formula.
    saved.reset_dimensions()  # Some programs state too small a size.
    typed.reset_dimensions()
    cells: Cells = {}
    seen = 0
    for values, formulas in zip(saved.iter_rows(), typed.iter_rows()):
        seen += len(values) + 1
        if seen > _MOST_CELLS:
            raise TooLarge(f"the sheet {quoted(saved.title)} has more than {_MOST_CELLS:,} cells")
        for cell, formula in zip(values, formulas):
            value = cell.value
            if cell.data_type == "e":
                value = InputError(f"the cell {cell.coordinate} holds the error {quoted(value)}")
            elif value in no_values and formula.data_type == "f" and cell.data_type != "str":
                value = InputError(
                    f"the formula in {formula.coordinate} has no saved value; open the workbook "
                    "in a spreadsheet program, recalculate it and save it"
                )
            if value is not None and str(value).strip():
                cells[formula.row, formula.column] = value
    return cells


def _extent(cells: Cells) -> str:
    from openpyxl.utils import get_column_letter as letter

    rows, columns = zip(*cells)
    return f"{letter(min(columns))}{min(rows)}:{letter(max(columns))}{max(rows)}"


def _table(cells: Cells, area: str | None) -> object:
    """Rows of numbers; or, if there are labels among them, text for the reader of tables."""
    from openpyxl.utils import range_boundaries

    corners: Any = range_boundaries(area or _extent(cells))
    (left, right), (top, bottom) = sorted(corners[::2]), sorted(corners[1::2])
    if (right - left + 1) * (bottom - top + 1) > _MOST_CELLS:
        raise TooLarge(f"it spans more than {_MOST_CELLS:,} cells; choose a smaller range")
    rows = [[cells.get((i, j)) for j in range(left, right + 1)] for i in range(top, bottom + 1)]
    values = [value for row in rows for value in row if value is not None]
    for value in values:
        if isinstance(value, InputError):
            raise value
    if all(isinstance(value, int | float) for value in values):
        return rows
    for row in rows:  # In a sheet, '#1' or '% flow' may well be the label of a row of data.
        has_mark = any(isinstance(value, str) and _COMMENT.search(value) for value in row)
        if has_mark and any(isinstance(value, int | float) for value in row):
            line = " ".join(filter(None, map(_cell_text, row)))
            note(f"in the row {line!r}, what follows #, % or // counts as a comment", warn=True)
    return "\n".join("\t".join(map(_cell_text, row)) for row in rows)


def _cell_text(value: object) -> str:
    return "" if value is None else " ".join(str(value).split())

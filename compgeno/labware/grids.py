"""Plate maps drawn as grids: column numbers above, row letters beside, anywhere on a sheet."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from compgeno.errors import Problems
from compgeno.labware.wells import SHAPES, Well
from compgeno.tables.cells import Sheet
from compgeno.tables.reader import squash

PLATE_TITLE = re.compile(r"(?:plate|rack)[ _]?(?:id|name|barcode)?\s*[:=]\s*(.+)", re.IGNORECASE)
_NOT_A_NAME = frozenset({"", "row", "rows", "rowcol", "rowcolumn", "well", "plate"})
_FEWEST_COLUMNS = 2


class Grid(NamedTuple):
    head: int  # the row of column numbers
    start: int  # the first cell that is a well; the row letters are just before it
    end: int | None  # where something else begins to its right
    width: int
    corner: str

    @property
    def plate_format(self) -> int | None:
        """A grid that stops short of a plate's last column may be part of either kind."""
        return 384 if self.width > SHAPES[96][1] else 96 if self.width == SHAPES[96][1] else None


def find_grids(sheet: Sheet) -> list[Grid]:
    return [grid for head in range(len(sheet.rows) - 1) for grid in _grids_under(sheet, head)]


def _grids_under(sheet: Sheet, head: int) -> Iterator[Grid]:
    cells, beside_a_grid = sheet.rows[head], False
    numbers = [cell.lstrip("0") for cell in cells]
    for first in (index for index, number in enumerate(numbers) if number == "1"):
        width = 1
        while numbers[first + width : first + width + 1] == [str(width + 1)]:
            width += 1
        start = max(first, 1)  # a header without a corner cell is one cell short
        corner, letter = cells[first - 1] if first else "", _letter(sheet.rows[head + 1], start)
        # Row A of a plate whose specimens are numbered 1, 2, 3 is not the head of row B.
        is_data = len(corner) == 1 and letter == chr(ord(corner.upper()[0]) + 1)
        # One without letters beside another is yielded too, so that it is reported and not lost.
        if width >= _FEWEST_COLUMNS and (letter or beside_a_grid) and not is_data:
            beside_a_grid = True
            beyond = range(first + width, len(cells))
            end = next((i - (numbers[i] == "1") for i in beyond if cells[i]), None)
            yield Grid(head, start, end and end + start - first, width, corner)


def _letter(cells: list[str], start: int) -> str:
    label = cells[start - 1].upper() if len(cells) >= start else ""
    return label if len(label) == 1 and "A" <= label <= "Z" else ""


def grid_cells(
    sheet: Sheet, grid: Grid, grids: list[Grid], problems: Problems
) -> Iterator[tuple[str, Well, str]]:
    """The place, well and text of each filled cell."""
    below = (other.head for other in grids if other.head > grid.head)
    for index in range(grid.head + 1, next(below, len(sheet.rows))):
        row = sheet.rows[index]
        cells, letter = row[grid.start : grid.end], _letter(row, grid.start)
        if not letter and sum(map(bool, cells)) > 1:
            problems.add(sheet.place(index), "has no row letter. Add it, or clear the row.")
        for column, text in enumerate(cells if letter else ()):
            if text:
                well = Well(ord(letter) - ord("A"), column)
                yield f"{sheet.place(index)}, well {well}", well, text


def grid_name(sheet: Sheet, grid: Grid, *, alone: bool) -> str:
    """From its corner, from a title above it, or from its sheet."""
    if squash(grid.corner) not in _NOT_A_NAME:
        return grid.corner
    above = (
        list(filter(None, sheet.rows[grid.head - 1][grid.start - 1 : grid.end]))
        if grid.head
        else []
    )
    if titled := PLATE_TITLE.fullmatch(" ".join(above)):
        return titled[1]
    if alone:
        return sheet.name
    return above[0] if len(above) == 1 and len(above[0]) > 1 else ""

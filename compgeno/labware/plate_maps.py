"""The shapes in which labs save plate contents: lists, grids and rack scans."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from compgeno.errors import CompgenoError, Problems
from compgeno.labware.grids import PLATE_TITLE, Grid, find_grids, grid_cells, grid_name
from compgeno.labware.wells import ROW_NAMES, Well
from compgeno.tables.cells import Sheet
from compgeno.tables.reader import (
    PLATE,
    SPECIMEN,
    WELL,
    Column,
    Renames,
    Row,
    Table,
    find_table,
    squash,
)

ROW = Column("row", "wellrow locationrow platerow rowletter")
COLUMN = Column("column", "col wellcolumn wellcol locationcolumn platecolumn")
ROLE = Column("role", "type sampletype specimentype welltype", required=False)
CONCENTRATION = Column(
    "concentration_ng_ul",
    "concentration conc ngul ngμl concngul concngμl concentrationngμl dnaconcentration",
    required=False,
)
LIST_COLUMNS = (SPECIMEN, PLATE.optional(), WELL, ROLE, CONCENTRATION)
_ROW_COLUMN_LIST = (SPECIMEN, PLATE.optional(), ROW, COLUMN, ROLE, CONCENTRATION)
_MEASUREMENT = re.compile(r"\d+[.,]\d+")

UNREAD_MARKS = frozenset({"noread", "noscan", "notread", "unreadable", "decodefailure"})
EMPTY_MARKS = frozenset({"empty", "emptywell", "notube"})


@dataclass(frozen=True, kw_only=True)
class Entry:
    """What a file says of one well, before it is checked against the others."""

    place: str
    text: str
    plate: str
    well: Well | int  # a number needs a direction and a plate format to become a well
    role: str = ""
    concentration_ng_ul: float | None = None
    plate_format: int | None = None  # a grid shows it


def read_entries(sheet: Sheet, problems: Problems, renames: Renames) -> list[Entry] | None:
    """The sheet's wells, or `None` if it has none of the known shapes."""
    if grids := find_grids(sheet):
        return list(_in_grids(sheet, grids, problems))
    table = (
        find_table(sheet, LIST_COLUMNS, problems, renames)
        or find_table(sheet, _ROW_COLUMN_LIST, problems, renames)
        or _headerless(sheet, problems)
    )
    if table is None:
        return None
    plate = _plate_title(table) or sheet.name
    return [entry for row in table if (entry := _listed(row, plate))]


def _listed(row: Row, default_plate: str) -> Entry | None:
    well = well_of(row)
    plate = row.name("plate") if "plate" in row.table else default_plate
    text, concentration = row.text("specimen_id"), row.concentration(CONCENTRATION.name)
    if not text and concentration:
        row.complain("has a concentration and no specimen_id. Fill in the ID, or clear the row.")
    if well is None:
        return None
    return Entry(
        place=row.place,
        text=text,
        plate=plate,
        well=well,
        role=squash(row.text("role")),
        concentration_ng_ul=concentration,
    )


def well_of(row: Row) -> Well | int | None:
    if "well" in row.table:
        text = row.text("well")
        if re.fullmatch(r"[0-9]{1,4}", text):
            return int(text)
    else:
        letter = row.text("row")
        if re.fullmatch(r"[0-9]{1,2}", letter) and 1 <= int(letter) <= len(ROW_NAMES):
            letter = ROW_NAMES[int(letter) - 1]
        text = letter + row.text("column")
    well = Well.parse(text)
    if well is None:
        row.complain(f"{text!r} is not a well. Write one such as A1 or H12.")
    return well


def _plate_title(table: Table) -> str:
    """The plate named above the rows, as in `Rack ID: R1` or `Plate,P1`."""
    for cells in table.sheet.rows[: table.header_row + 1]:
        if titled := PLATE_TITLE.fullmatch(" ".join(cells)):
            return titled[1]
        if len(cells) == 2 and PLATE.find(cells[:1], {}):
            return cells[1]
    return ""


def _headerless(sheet: Sheet, problems: Problems) -> Table | None:
    """A rack scan: a column of wells, a column of tube codes, and perhaps the rack's ID."""
    start = next(
        (i for i, row in enumerate(sheet.rows) if any(map(Well.parse, row[:4])) and len(row) > 1),
        None,
    )
    # A row as wide as the data is a header, whose words were not recognised.
    if start is None or any(
        len(row) >= max(len(sheet.rows[start]), 3) for row in sheet.rows[:start]
    ):
        return None
    rows = sheet.rows[start:]
    width = max(map(len, rows))
    columns = [[row[i] if i < len(row) else "" for row in rows] for i in range(width)]

    def holds_wells(cells: list[str]) -> bool:
        wells = [Well.parse(cell) for cell in cells]
        valid = [well for well in wells if well and well.fits(384)]
        return wells[0] is not None and len(valid) > 0.8 * len(cells) and len(set(valid)) > 1

    def holds_codes(cells: list[str]) -> bool:
        codes = [cell for cell in cells if squash(cell) not in {"", *UNREAD_MARKS, *EMPTY_MARKS}]
        return len(set(codes)) > max(len(codes) / 2, 1)

    wells = [i for i, cells in enumerate(columns) if holds_wells(cells)]
    if not wells or width < 2:
        return None
    codes = [i for i, cells in enumerate(columns) if i not in wells and holds_codes(cells)]
    racks = [i for i in range(width) if i not in wells + codes]
    if len(wells) != 1 or len(codes) != 1 or len(racks) > 1:
        raise CompgenoError(
            f"{sheet.place(start)}: the file has no header, and it is not clear which column is "
            "which. Add a header row that names specimen_id, plate and well."
        )
    where = {"well": wells[0], "specimen_id": codes[0]} | ({"plate": racks[0]} if racks else {})
    return Table(
        sheet=sheet, header_row=start - 1, columns=where, problems=problems, has_header=False
    )


def _in_grids(sheet: Sheet, grids: list[Grid], problems: Problems) -> Iterator[Entry]:
    for grid in grids:
        place, plate = sheet.place(grid.head), grid_name(sheet, grid, alone=len(grids) == 1)
        cells = list(grid_cells(sheet, grid, grids, problems))
        if not plate:
            problems.add(place, "this grid has no name. Put it in the corner cell.")
        if sum(bool(_MEASUREMENT.fullmatch(text)) for *_, text in cells) > len(cells) / 2:
            problems.add(
                place, "this grid holds measurements, and not IDs. Take it out of the file."
            )
            continue
        for its_place, well, text in cells:
            yield Entry(
                place=its_place,
                text=text,
                plate=plate or place,
                well=well,
                plate_format=grid.plate_format,
            )

"""Finds a table's header and columns under their usual spellings, and reads its values."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from compgeno.errors import CompgenoError, Problems, some, warn
from compgeno.tables.cells import Sheet, Source, read_sheets

Renames = Mapping[str, str]
"""The user's own header for a column, by the column's name: `{"specimen_id": "Tube"}`."""

HEADER_SEARCH_ROWS = 60
_MISSING = frozenset({"", ".", "-", "na", "n/a", "#n/a", "nan", "null", "none"})
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SPACED = re.compile(r"\d{1,3}([ '\u2019\u202f\u2009]\d{3})+([.,]\d+)?", re.ASCII)
_COMMA_GROUPS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", re.ASCII)
_POINT_GROUPS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?", re.ASCII)


def squash(header: str) -> str:
    """A header without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", header.casefold())


@dataclass(frozen=True)
class Column:
    name: str
    spellings: str = ""  # other headers that mean it, squashed and separated by spaces
    required: bool = True

    def optional(self) -> "Column":
        return Column(self.name, self.spellings, required=False)

    def find(self, header: Sequence[str], renames: Renames) -> list[int]:
        """Where the column may be. The user's choice comes first, then its own name."""
        squashed = [squash(cell) for cell in header]
        for wanted in ([squash(renames.get(self.name, self.name))], [squash(self.name)]):
            if found := [i for i, cell in enumerate(squashed) if cell in wanted]:
                return found
        taken = {squash(title) for title in renames.values()}
        spellings = set(self.spellings.split()) - taken
        return [i for i, cell in enumerate(squashed) if cell in spellings]


SPECIMEN = Column(
    "specimen_id",
    "specimen specimenname sample sampleid samplename samplebarcode id name subjectid "
    "patientid individual line tube tubeid tubecode tubebarcode barcode 2dbarcode",
)
PLATE = Column(
    "plate", "plateid platename platebarcode platenumber plateno sourceplate rack rackid "
    "rackbarcode rackname box container",
)  # fmt: skip
WELL = Column(
    "well", "wellid wellposition wellname welllocation sourcewell position pos tubeposition "
    "location locationcell platewell indexplatewell",
)  # fmt: skip
POOL = Column("pool_id", "pool poolname library libraryid sample sampleid samplename")
LOCUS = Column("locus", "locusid locusname marker target amplicon site variantid snp")
ALLELE = Column("allele", "allelename base")


@dataclass(frozen=True, kw_only=True)
class Table:
    """The rows below a sheet's header. What is wrong with a value goes to `problems`."""

    sheet: Sheet
    header_row: int
    columns: Mapping[str, int]
    problems: Problems
    has_header: bool = True  # if not, `header_row` is the last row before the data

    @property
    def header(self) -> list[str]:
        return self.sheet.rows[self.header_row]

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def other_columns(self) -> dict[int, str]:
        known = set(self.columns.values())
        return {i: title for i, title in enumerate(self.header) if title and i not in known}

    def __iter__(self) -> Iterator["Row"]:
        header = self.header if self.has_header else None
        for index in range(self.header_row + 1, len(self.sheet.rows)):
            cells = self.sheet.rows[index]
            comment = len(cells) == 1 and cells[0].startswith("# ")
            if cells == header or comment:  # files joined end to end repeat their header
                continue
            row = Row(self, index, cells)
            if header and len(cells) > len(header) and self.sheet.delimiter:
                row.complain(
                    f"has {len(cells)} cells, and the header has {len(header)}. Put quotes around "
                    f"a value that holds {self.sheet.delimiter!r}, or give the column a header."
                )
            yield row


class Row:
    __slots__ = ("cells", "index", "table")

    def __init__(self, table: Table, index: int, cells: list[str]) -> None:
        self.table, self.index, self.cells = table, index, cells

    @property
    def place(self) -> str:
        return self.table.sheet.place(self.index)

    def complain(self, message: str) -> None:
        self.table.problems.add(self.place, message)

    def text(self, column: str | int) -> str:
        """The cell, or "" where the row or the table lacks it."""
        at = column if isinstance(column, int) else self.table.columns.get(column)
        return self.cells[at] if at is not None and at < len(self.cells) else ""

    def name(self, column: str) -> str:
        """A cell that must be filled, on one line."""
        text = self.text(column)
        if not text:
            self.complain(f"{column} is empty. Fill it in on every row, with no merged cells.")
        elif not text.isprintable():
            self.complain(f"{column} {text!r} holds a line break or hidden character. Remove it.")
        return text

    def number(self, column: str | int, *, high: float = math.inf) -> float | None:
        """A number from 0 to `high`; `None` if the cell is empty or wrong."""
        return self._number(column, high, whole=False)

    def concentration(self, column: str | int) -> float | None:
        """As `number`, but a reading below the assay's range is 0."""
        below = self.text(column).casefold().startswith(("<", "too low"))
        return 0 if below or re.fullmatch(r"-[\d.,]+", self.text(column)) else self.number(column)

    def count(self, column: str | int, *, high: float = math.inf) -> int | None:
        text = self.text(column)
        if text.isascii() and text.isdigit() and len(text) < 10 and int(text) <= high:
            return int(text)
        value = self._number(column, high, whole=True)
        return None if value is None else int(value)

    def _number(self, column: str | int, high: float, *, whole: bool) -> float | None:
        text = self.text(column)
        if text.casefold() in _MISSING:
            return None
        what = f"{self.table.header[column] if isinstance(column, int) else column} {text!r}"
        try:
            value = parse_number(text, self.table.sheet.delimiter, whole=whole)
        except ValueError as error:
            self.complain(f"{what} {error}")
            return None
        if value < 0:
            self.complain(f"{what} is negative. Give 0 or more.")
        elif value > high or math.isinf(value):
            self.complain(f"{what} is too large. Give at most {high:,}.")
        elif whole and not value.is_integer():
            self.complain(f"{what} is not a whole number. Give a raw count, not a scaled one.")
        else:
            return value
        return None


def parse_number(text: str, delimiter: str = "", *, whole: bool = False) -> float:
    """A number with either decimal mark. What could be read two ways is a `ValueError`."""
    text = text.replace("\u2212", "-")
    if text.endswith("%") and not whole:
        return parse_number(text.rstrip("% "), delimiter) / 100
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^\d.,]", "", text)
    ambiguous = ValueError("could hold a decimal mark or a thousands separator. Write it plainly.")
    one_mark = text.count(",") + text.count(".") == 1
    if _COMMA_GROUPS.fullmatch(text):
        # The delimiter shows the locale: files with decimal commas use semicolons.
        if not one_mark or (whole and delimiter == ","):
            text = text.replace(",", "")
        elif whole or delimiter != ";":
            raise ambiguous
    elif _POINT_GROUPS.fullmatch(text):
        if not one_mark:
            text = text.replace(".", "")
        elif whole or delimiter == ";":
            raise ambiguous
    text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text):
        raise ValueError("is not a number. Write one such as 12 or 0.5, without a unit.")
    return float(text)


def find_table(
    sheet: Sheet, columns: Sequence[Column], problems: Problems, renames: Renames
) -> Table | None:
    """The table under the first row that names every required column."""
    for index, header in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        found = {column.name: column.find(header, renames) for column in columns}
        if not all(found[column.name] for column in columns if column.required):
            continue
        for name, places in found.items():
            if name in renames and squash(renames[name]) not in map(squash, header) and not places:
                raise CompgenoError(
                    f"{sheet.place(index)}: no column is headed {renames[name]!r}. "
                    f"The headers are {some(header, 12)}. Correct --column."
                )
            if len(places) > 1:
                titles = " and ".join(repr(header[i]) for i in places)
                raise CompgenoError(
                    f"{sheet.place(index)}: columns {titles} could each be {name}. Rename one, "
                    f'or choose with --column "{name}={header[places[0]]}".'
                )
        where = {name: places[0] for name, places in found.items() if places}
        return Table(sheet=sheet, header_row=index, columns=where, problems=problems)
    return None


def no_header_error(sheet: Sheet, columns: Sequence[Column], renames: Renames) -> CompgenoError:
    """Explains what the row that is most like a header lacks."""
    required = [column for column in columns if column.required]

    def lacking(index: int) -> list[str]:
        return [c.name for c in required if not c.find(sheet.rows[index], renames)]

    best = min(range(min(len(sheet.rows), HEADER_SEARCH_ROWS)), key=lambda i: len(lacking(i)))
    return CompgenoError(
        f"{sheet.place(best)}: found no column for {', '.join(lacking(best))} among "
        f"{some([repr(cell[:30]) for cell in sheet.rows[best]], 8)}. Use the headers "
        f"{', '.join(c.name for c in required)}, or name yours with "
        f'--column "{lacking(best)[0]}=Your header".'
    )


def read_rows(
    source: Source, columns: Sequence[Column], problems: Problems, renames: Renames | None = None
) -> list[Row]:
    """The rows of every sheet that holds the table. There is at least one."""
    sheets = read_sheets(source)
    tables = [find_table(sheet, columns, problems, renames or {}) for sheet in sheets]
    if not any(tables):
        raise no_header_error(sheets[0], columns, renames or {})
    for sheet, table in zip(sheets, tables, strict=True):
        if table is None:
            warn_skipped(sheet)
    rows = [row for table in tables if table for row in table]
    if not rows:
        raise no_rows_error(sheets[0])
    return rows


def warn_skipped(sheet: Sheet) -> None:
    warn(f"{sheet.label}: was skipped, because it does not hold the table's columns.")


def no_rows_error(sheet: Sheet) -> CompgenoError:
    return CompgenoError(f"{sheet.label}: has a header and no rows. Check the step that made it.")


def spreadsheet_form(identifier: str) -> str:
    """What is left of an ID once a spreadsheet has taken it for a number: 007 becomes 7."""
    if identifier.isascii() and identifier.isdigit():
        return identifier.lstrip("0") or "0"
    return identifier

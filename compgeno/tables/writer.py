"""Writes CSV and workbooks in which the user's text stays text."""

import datetime
import io
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from compgeno.tables.cells import FORMULA_START

_UNSCALED = {"scale_with_doc": False}
_NO_DATE = datetime.datetime(2000, 1, 1)
_MAX_WIDTH = 70  # of a column, in characters
MAX_SHEET_ROWS = 1_048_575


def guard(text: str) -> str:
    """Text that no spreadsheet runs as a formula. The reader takes the apostrophe off again."""
    return f"'{text}" if FORMULA_START.match(text) else text


def write_text(path: Path, text: str) -> None:
    """The same bytes on every system."""
    path.write_bytes(text.encode())


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    safe = frame.copy(deep=False)
    for name, column in frame.items():
        if pd.api.types.is_numeric_dtype(column):
            continue
        risky = [v for v in column.unique() if isinstance(v, str) and FORMULA_START.match(v)]
        if risky:
            safe[name] = column.astype(object).replace({text: guard(text) for text in risky})
    safe.columns = [guard(str(name)) for name in frame.columns]
    safe.to_csv(
        path,
        index=False,
        lineterminator="\n",
        encoding="utf-8",
        compression=None,
        float_format="%.10g",
    )


@dataclass(frozen=True, kw_only=True)
class Worksheet:
    title: str
    frame: pd.DataFrame
    break_every: int = 0  # rows to a printed page
    to_fill_in: tuple[str, ...] = ()  # columns that need room for handwriting


def write_workbook(path: Path, sheets: Sequence[Worksheet], *, heading: str) -> None:
    """A workbook that is ready to print. The same tables give the same bytes."""
    import xlsxwriter

    data, font = io.BytesIO(), {"font_name": "Arial", "font_size": 10}
    options = {"in_memory": True, "default_format_properties": font}
    with xlsxwriter.Workbook(data, options) as book:
        book.set_properties({"author": "compgeno", "created": _NO_DATE})
        for sheet in sheets:
            page = book.add_worksheet(sheet.title)
            _set_up_printing(page, sheet, heading)
            _fill(book, page, sheet)
    path.write_bytes(data.getvalue())


def _set_up_printing(page: Any, sheet: Worksheet, heading: str) -> None:
    page.freeze_panes(1, 0)
    page.repeat_rows(0)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.set_margins(left=0.5, right=0.5)
    page.set_header("&L" + f"{heading}: {sheet.title}".replace("&", "&&"), _UNSCALED)
    page.set_footer("&RPage &P of &N", _UNSCALED)
    if sheet.break_every:
        page.set_h_pagebreaks(
            list(range(sheet.break_every + 1, len(sheet.frame), sheet.break_every))
        )


def _fill(book: Any, page: Any, sheet: Worksheet) -> None:
    boxed = {"border": 1, "border_color": "#999999", "align": "left", "valign": "top"}
    number = book.add_format(boxed)
    text = book.add_format(boxed | {"num_format": "@", "text_wrap": True})
    header = book.add_format(boxed | {"bold": True, "bg_color": "#DDDDDD"})
    heights: dict[int, int] = {}  # in lines. Not every program fits a row to its text.
    for column, (name, values) in enumerate(sheet.frame.iloc[:MAX_SHEET_ROWS].items()):
        cells = values.astype(object).where(values.notna(), "").tolist()
        lines = (line for cell in [name, *cells[:2000]] for line in str(cell).split("\n"))
        width = 10 if name in sheet.to_fill_in else min(max(map(len, lines)), _MAX_WIDTH)
        page.set_column(column, column, 1.15 * width + 1)
        page.write_string(0, column, str(name), header)
        for row, cell in enumerate(cells, 1):
            if cell == "":
                page.write_blank(row, column, None, text)
            elif isinstance(cell, str):
                page.write_string(row, column, cell, text)
                if len(cell) > width or "\n" in cell:
                    height = sum(len(textwrap.wrap(line, width)) for line in cell.split("\n"))
                    heights[row] = max(heights.get(row, 1), height)
            else:
                page.write_number(row, column, cell, number)
    for row, height in heights.items():
        page.set_row(row, 13 * min(height, 30) + 2)

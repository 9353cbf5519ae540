"""Any text file, workbook or DataFrame as sheets of text cells. Nothing is interpreted yet."""

import codecs
import csv
import datetime
import io
import os
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pandas as pd

from compgeno import limits
from compgeno.errors import CompgenoError, some, warn

PathLike = str | os.PathLike[str]
Source = PathLike | pd.DataFrame

# The writer puts an apostrophe before text that a spreadsheet would run as a formula.
FORMULA_START = re.compile(r"'*[=+\-@]")

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")) | {0xA0: " "}
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_BARE_FORMULA = re.compile(rb'<c r="(\w+)"(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


@dataclass(frozen=True, kw_only=True)
class Sheet:
    label: str  # names it in messages
    name: str  # the sheet's title, or the file's stem
    rows: list[list[str]]  # blank rows are left out
    numbers: list[int]  # each row's number, as an editor or spreadsheet shows it
    delimiter: str = ""

    def place(self, row: int) -> str:
        return f"{self.label}, row {self.numbers[row]}"


def as_sources(given: Source | Sequence[Source]) -> list[Source]:
    return [given] if isinstance(given, str | os.PathLike | pd.DataFrame) else list(given)


def label_of(source: Source) -> str:
    return "the DataFrame" if isinstance(source, pd.DataFrame) else os.fspath(source)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.MAX_FILE_BYTES + 1) if _small_enough(path) else None
    except FileNotFoundError:
        raise CompgenoError(f"{path}: there is no such file. Check the path.") from None
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror
        raise CompgenoError(f"{path}: cannot be read ({cause}). Name a readable file.") from None
    if data is None or len(data) > limits.MAX_FILE_BYTES:
        raise CompgenoError(
            f"{path}: is larger than the limit of {limits.MAX_FILE_BYTES // 10**6} MB. "
            "Check that it is the right file, or split it."
        )
    return data


def _small_enough(path: Path) -> bool:
    return path.stat().st_size <= limits.MAX_FILE_BYTES


def read_sheets(source: Source) -> list[Sheet]:
    """The sheets that hold anything. A file's kind is told by its content, not by its name."""
    if isinstance(source, pd.DataFrame):
        values = source.astype(object).where(source.notna(), None).to_numpy().tolist()
        rows = ([_text(value) for value in row] for row in [list(source.columns), *values])
        sheets = [_sheet(label_of(source), "plate", enumerate(rows, 1))]
    else:
        path = Path(source)
        data = read_bytes(path)
        sheets = _workbook(path, data) if data.startswith(b"PK\x03\x04") else [_csv(path, data)]
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise CompgenoError(f"{label_of(source)}: is empty. Check that it was saved in full.")
    return sheets


def decode_text(path: Path, data: bytes) -> str:
    """Text from bytes, by the byte-order mark, else as UTF-8, else as Windows-1252."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise CompgenoError(
            f"{path}: is an old .xls or a password-protected workbook. Save it as .xlsx or CSV."
        )
    if data.startswith(b"\x1f\x8b"):
        raise CompgenoError(f"{path}: is gzipped. Unpack it first.")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    head = data[:200]
    if encoding == "utf-8" and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    guessed_at = None
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise CompgenoError(f"{path}: is damaged {encoding} text. Save it again.") from None
        text, guessed_at = _with_code_page(path, data), len(data[: error.start].decode())
    text = text.rstrip("\x1a\x00")  # end-of-file marks of old instrument software
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise CompgenoError(
            f"{path}, row {line}: holds bytes that are not text. Save it as CSV or .xlsx."
        )
    if guessed_at is not None:
        line = text.count("\n", 0, guessed_at) + 1
        warn(
            f"{path}, row {line}: the file is not UTF-8, and was read as Western European "
            f"(Windows-1252). If {text[max(guessed_at - 8, 0) : guessed_at + 8]!r} looks wrong, "
            "save it as 'CSV UTF-8'."
        )
    return text


def _with_code_page(path: Path, data: bytes) -> str:
    """Keeps what is UTF-8, since a file may have been pasted together from both."""
    text = data.decode(errors="surrogateescape")
    # Western text has an accent here and there. A run of them is some other alphabet.
    if other := re.search(r"[\udc80-\udcff][^\0-\x7f]{2}|([\udc80-\udc9f][@-~]){2}", text):
        line = text.count("\n", 0, other.start()) + 1
        raise CompgenoError(
            f"{path}, row {line}: is not UTF-8, and its code page cannot be told. Save the file "
            "as 'CSV UTF-8' or .xlsx."
        )
    return text.translate(_WINDOWS_1252)


def _sheet(
    label: str, name: str, rows: Iterable[tuple[int, list[str]]], delimiter: str = ""
) -> Sheet:
    kept, numbers = [], []
    for number, row in rows:
        cells = [cell.strip() if cell.isascii() else _normal(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append(cells)
            numbers.append(number)
    return Sheet(label=label, name=name, rows=kept, numbers=numbers, delimiter=delimiter)


def _normal(cell: str) -> str:
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()


def _csv(path: Path, data: bytes) -> Sheet:
    text = decode_text(path, data)
    declared = re.match(r'"?sep=([,;\t|])"?(?=[\r\n])', text)
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared else max(",\t;|", key=lambda mark: _regularity(text, mark))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    guarded = "'" in text or "=" in text
    unclosed = "a quote opens and is never closed. Close it, or remove it."

    def rows() -> Iterable[tuple[int, list[str]]]:
        start = 1
        try:
            for row in reader:
                # A stray quote swallows the rows below it, and with them their specimens.
                if reader.line_num > start and _swallowed_rows(row, delimiter):
                    raise CompgenoError(f"{path}, row {start}: {unclosed}")
                yield start, list(map(unguard, row)) if guarded else row
                start = reader.line_num + 1
        except csv.Error:
            raise CompgenoError(f"{path}, row {start}: {unclosed}") from None

    return _sheet(str(path), path.stem, rows(), delimiter)


def _swallowed_rows(row: list[str], delimiter: str) -> bool:
    later_lines = (line for cell in row for line in cell.splitlines()[1:])
    return any(line.count(delimiter) >= max(len(row) - 1, 1) for line in later_lines)


def unguard(cell: str) -> str:
    if cell.startswith("'") and FORMULA_START.match(cell):
        return cell[1:]
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        return cell[2:-1]  # ="007" is how many exports keep leading zeros
    return cell


def _regularity(text: str, delimiter: str) -> tuple[int, int]:
    """How many of the first rows this delimiter splits alike, and into how many cells."""
    reader = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=delimiter)
    widths = Counter(len(row) for row in islice(reader, 200) if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _workbook(path: Path, data: bytes) -> list[Sheet]:
    import openpyxl

    too_large = CompgenoError(
        f"{path}: unpacks to more than the limit of {limits.MAX_WORKBOOK_BYTES // 10**6} MB or "
        f"{limits.MAX_WORKBOOK_CELLS:,} cells. Save the sheet that you need as CSV."
    )
    sheets, hidden, cells = [], [], 0
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.MAX_WORKBOOK_BYTES:
                raise too_large
            _refuse_uncomputed_formulas(path, archive)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for page in book.worksheets:
                if page.sheet_state != "visible":
                    hidden.append(page.title)
                    continue
                page.reset_dimensions()  # some programs state a wrong size
                rows = []
                for row in page.iter_rows():
                    cells += len(row) + 1
                    if cells > limits.MAX_WORKBOOK_CELLS:
                        raise too_large
                    rows.append([_text(cell.value, cell.number_format) for cell in row])
                unnamed = len(book.worksheets) == 1 and re.fullmatch(r"Sheet\d*", page.title)
                name = path.stem if unnamed else page.title
                sheets.append(_sheet(f"{path}, sheet {page.title!r}", name, enumerate(rows, 1)))
    except CompgenoError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise CompgenoError(
            f"{path}: is not a readable .xlsx workbook ({error}). Save it again as .xlsx or CSV."
        ) from None
    if hidden:
        warn(f"{path}: hidden sheets were not read: {some(hidden)}.")
    return sheets


def _refuse_uncomputed_formulas(path: Path, archive: zipfile.ZipFile) -> None:
    """A script can write a formula without its value, which openpyxl reads as an empty cell."""
    for name in archive.namelist():
        if name.startswith("xl/worksheets/sheet") and (
            found := _BARE_FORMULA.search(archive.read(name))
        ):
            raise CompgenoError(
                f"{path}, cell {found[1].decode()}: holds a formula with no saved value. Open the "
                "workbook in a spreadsheet program, and save it."
            )


def _text(value: object, number_format: str | None = None) -> str:
    """A typed cell as the text that a person sees in it."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if isinstance(value, int) and number_format and set(number_format) == {"0"}:
        return str(value).zfill(len(number_format))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)

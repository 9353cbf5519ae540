import datetime
import zipfile

import openpyxl
import pandas as pd
import pytest
from helpers import write
from hypothesis import given
from hypothesis import strategies as st

from compgeno import limits
from compgeno.errors import CompgenoError, CompgenoWarning, Problems
from compgeno.tables.cells import read_sheets
from compgeno.tables.reader import PLATE, SPECIMEN, WELL, parse_number, read_rows
from compgeno.tables.writer import Worksheet, write_csv, write_workbook

CLEAN = "specimen_id,plate,well\n007,P1,A1\nNA,P1,B1\n1E5,P1,C1\n"
EXPECTED = [("007", "P1", "A1"), ("NA", "P1", "B1"), ("1E5", "P1", "C1")]


def read(path, renames=None):
    problems = Problems()
    rows = read_rows(path, (SPECIMEN, PLATE, WELL), problems, renames)
    problems.raise_if_any()
    return [(row.text("specimen_id"), row.text("plate"), row.text("well")) for row in rows]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("P1", "P1\u00a0"),
        CLEAN.replace("007", '="007"'),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Freezer 2, shelf 3\n\n,,\n" + CLEAN.replace("\nNA", "\n,,\n\nNA") + ",,\n",
        CLEAN.replace("specimen_id,plate,well", "Sample Name,RackID,LocationCell"),
        CLEAN.replace("specimen_id,plate,well", "TUBECODE,Plate ID,Well Position"),
        CLEAN.replace("\nNA", "\nspecimen_id,plate,well\nNA"),
        'note,specimen_id,plate,well\n"a, b",007,P1,A1\n"two\nlines",NA,P1,B1\n,1E5,P1,C1',
    ],
)
def test_ordinary_files_read_like_a_clean_one(tmp_path, content):
    assert read(write(tmp_path / "m.csv", content)) == EXPECTED


def test_a_code_page_is_read_and_said_to_be_a_guess(tmp_path):
    path = write(tmp_path / "m.csv", CLEAN.replace("NA", "M\u00fcller"), "cp1252")
    with pytest.warns(CompgenoWarning, match="row 3.*Windows-1252"):
        assert read(path)[1][0] == "M\u00fcller"


@pytest.mark.parametrize("encoding", ["cp1251", "cp932", "gbk"])
def test_another_alphabets_code_page_is_refused(tmp_path, encoding):
    path = write(
        tmp_path / "m.csv", CLEAN.replace("NA", "\u041f\u0440\u043e\u0431\u0430"), encoding
    )
    with pytest.raises(CompgenoError, match=r"row 3: .* code page cannot be told"):
        read(path)


def test_workbook_cells_read_as_they_are_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["specimen_id", "plate", "well"])
    book.active.append([7, 1.0, "A1"])
    book.active.append([1234567890123, datetime.datetime(2024, 3, 1), "B1"])
    book.active["A2"].number_format = "000"
    book.create_sheet("notes").append(["nothing to see"])
    book.save(tmp_path / "m.xlsx")
    with pytest.warns(CompgenoWarning, match="'notes': was skipped"):
        rows = read(tmp_path / "m.xlsx")
    assert rows == [("007", "1", "A1"), ("1234567890123", "2024-03-01", "B1")]


def test_two_columns_that_could_be_the_id_need_a_choice(tmp_path):
    path = write(tmp_path / "m.csv", "Sample Name,TubeCode,plate,well\na,1,P,A1\n")
    with pytest.raises(CompgenoError, match=r"'Sample Name' and 'TubeCode'.*--column"):
        read(path)
    assert read(path, {"specimen_id": "tubecode"}) == [("1", "P", "A1")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("specimen_id,plate,well\n", "header and no rows"),
        ("who,plate,well\na,P,A1\n", "no column for specimen_id"),
        (CLEAN.replace("NA", '"NA'), "row 3: a quote opens"),
        (CLEAN.replace("NA", "Doe, J"), "row 3: has 4 cells"),
        (b"\xd0\xcf\x11\xe0 old", "Save it as .xlsx"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
        (b"\x89PNG\r\n\x1a\n\x00\x00rest", "not text"),
    ],
)
def test_bad_files_are_named_with_their_cause(tmp_path, content, message):
    with pytest.raises(CompgenoError, match=rf"m\.csv.*{message}"):
        read(write(tmp_path / "m.csv", content))


def test_oversized_files_are_refused(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", bytes(2_000_000))
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 1_000_000)
    with pytest.raises(CompgenoError, match="unpacks to more than the limit of 1 MB"):
        read_sheets(tmp_path / "bomb.xlsx")
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    with pytest.raises(CompgenoError, match="larger than the limit"):
        read_sheets(tmp_path / "bomb.xlsx")


@pytest.mark.parametrize(
    ("text", "delimiter", "whole", "value"),
    [
        ("12,5", ";", False, 12.5),
        ("0,018", ",", False, 0.018),
        ("1,234", ";", False, 1.234),
        ("1,234", ",", True, 1234),
        ("1.234,5", ";", False, 1234.5),
        ("1 234", ";", True, 1234),
        ("1.8%", ",", False, 0.018),
        ("1e3", ",", True, 1000),
    ],
)
def test_numbers(text, delimiter, whole, value):
    assert parse_number(text, delimiter, whole=whole) == pytest.approx(value)


@pytest.mark.parametrize(("text", "delimiter"), [("1.000", ";"), ("1,000", ";"), ("1,000", "\t")])
def test_a_count_that_could_be_read_two_ways_is_refused(text, delimiter):
    with pytest.raises(ValueError, match="decimal mark or a thousands separator"):
        parse_number(text, delimiter, whole=True)


@given(st.text("=+-@'\",;<>{}0a7 \u00e9", min_size=1).filter(lambda text: text == text.strip()))
def test_any_id_comes_back_from_csv_and_is_never_a_formula(tmp_path, text):
    write_csv(tmp_path / "t.csv", pd.DataFrame({"id": [text], "n": 1, "m": 2}))
    assert read_sheets(tmp_path / "t.csv")[0].rows[1] == [text, "1", "2"]
    assert pd.read_csv(tmp_path / "t.csv", dtype=str)["id"][0][0] not in "=+-@"


def test_workbooks_hold_text_as_text_and_are_reproducible(tmp_path):
    ids = ["=1+1", "007", "<b>", "http://example.org"]
    sheets = [Worksheet(title="IDs", frame=pd.DataFrame({"id": ids}))]
    for name in ("a.xlsx", "b.xlsx"):
        write_workbook(tmp_path / name, sheets, heading="R&D")
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx")["IDs"]["A"][1:]
    assert [(cell.value, cell.data_type, cell.number_format) for cell in cells] == [
        (text, "s", "@") for text in ids
    ]
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()

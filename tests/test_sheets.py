import os
import re
import shutil
import subprocess

import openpyxl
import pandas as pd
import pypdf
import pytest
from helpers import manifest, read_rows

import compgeno

AWKWARD = ["=1+1", "<b>", "007", '"it\'s" {x}', "@a", "-1"]
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "google-chrome", "chrome"))), None)


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    table = manifest(384, 384).assign(plate="<i>&")
    table.loc[: len(AWKWARD) - 1, "specimen_id"] = AWKWARD
    compgeno.plan(table, folder / "run")
    counts = compgeno.simulate(folder / "run", carriers=0).counts
    known = pd.DataFrame({"specimen_id": AWKWARD, "locus": "locus1", "genotype": 1})
    with pytest.warns(compgeno.CompgenoWarning, match="contradict"):
        compgeno.decode(folder / "run", counts, folder / "results", known=known)
    return folder


def browse(tmp_path, page, *flags):
    command = [CHROMIUM, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]
    command += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    command += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command += [f"--user-data-dir={tmp_path / 'profile'}", *flags, page.as_uri()]
    return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
@pytest.mark.parametrize("paper", ["A4", "letter"])
def test_the_bench_sheet_prints(awkward, tmp_path, paper):
    page = tmp_path / "bench.html"
    html = (awkward / "run" / "bench.html").read_text(encoding="utf-8")
    page.write_text(html.replace("size: landscape", f"size: {paper} landscape"), encoding="utf-8")
    browse(tmp_path, page, "--no-pdf-header-footer", f"--print-to-pdf={tmp_path / 'bench.pdf'}")
    pages = [p.extract_text() for p in pypdf.PdfReader(tmp_path / "bench.pdf").pages]
    screen_id = read_rows(awkward / "run" / "pools.csv")[0]["pool_id"][:7]
    for number, text in enumerate(pages, 1):
        assert f"Screen {screen_id}" in text
        assert f"Page {number} of {len(pages)}" in text
    assert "Materials" in pages[0]
    assert "Robot files" in pages[1]
    (whole_plate,) = [text for text in pages if "Specimen plate <i>&" in text]
    assert all(name in whole_plate for name in ("=1+1", "<b>", "007", "s384"))


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
def test_the_report_shows_ids_as_text_and_needs_no_other_file(awkward, tmp_path):
    dom = browse(tmp_path, awkward / "results" / "report.html", "--dump-dom")
    assert "<td>&lt;b&gt;</td><td>&lt;i&gt;&amp; B1</td>" in dom
    assert dom.index("6 carrier calls") < dom.index("<table")
    assert not re.search(r"<script|<link|src=|url\(", dom)


def test_workbooks_keep_ids_as_text_and_are_set_up_to_print(awkward):
    for path, title in (("run/bench.xlsx", "Source plates"), ("results/results.xlsx", "Calls")):
        book = openpyxl.load_workbook(awkward / path)
        texts = {
            c.value
            for row in book[title]
            for c in row
            if (c.data_type, c.number_format) == ("s", "@")
        }
        assert texts >= set(AWKWARD)
        for sheet in book:
            assert (sheet.freeze_panes, sheet.print_title_rows) == ("A2", "$1:$1")
            assert sheet.sheet_properties.pageSetUpPr.fitToPage
            assert "&P" in sheet.oddFooter.right.text


def test_ids_come_back_unchanged_through_csv(awkward):
    counts = compgeno.simulate(awkward / "run", carriers=0).counts
    results = compgeno.decode(awkward / "run" / "members.csv", counts)
    assert set(results.specimens["specimen_id"]) >= set(AWKWARD)
    for path in awkward.rglob("*.csv"):
        assert not re.search(r'(^|,)"?[=@]', path.read_text(encoding="utf-8"), re.MULTILINE), path


def test_the_sheets_steps_and_plates_are_the_worklists(awkward):
    worklist = pd.read_csv(awkward / "run" / "worklist.csv")
    visits = pd.read_excel(awkward / "run" / "bench.xlsx", "Robot", keep_default_na=False)
    assert [1, *(visits["Last step"] + 1)] == [*visits["First step"], worklist["step"].max() + 1]
    on_deck = set()
    for _, visit in visits.iterrows():
        on_deck = on_deck - set(visit["Take off"].splitlines()) | set(visit["Put on"].splitlines())
        rows = worklist[worklist["step"].between(visit["First step"], visit["Last step"])]
        needed = {*rows["source_plate"], *rows["destination_plate"]}
        assert {entry.split(": ")[1] for entry in on_deck if "tips" not in entry} == needed

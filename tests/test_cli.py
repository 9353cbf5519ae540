"""The commands, as a user runs them."""

import json
import runpy
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from helpers import EXAMPLES, ROOT, edit, manifest, read_rows, snapshot

import compgeno
from compgeno.robots.models import MODELS


def test_design(cli):
    text = cli("design", "--specimens", 1000).stdout
    for expected in (
        "31,33,34,35,37",
        "170",
        "142 pools",
        "33 specimens",
        "good up to a carrier rate",
    ):
        assert expected in text
    product = cli("design", "--specimens", 62_500, "--objective", "largest-product", "--json")
    assert json.loads(product.stdout)["windows"] == [379, 380, 381, 382, 383]


def test_the_whole_loop_and_the_files_that_others_rely_on(cli, tmp_path):
    manifest(200).to_csv("m.csv", index=False)
    printed = cli("plan", "m.csv", "--out", "run", "--robot", "biomek", "--loci", 3).stdout
    for expected in (
        "hours",
        "operator visits",
        "Tips",
        "Empty plates",
        "uL used of each specimen",
    ):
        assert expected in printed
    assert "OK: " in cli("verify", "run").stdout
    cli("simulate", "run", "--out", "sim", "--carriers", 3, "--reads", 1000, "--fastq")
    cli("count", "run", "sim/fastq", "--panel", "sim/panel.csv", "--out", "counts.csv")
    assert "9 carrier calls" in cli("decode", "run", "counts.csv", "--out", "results").stdout

    headers = {
        "run/members.csv": "specimen_id,plate,well,pool_id",
        "run/pools.csv": "pool_id,group,plate,well,size,i7,i5,lane",
        "run/worklist.csv": "step,source_plate,source_well,"
        "destination_plate,destination_well,volume_ul",
        "counts.csv": "pool_id,locus,allele,reads",
        "results/calls.csv": "specimen_id,plate,well,locus,allele,call,probability",
        "results/loci.csv": "locus,status",
    }
    for name, header in headers.items():
        assert (tmp_path / name).read_text().startswith(header)
    inputs = json.loads((tmp_path / "results" / "provenance.json").read_text())["inputs"]
    assert [(i["name"], len(i["sha256"])) for i in inputs] == [
        ("screen.json", 64),
        ("counts.csv", 64),
    ]

    libraries = pd.read_excel("run/bench.xlsx", "Libraries").assign(nM=8)
    libraries.to_excel("measured.xlsx", index=False)
    cli("normalize", "run", "measured.xlsx", "--out", "lanes")
    assert len(read_rows("lanes/worklist.csv")) == len(libraries)


def test_demo(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("compgeno.exporters.opentrons_reader.analyser_available", lambda: False)
    printed = cli("demo", "here").stdout
    assert "0 missed" in printed
    assert "simulator is not installed" in printed
    opened = [line.split()[0] for line in printed.partition("Open next:\n")[2].splitlines()]
    assert [(tmp_path / path).exists() for path in opened] == [True] * 3


def test_sweep(cli, run, tmp_path):
    grid = "--sweep", "carriers=2,60", "--sweep", "weight=3,5"
    cli("simulate", run, "--out", "sweep", *grid, "--screens", 4, "--error", "0.2%")
    called = pd.read_csv("sweep/sweep.csv").set_index(["carriers", "weight"])["called"]
    assert called[2, 5] == 1
    assert called[60, 3] == 0
    assert (tmp_path / "sweep" / "sweep.svg").read_text().count("<polyline") == 2


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("design", 2, "--specimens"),
        ("design --specimens 100 --windows a,b", 2, "such as 33,34"),
        ("design --specimens 100 --price gold=1", 2, "library, million_reads"),
        ("design --specimens 100 --carrier-rate 1/0", 2, "1.8% or 1/55"),
        ("design --specimens 100 --weight 9", 1, "between 2 and 8"),
        ("design --specimens 1000000000", 1, "250,000"),
        ("design --specimens 100 --carrier-rate 1.8", 1, "as a fraction"),
        ("design --specimens 1000 --windows 34,35,36", 1, "Windows 34 and 36"),
        ("plan nowhere.csv --out run", 1, "nowhere.csv: there is no such file"),
        ("plan m.csv --out run --sequencer myseq", 1, "Did you mean 'miseq'"),
        ("plan m.csv --out run --aliquot nan", 1, "--aliquot must be"),
        ("plan m.csv --out m.csv", 1, "is a file"),
        ("plan m.csv --out m.csv/run", 1, "could not be written"),
        ("verify .", 1, "has no screen.json"),
        ("decode m.csv m.csv --out results", 1, "no column for pool_id"),
    ],
)
def test_errors_go_to_stderr_with_their_exit_code(cli, tmp_path, arguments, code, message):
    manifest(20).to_csv("m.csv", index=False)
    result = cli(*arguments.split(), code=code)
    assert (message in result.stderr, result.stdout) == (True, "")
    assert [path.name for path in tmp_path.iterdir()] == ["m.csv"]


def test_a_failed_check_exits_with_1(cli, tmp_path):
    compgeno.plan(manifest(20), "run", robot="generic")
    edit(tmp_path / "run" / "robot" / "02_fold.csv", "P1,A1", "P1,B1")
    assert "Do not run these files" in cli("verify", "run", code=1).stderr


@pytest.mark.parametrize("robot", MODELS)
def test_plans_are_deterministic(tmp_path, robot):
    table = manifest(60, 384, gaps=0.1)
    compgeno.plan(table, tmp_path / "a", robot=robot)
    compgeno.plan(table[::-1], tmp_path / "b", robot=robot)
    assert snapshot(tmp_path / "a") == snapshot(tmp_path / "b")


def test_the_example_protocols_are_todays_output(tmp_path):
    runpy.run_path(str(ROOT / "protocols" / "make_examples.py"))["write_examples"](tmp_path)
    for robot in ("ot2", "flex"):
        assert snapshot(tmp_path / robot) == snapshot(ROOT / "protocols" / robot)


def test_help_does_not_wait_for_the_heavy_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "compgeno", "plan", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--robot" in result.stdout
    assert "numpy" not in result.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_an_interrupt_leaves_nothing(run, tmp_path, stop):
    command = [sys.executable, "-m", "compgeno", "simulate", run, "--fastq", "--reads", "100000"]
    with subprocess.Popen(
        [*command, "--panel", EXAMPLES / "cf_panel.csv", "--out", tmp_path / "sim"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        while process.poll() is None and not any(tmp_path.rglob("*.gz")):
            time.sleep(0.05)
        process.send_signal(getattr(signal, stop))
        assert (process.wait(), "Traceback" in process.stderr.read()) == (130, False)
    assert list(tmp_path.iterdir()) == []

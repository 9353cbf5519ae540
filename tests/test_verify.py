"""Each way of spoiling a run's files is caught, and located."""

import re
import shutil

import pytest
from helpers import edit, manifest, needs_opentrons, read_rows

import compgeno
from compgeno import DesignSettings, RobotSettings
from compgeno.errors import CompgenoError
from compgeno.robots.models import MODELS


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    runs = {}

    def copy(model, destination):
        if model not in runs:
            runs[model] = tmp_path_factory.mktemp(model)
            design = DesignSettings(windows=[7, 9])
            compgeno.plan(manifest(48, 384), runs[model], design=design, robot=model)
        return shutil.copytree(runs[model], destination / "run")

    return copy


@pytest.fixture
def without_simulator(monkeypatch):
    monkeypatch.setattr("compgeno.exporters.opentrons_reader.analyser_available", lambda: False)


def problems_of(run):
    return "\n".join(compgeno.verify(run).problems)


def substitute(path, pattern, replacement):
    text, changes = re.subn(pattern, replacement, path.read_bytes().decode(), count=1)
    assert changes
    path.write_bytes(text.encode())


@pytest.mark.usefixtures("without_simulator")
@pytest.mark.parametrize("model", MODELS)
def test_untouched_files_pass(planned, tmp_path, model):
    verification = compgeno.verify(planned(model, tmp_path))
    assert verification.problems == ()
    assert bool(verification.unchecked) == MODELS[model].scripted


PROTOCOL_FAULTS = {
    "wrong well": (
        "02_fold.py",
        r'sub1", "B1", 2\)',
        'sub1", "B2", 2)',
        r"02_fold.py, step \d+: moves 2 uL",
    ),
    "dropped step": (
        "03_merge.py",
        r"(?s)\n    \(20, 1,.*?\]\),",
        "",
        r"worklist.csv, step 20: no robot file",
    ),
    "overhang": (
        "02_fold.py",
        r'"P1", "A2"',
        '"P1", "C2"',
        r"step \d+: 8 tips that start at P1 C2 overhang",
    ),
    "reused tip": (
        "02_fold.py",
        r'\("\w+-tips1", "A3"\)',
        "None",
        r"step \d+: a tip that has touched .* enters s2 ",
    ),
    "overdrawn": (
        "03_merge.py",
        r'(sub1", "A1"), [\d.]+',
        r"\1, 6",
        "step .*: .*sub1 A1 holds 7 uL; drawing 6",
    ),
    "too little": (
        "02_fold.py",
        r'"A1", 2\)',
        '"A1", 0.5)',
        r"step \d+: dispenses 0.5 uL .* minimum of 1",
    ),
}


@pytest.mark.usefixtures("without_simulator")
@pytest.mark.parametrize("fault", PROTOCOL_FAULTS)
def test_faults_in_a_protocols_tables(planned, tmp_path, fault):
    name, pattern, replacement, message = PROTOCOL_FAULTS[fault]
    run = planned("ot2", tmp_path)
    substitute(run / "robot" / name, pattern, replacement)
    assert re.search(message, problems_of(run))


@needs_opentrons
def test_the_same_faults_through_the_simulator(planned, tmp_path):
    run = planned("ot2", tmp_path)
    for name, pattern, replacement, _ in PROTOCOL_FAULTS.values():
        substitute(run / "robot" / name, pattern, replacement)
    problems = problems_of(run)
    for fault in ("overhang", "reused tip", "too little"):
        assert re.search(PROTOCOL_FAULTS[fault][3], problems)
    assert "lacks s" in problems


@needs_opentrons
def test_places_heights_and_the_mixing_pause(planned, tmp_path):
    run = planned("ot2", tmp_path)
    fold, merge = run / "robot" / "02_fold.py", run / "robot" / "03_merge.py"
    substitute(fold, r'"P1": "\d+"', '"P1": "11"')
    edit(fold, "skipped), plates[plate][well]", "skipped), plates[plate][well].top(-0.5)")
    edit(merge, "import protocol_api", "import protocol_api, types")
    edit(
        merge,
        "dispense(volume, plates[plate][well]",
        "dispense(volume, plates[plate][well].bottom(1).move(types.Point(4.5))",
    )
    edit(merge, 'protocol.pause("Seal', 'protocol.comment("Seal')
    problems = problems_of(run)
    for message in (
        "puts P1 in slot 11",
        "may be only air",
        "4.5, 0 mm to the side",
        "no pause before",
    ):
        assert message in problems


@pytest.mark.usefixtures("without_simulator")
def test_without_the_simulator_edited_code_cannot_pass(planned, tmp_path):
    run = planned("ot2", tmp_path)
    edit(run / "robot" / "02_fold.py", "pipette.drop_tip()", "pass")
    assert "02_fold.py: was edited" in problems_of(run)


@pytest.mark.parametrize(
    ("model", "name", "pattern", "replacement", "message"),
    [
        ("tecan-evo", "02_fold.gwl", r"W;\r\n", "", "line 5: a tip that has touched"),
        ("tecan-evo", "02_fold.gwl", r"A;P1;;;3;", "A;P1;;;4;", "line 7: moves 2 uL from P1 D1"),
        (
            "tecan-fluent",
            "02_fold.gwl",
            r"A;P1;;;1;",
            "A;P1;;;385;",
            "line 3: P1 A25 is off the plate",
        ),
        (
            "hamilton",
            "01_buffer.csv",
            r",5,1\r",
            ",49,1\r",
            r"02_fold.csv, line 2: .* overflows its 50",
        ),
        (
            "biomek",
            "02_fold.csv",
            r"P1,A1,.*\n",
            "",
            r"worklist.csv, step \d+: no robot file moves",
        ),
        ("biomek", "02_fold.csv", r"(P1,A1,.*\n)", r"\1\1", "line 2: moves .* more than once"),
        ("echo", "01_fold.csv", r",500\r", ",510\r", "line 2: .* not a multiple of 0.025"),
        ("echo", "01_fold.csv", r",500\r", ",400\r", "Shares may differ by 5%"),
        ("epmotion", "02_fold.csv", r"\n1,A1", "\n2,A1", "line 2: deck.csv has no rack 'source 2'"),
        ("generic", "02_fold.csv", r",2\n", ",nan\n", "line 2: 'nan' is not a volume"),
    ],
)
def test_faults_in_worklists(planned, tmp_path, model, name, pattern, replacement, message):
    run = planned(model, tmp_path)
    substitute(run / "robot" / name, pattern, replacement)
    assert re.search(message, problems_of(run))


def test_missing_files_and_tables_that_disagree(planned, tmp_path):
    run = planned("generic", tmp_path)
    first, second = read_rows(run / "pools.csv")[:2]
    (run / "robot" / "01_buffer.csv").unlink()
    edit(run / "sequencing" / "SampleSheet.csv", first["i7"], second["i7"])
    edit(run / "members.csv", "s1,P1,A1", "s9,P1,A1")
    edit(run / "worklist.csv", "P1,A1,", "P1,B1,")
    edit(run / "sequencing" / "index_primers.csv", "index1,A1", "index1,B1")
    edit(run / "deck.csv", ",P1,", ",P2,")
    problems = problems_of(run)
    for place in (
        "index_primers.csv, row 2",
        "deck.csv: was edited",
        "robot: lacks 01_buffer.csv",
        "SampleSheet.csv, line",
        "members.csv, row 2",
        "worklist.csv, pool",
    ):
        assert place in problems


def test_plan_refuses_to_write_a_schedule_that_fails_its_own_check(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "compgeno.robots.recipe._draws", lambda recipe, held_ul: [(key, 2.0) for key in held_ul]
    )
    with pytest.raises(CompgenoError, match=r"(?s)failed its own check.*Shares may differ"):
        compgeno.plan(manifest(200), tmp_path / "run", robot=RobotSettings())
    assert not (tmp_path / "run").exists()

"""Protocols, as Opentrons' own simulator runs them."""

import ast
import json
from collections import Counter

import pytest
from helpers import edit, manifest, needs_opentrons, read_rows, write

import compgeno
from compgeno import DesignSettings, RobotSettings
from compgeno.exporters.opentrons_reader import analyse

AWKWARD = ["=1+1", "007", '{0} "it\'s" \\ \u00e9\U0001f9ec']


def commands(path, **parameters):
    analysis = analyse(path, parameters)
    assert analysis["errors"] == []
    return analysis["commands"]


def strokes(log, kind):
    """(step, plate, well, uL) of every aspirate, or of every dispense."""
    plates, step, found = {}, None, []
    for command in log:
        params = command["params"]
        if command["commandType"] == "loadLabware":
            plates[command["result"]["labwareId"]] = params["displayName"]
        elif command["commandType"] == "comment" and params["message"].startswith("Step "):
            step = int(params["message"].split()[1])
        elif command["commandType"] == kind:
            found.append((step, plates[params["labwareId"]], params["wellName"], params["volume"]))
    return found


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """A deck so small that the fold takes several visits."""
    folder = tmp_path_factory.mktemp("ot2") / "run"
    robot = RobotSettings(deck_slots=4)
    compgeno.plan(manifest(200), folder, design=DesignSettings(weight=2), robot=robot)
    return folder


@needs_opentrons
@pytest.mark.parametrize(("model", "wells"), [("ot2", 96), ("flex", 384)])
def test_protocols_pass_the_simulator_and_build_the_pools(tmp_path, model, wells):
    table = manifest(wells * 3 if wells == 96 else 420, wells, gaps=0.3)
    table["plate"] = [AWKWARD[int(plate[1:]) - 1] for plate in table["plate"]]
    table.loc[5, "specimen_id"] = "NO READ"
    robot = RobotSettings(model=model, deck_slots=5)
    with pytest.warns(compgeno.CompgenoWarning):
        compgeno.plan(table, tmp_path, design=DesignSettings(weight=3), robot=robot)
    verification = compgeno.verify(tmp_path)
    assert (verification.problems, verification.unchecked) == ((), ())


@needs_opentrons
def test_stopping_and_resuming_builds_the_same_pools(small):
    path = small / "robot" / "02_fold.py"
    whole = commands(path)
    dispenses = strokes(whole, "dispense")
    assert any(command["commandType"] == "moveLabware" for command in whole)
    listed = {
        (int(r["step"]), r["destination_plate"], r["destination_well"], float(r["volume_ul"]))
        for r in read_rows(small / "worklist.csv")
    }
    assert set(dispenses) <= listed

    stop = len(dispenses) // 2 + 2  # after a plate swap, and between a step's two dispenses
    step = dispenses[stop][0]
    assert dispenses[stop - 1][0] == step
    resumed = commands(path, start_step=step, dispenses_done=1)
    assert dispenses[:stop] + strokes(resumed, "dispense") == dispenses
    assert strokes(resumed, "aspirate")[0][3] == 2 + 1
    loaded = {c["params"]["displayName"] for c in resumed if c["commandType"] == "loadLabware"}
    assert "P1" not in loaded


@needs_opentrons
def test_resuming_takes_a_tip_even_where_the_step_would_keep_one(small):
    log = commands(small / "robot" / "01_buffer.py", start_step=3)
    assert strokes(log, "dispense")[0][0] == 3
    assert Counter(command["commandType"] for command in log)["pickUpTip"] == 1


@needs_opentrons
def test_a_dry_run_moves_and_touches_no_liquid(small):
    kinds = Counter(
        c["commandType"] for c in commands(small / "robot" / "02_fold.py", dry_run=True)
    )
    assert kinds["moveToWell"] == 25 * 3
    assert kinds["loadLiquid"] == 200
    assert not kinds.keys() & {"aspirate", "dispense", "dropTipInPlace"}


@needs_opentrons
def test_custom_labware_is_embedded_and_edits_to_the_loop_are_caught(tmp_path):
    from opentrons_shared_data.labware import load_definition

    definition = load_definition("nest_96_wellplate_100ul_pcr_full_skirt", 1)
    definition["namespace"], definition["parameters"]["loadName"] = "custom_beta", "our_96_plate"
    custom = write(tmp_path / "ours.json", json.dumps(definition))
    robot = RobotSettings(model="flex", source_labware=str(custom))
    design = DesignSettings(windows=[8, 16])
    compgeno.plan(manifest(16), tmp_path / "run", design=design, robot=robot)
    custom.unlink()
    assert compgeno.verify(tmp_path / "run").ok

    fold = tmp_path / "run" / "robot" / "02_fold.py"
    edit(fold, "pipette.configure_for_volume(1)", "pass")
    edit(fold, "dispenses[len(skipped) :]", "dispenses[:1]")
    problems = "\n".join(compgeno.verify(tmp_path / "run").problems)
    assert "needs configure_for_volume" in problems
    assert "no robot file moves 2 uL from P1 A1" in problems


def test_protocols_import_only_opentrons_and_long_ones_are_split(tmp_path):
    compgeno.plan(manifest(2500), tmp_path)
    paths = sorted((tmp_path / "robot").iterdir())
    assert Counter(path.stem.split("_")[1] for path in paths)["fold"] > 1
    for path in paths:
        tree = ast.parse(path.read_text())
        imports = [
            ast.unparse(n) for n in ast.walk(tree) if isinstance(n, ast.Import | ast.ImportFrom)
        ]
        assert imports == ["from opentrons import protocol_api"]

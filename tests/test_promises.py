"""What was released keeps working: run folders, and the names that programs use."""

import dataclasses
import inspect
import json
import shutil

import pandas as pd
import pytest
from helpers import ROOT, edit, write

import compgeno
from compgeno.cli import compgeno as commands
from compgeno.errors import CompgenoError

DATA = ROOT / "tests" / "data"
FORMAT_1 = DATA / "format_1"


def test_a_run_folder_of_format_1_verifies_and_decodes(tmp_path):
    assert compgeno.verify(FORMAT_1 / "run").problems == ()
    calls = compgeno.decode(FORMAT_1 / "run", FORMAT_1 / "counts.csv", tmp_path).calls
    columns = ["specimen_id", "plate", "well", "locus", "allele"]
    truth = pd.read_csv(FORMAT_1 / "truth.csv", dtype=str)
    assert sorted(calls[columns].to_numpy().tolist()) == sorted(truth[columns].to_numpy().tolist())
    assert set(calls["call"]) == {"carrier"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"well": "B1"', '"well": "C1"', "was edited"),
        ('"format_version": 1', '"format_version": 2', "format 2, from a newer compgeno"),
        ('"pools": [', '"pools": ', "is damaged"),
    ],
)
def test_a_changed_screen_file_is_recognised(tmp_path, old, new, message):
    run = shutil.copytree(FORMAT_1 / "run", tmp_path / "run")
    edit(run / "screen.json", old, new)
    with pytest.raises(CompgenoError, match=f"screen.json: .*{message}"):
        compgeno.simulate(run)


def test_spacing_and_line_ends_of_a_screen_file_do_not_matter(tmp_path):
    content = json.loads((FORMAT_1 / "run" / "screen.json").read_text())
    write(
        tmp_path / "screen.json", json.dumps(content, indent=4).replace("\n", "\r\n"), "utf-8-sig"
    )
    assert compgeno.simulate(tmp_path).counts.equals(compgeno.simulate(FORMAT_1 / "run").counts)


def surface(folder):
    """Every public name, argument, attribute, flag and output column, as a line each."""
    for name in compgeno.__all__:
        thing = getattr(compgeno, name)
        yield name
        if not name.startswith("Compgeno"):
            signature = inspect.signature(thing)
            for index, parameter in enumerate(signature.parameters.values()):
                position = "" if parameter.kind == parameter.KEYWORD_ONLY else f" at {index}"
                yield f"{name}({parameter.name}{position})"
            if dataclasses.is_dataclass(returned := signature.return_annotation):
                yield from (f"{name}().{field.name}" for field in dataclasses.fields(returned))
    for name, command in commands.commands.items():
        yield from (f"compgeno {name} {flag}" for option in command.params for flag in option.opts)

    run = folder / "run"
    pools = compgeno.plan(FORMAT_1 / "manifest.csv", run, robot="generic").pools
    compgeno.decode(run, compgeno.simulate(run, folder / "simulate").counts, folder / "decode")
    compgeno.normalize(run, pools[["pool_id"]].assign(nM=5), folder / "normalize")
    compgeno.sweep(run, {"carriers": [1]}, folder / "sweep", screens=1)
    for path in sorted(folder.rglob("*.*")):
        name = path.relative_to(folder).as_posix()
        yield name
        if path.suffix == ".csv" and "SampleSheet" not in name:
            yield from (f"{name}: {column}" for column in pd.read_csv(path, nrows=0))


def test_the_public_surface_is_the_listed_one(tmp_path):
    """Lines are added to the list on purpose, and are never taken out."""
    assert set(surface(tmp_path)) == set((DATA / "surface.txt").read_text().splitlines())

"""Inputs for tests, made without compgeno."""

import csv
import importlib.util
import string
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "plates" / "examples"
needs_opentrons = pytest.mark.skipif(
    importlib.util.find_spec("opentrons") is None, reason="needs the opentrons extra"
)


def manifest(specimens, wells=96, gaps=0.0, seed=0):
    """Plates filled down their columns, with a share of the wells left empty at random."""
    rows = 8 if wells == 96 else 16
    table = pd.DataFrame(
        {
            "specimen_id": f"s{x + 1}",
            "plate": f"P{x // wells + 1}",
            "well": f"{string.ascii_uppercase[x % rows]}{x % wells // rows + 1}",
        }
        for x in range(specimens)
    )
    kept = np.random.default_rng(seed).random(specimens) >= gaps
    kept[[0, -1]] = True
    return table[kept].reset_index(drop=True)


def read_rows(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write(path, content, encoding="utf-8"):
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def edit(path, old, new):
    data = path.read_bytes()
    assert old.encode() in data
    path.write_bytes(data.replace(old.encode(), new.encode(), 1))


def snapshot(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def called(results, kinds=("carrier", "homozygous")):
    calls = results.calls[results.calls["call"].isin(kinds)]
    return set(zip(calls["specimen_id"], calls["locus"], calls["allele"], strict=True))


def truth_of(simulation):
    truth = simulation.truth
    return set(zip(truth["specimen_id"], truth["locus"], truth["allele"], strict=True))

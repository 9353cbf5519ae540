"""Writes the example protocols again. A test keeps them equal to today's output."""

import shutil
import tempfile
from pathlib import Path

import pandas as pd

import compgeno

HERE = Path(__file__).parent
SPECIMENS = 192


def write_examples(folder):
    """For the first two plates of the example manifest, at the default settings."""
    manifest = pd.read_csv(HERE.parent / "plates" / "examples" / "manifest.csv")[:SPECIMENS]
    for robot in ("ot2", "flex"):
        with tempfile.TemporaryDirectory() as run:
            compgeno.plan(manifest, run, robot=robot)
            shutil.rmtree(folder / robot, ignore_errors=True)
            shutil.copytree(Path(run, "robot"), folder / robot)


if __name__ == "__main__":
    write_examples(HERE)

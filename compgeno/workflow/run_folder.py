"""Opens a run folder, or a bare members table in its place."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from compgeno import limits
from compgeno.errors import CompgenoError, Problems
from compgeno.labware.wells import Well, natural_key
from compgeno.pooling.membership import Membership
from compgeno.screen import Screen
from compgeno.tables.cells import PathLike, Source, label_of
from compgeno.tables.reader import (
    PLATE,
    POOL,
    SPECIMEN,
    WELL,
    Column,
    Renames,
    read_rows,
    spreadsheet_form,
)
from compgeno.workflow.screen_file import FILE_NAME, load_screen

# "Sample" is the specimen here, though in counts it is the pool.
_POOL = Column(POOL.name, "pool poolname library libraryid")
_MEMBERS = (SPECIMEN, _POOL, PLATE.optional(), WELL.optional())


def screen_path(run: PathLike) -> Path:
    path = Path(run)
    if path.suffix == ".json":
        return path
    if not (path / FILE_NAME).is_file():
        fault = f"has no {FILE_NAME}" if path.is_dir() else "is not a folder"
        raise CompgenoError(f"{path}: {fault}. Name a run folder that `compgeno plan` wrote.")
    return path / FILE_NAME


def open_screen(run: PathLike) -> Screen:
    return load_screen(screen_path(run))


@dataclass(frozen=True, kw_only=True, eq=False)
class Pooling:
    """What simulating and decoding need of a run."""

    source: Source
    membership: Membership
    specimens: pd.DataFrame  # specimen_id, plate, well
    pools: pd.DataFrame  # pool_id, plate, well
    screen: Screen | None


def open_pooling(run: Source, renames: Renames | None = None) -> Pooling:
    if isinstance(run, pd.DataFrame) or not (Path(run).is_dir() or Path(run).suffix == ".json"):
        return _read_members(run, renames)
    screen = open_screen(run)
    return Pooling(
        source=screen_path(run),
        membership=screen.membership,
        specimens=screen.specimens_table(),
        pools=screen.pools_table()[["pool_id", "plate", "well"]],
        screen=screen,
    )


def _read_members(source: Source, renames: Renames | None) -> Pooling:
    problems = Problems()
    pairs: dict[tuple[str, str], int] = {}
    sites: dict[str, tuple[str, str]] = {}
    spellings: dict[str, str] = {}
    for row in read_rows(source, _MEMBERS, problems, renames):
        specimen, pool = row.name("specimen_id"), row.name("pool_id")
        if (specimen, pool) in pairs:
            row.complain(
                f"{specimen!r} is already in {pool!r}, on row {pairs[specimen, pool]}. Delete one."
            )
        pairs[specimen, pool] = row.table.sheet.numbers[row.index]
        if (twin := spellings.setdefault(spreadsheet_form(specimen), specimen)) != specimen:
            row.complain(
                f"IDs {specimen!r} and {twin!r} differ only in leading zeros. Correct one."
            )
        site = row.text("plate"), str(Well.parse(row.text("well")) or row.text("well"))
        if sites.setdefault(specimen, site) != site:
            # The wells may be the pools', in which case they say nothing of the specimen.
            sites[specimen] = "", ""
    problems.raise_if_any()
    if len(sites) > limits.MAX_SPECIMENS:
        raise CompgenoError(
            f"{label_of(source)}: has {len(sites):,} specimens, and the limit is "
            f"{limits.MAX_SPECIMENS:,}. Split the screen."
        )
    specimens, pools = (sorted(set(names), key=natural_key) for names in zip(*pairs, strict=True))
    specimen_index, pool_index = (
        {n: i for i, n in enumerate(names)} for names in (specimens, pools)
    )
    entries = np.array(sorted((specimen_index[s], pool_index[p]) for s, p in pairs))
    return Pooling(
        source=source,
        membership=Membership(
            specimen_ids=tuple(specimens),
            pool_ids=tuple(pools),
            specimens=entries[:, 0],
            pools=entries[:, 1],
        ),
        specimens=pd.DataFrame(
            [(name, *sites[name]) for name in specimens], columns=["specimen_id", "plate", "well"]
        ),
        pools=pd.DataFrame({"pool_id": pools, "plate": "", "well": ""}),
        screen=None,
    )

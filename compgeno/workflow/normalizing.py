"""From measured library concentrations to the worklist that combines each lane."""

from pathlib import Path

import pandas as pd

from compgeno.errors import require_range, some, warn
from compgeno.exporters.csv_worklists import generic_worklist
from compgeno.labware.wells import Site, Well
from compgeno.robots.schedule import Transfer
from compgeno.sequencing.concentrations import read_molarities
from compgeno.sequencing.loading import normalise
from compgeno.tables.cells import PathLike, Source
from compgeno.tables.output import new_folder
from compgeno.tables.reader import Renames
from compgeno.tables.writer import write_csv
from compgeno.workflow.run_folder import open_screen

_WARNINGS = {
    "not measured": "were not measured, and are left out",
    "too weak": "are too weak to use, and are left out. Make them again",
    "weak": "are weak, and will get fewer reads than their share",
    "dilute first": "are too strong to pipette. Dilute them by their factor before the worklist",
}


def normalize(
    run: PathLike,
    concentrations: Source,
    out: PathLike | None = None,
    *,
    fragment_length: float | None = None,
    min_ul: float = 1,
    max_ul: float = 15,
    min_nm: float = 0.5,
    columns: Renames | None = None,
    force: bool = False,
) -> pd.DataFrame:
    """How much of each library to take, so that its reads are in proportion to its pool's size.

    Args:
        run: A run folder.
        concentrations: `pool_id`, or `plate` and `well`; and `nM`, or `ng/uL` and `length_bp`.
        out: A folder for libraries.csv, which is the table returned, lanes.csv and worklist.csv.
        fragment_length: In base pairs, for rows without a `length_bp`.
        min_ul, max_ul: The least and the most to take of a library.
        min_nm: Below this a library is too weak to use.
        columns: The input file's own headers, by column name.
        force: Replace the files that compgeno wrote in an existing folder.
    """
    require_range("--fragment-length", fragment_length, 20, 10**5)
    require_range("--min-volume", min_ul, 0.01, 1000)
    require_range("--max-volume", max_ul, min_ul, 1000)
    require_range("--min-nm", min_nm, 0, 10**4)
    screen = open_screen(run)
    sites = {pool.pool_id: pool.site for pool in screen.pools}
    molarities = read_molarities(concentrations, sites, fragment_length, columns)
    rows, lanes = [], []
    transfers: list[Transfer] = []
    for lane in screen.lane_plan.lanes:
        pools = screen.pools_in(lane)
        measured = [molarities.get(pool.pool_id) for pool in pools]
        sizes = [pool.size for pool in pools]
        draws = normalise(sizes, measured, min_ul=min_ul, max_ul=max_ul, min_nm=min_nm)
        amounts = [
            d.volume_ul * (nm or 0) / d.dilution for d, nm in zip(draws, measured, strict=True)
        ]
        total_fmol, total_ul = sum(amounts), sum(draw.volume_ul for draw in draws)
        tube = Site(f"{screen.screen_id}-lane{lane.number}", Well(0, 0))
        for pool, nm, draw, fmol in zip(pools, measured, draws, amounts, strict=True):
            rows.append(
                {
                    "lane": lane.number,
                    "pool_id": pool.pool_id,
                    "plate": pool.site.plate,
                    "well": str(pool.site.well),
                    "nm": nm and round(nm, 3),
                    "status": draw.status,
                    "dilution": draw.dilution,
                    "volume_ul": draw.volume_ul,
                    "expected_reads": int(lane.reads * fmol / (total_fmol or 1)),
                }
            )
            if draw.volume_ul:
                transfers.append(Transfer(len(transfers) + 1, pool.site, tube, draw.volume_ul))
        lanes.append(
            {
                "lane": lane.number,
                "tube": tube.plate,
                "volume_ul": round(total_ul, 1),
                "nm": round(total_fmol / (total_ul or 1), 2),
                "loading_pm": screen.instrument.loading_pm,
                "phix_percent": round(screen.instrument.phix * 100, 1),
            }
        )
    libraries = pd.DataFrame(rows)
    for status, text in _WARNINGS.items():
        if names := libraries.loc[libraries["status"] == status, "pool_id"].tolist():
            warn(f"{len(names)} of the libraries {text}: {some(names)}.")
    if out is not None:
        with new_folder(Path(out), force=force, kind="libraries.csv") as draft:
            write_csv(draft / "libraries.csv", libraries)
            write_csv(draft / "lanes.csv", pd.DataFrame(lanes))
            (draft / "worklist.csv").write_bytes(generic_worklist(transfers))
    return libraries

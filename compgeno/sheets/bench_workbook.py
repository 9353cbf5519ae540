"""bench.xlsx: the sheets to fill in."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from compgeno.exporters.sequencing import loading_plan
from compgeno.labware.wells import ROW_NAMES, SHAPES, Well
from compgeno.sheets.bench import Bench, PlateMap
from compgeno.tables.writer import Worksheet, write_workbook

_SIGN_OFF = ("Done", "Initials", "Date")


def write_bench_workbook(path: Path, bench: Bench) -> None:
    screen = bench.screen
    summary = bench.summary() | {"Why this flow cell": screen.lane_plan.reason}
    libraries = loading_plan(screen)[["pool_id", "plate", "well", "lane", "volume_ul"]]
    sheets = [
        Worksheet(title="Summary", frame=pd.DataFrame(summary.items(), columns=["Item", "Value"])),
        _to_fill_in("Materials", bench.materials(), ("Lot", *_SIGN_OFF)),
        _to_fill_in("Robot", _visits(bench), _SIGN_OFF),
        _maps("Source plates", bench.source_maps()),
        _maps("Pool plates", bench.pool_maps()),
        _maps("Barcode plates", bench.barcode_maps()),
        Worksheet(title="Pools", frame=screen.pools_table()),
        _to_fill_in("Libraries", libraries, ("ng/uL", "length_bp", "nM")),
        _to_fill_in("Lanes", bench.lanes(), _SIGN_OFF),
    ]
    write_workbook(path, sheets, heading=f"Screen {screen.screen_id}")


def _to_fill_in(title: str, frame: pd.DataFrame, columns: tuple[str, ...]) -> Worksheet:
    return Worksheet(
        title=title, frame=frame.assign(**dict.fromkeys(columns, "")), to_fill_in=columns
    )


def _visits(bench: Bench) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "File": file,
            "First step": visit.first_step,
            "Last step": visit.last_step,
            "Minutes": visit.minutes,
            "Take off": "\n".join(f"{slot}: {plate}" for slot, plate in visit.take_off),
            "Put on": "\n".join(f"{slot}: {plate}" for slot, plate in visit.put_on),
        }
        for file, visits in bench.visits.items()
        for visit in visits
    )


def _maps(title: str, maps: Sequence[PlateMap]) -> Worksheet:
    """Stacked under one header of column numbers, with whole plates to a page."""
    rows, columns = SHAPES[max(plate.wells for plate in maps)]
    cells = [
        [plate.plate, ROW_NAMES[row], *(plate.cells.get(Well(row, c), "") for c in range(columns))]
        for plate in maps
        for row in range(rows)
    ]
    frame = pd.DataFrame(cells, columns=["Plate", "Row", *map(str, range(1, columns + 1))])
    return Worksheet(title=title, frame=frame, break_every=rows * (3 if rows == 8 else 1))

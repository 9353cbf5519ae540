"""Sample sheets, the loading plan, and the lists for ordering and adding index primers."""

from collections.abc import Sequence

import pandas as pd

from compgeno.dna import reverse_complement
from compgeno.robots.schedule import Transfer
from compgeno.screen import Screen
from compgeno.sequencing.barcodes import primers
from compgeno.sequencing.loading import equal_strength_volumes

PRIMER_UL = 2.5  # of a premixed pair
BCL_CONVERT_VERSION = "4.2.7"  # a required setting; on an instrument, it must name its own version


def sample_sheets(screen: Screen) -> dict[str, str]:
    """The text of each flow cell's sheet, by file name."""
    count = screen.lane_plan.flow_cells
    return {
        f"SampleSheet{f'_{cell:0{len(str(count))}}' if count > 1 else ''}.csv": _sheet(screen, cell)
        for cell in range(1, count + 1)
    }


def sample_rows(screen: Screen, flow_cell: int) -> list[dict[str, str]]:
    """The rows of a sheet's data section, under the v2 column names."""
    reverse = screen.sequencer.demultiplexer in screen.instrument.i5_reversed_for
    rows = []
    for lane in screen.lane_plan.lanes:
        for pool in screen.pools_in(lane) if lane.flow_cell == flow_cell else ():
            row = {
                "Lane": str(lane.position or ""),
                "Sample_ID": pool.pool_id,
                "Index": pool.barcode.i7,
                "Index2": reverse_complement(pool.barcode.i5) if reverse else pool.barcode.i5,
            }
            rows.append({column: value for column, value in row.items() if value})
    return rows


def _sheet(screen: Screen, flow_cell: int) -> str:
    rows, cycles = sample_rows(screen, flow_cell), screen.sequencer.read_length
    name = f"{screen.screen_id}-{flow_cell}"
    indexes = [len(rows[0][column]) for column in ("Index", "Index2") if column in rows[0]]
    header: Sequence[str] = list(rows[0])
    if screen.sequencer.demultiplexer == "bcl-convert":
        lines = ["[Header]", "FileFormatVersion,2", f"RunName,{name}", ""]
        lines += ["[Reads]", f"Read1Cycles,{cycles}", f"Read2Cycles,{cycles}"]
        lines += [f"Index{number}Cycles,{length}" for number, length in enumerate(indexes, 1)]
        lines += ["", "[BCLConvert_Settings]", f"SoftwareVersion,{BCL_CONVERT_VERSION}"]
        lines += ["", "[BCLConvert_Data]"]
    else:
        lines = ["[Header]", "IEMFileVersion,4", f"Experiment Name,{name}"]
        lines += ["Workflow,GenerateFASTQ", "Application,FASTQ Only", "Chemistry,Amplicon", ""]
        lines += ["[Reads]", str(cycles), str(cycles), "", "[Data]"]
        header = [column.replace("Index", "index") for column in header]
    lines += [",".join(header), *(",".join(row.values()) for row in rows)]
    return "".join(f"{line}\r\n" for line in lines)


def loading_plan(screen: Screen) -> pd.DataFrame:
    """A row for each pool. The volumes assume libraries of equal strength."""
    rows = []
    for lane in screen.lane_plan.lanes:
        pools = screen.pools_in(lane)
        sizes = [pool.size for pool in pools]
        specimens = sum(sizes)
        rows += [
            {
                "lane": lane.number,
                "flow_cell": lane.flow_cell,
                "flow_cell_lane": lane.position or "all",
                "pool_id": pool.pool_id,
                "plate": pool.site.plate,
                "well": str(pool.site.well),
                "size": pool.size,
                "volume_ul": volume_ul,
                "expected_reads": lane.reads * pool.size // specimens,
                "loading_pm": screen.instrument.loading_pm,
                "phix_percent": round(screen.instrument.phix * 100, 1),
            }
            for pool, volume_ul in zip(pools, equal_strength_volumes(sizes), strict=True)
        ]
    return pd.DataFrame(rows)


def primer_transfers(screen: Screen) -> list[Transfer]:
    pools = sorted(screen.pools, key=lambda pool: pool.barcode.site.plate)
    return [Transfer(n, pool.barcode.site, pool.site, PRIMER_UL) for n, pool in enumerate(pools, 1)]


def oligo_order(screen: Screen) -> pd.DataFrame:
    """The built-in barcodes that this screen uses. A well holds both primers of its barcode."""
    barcodes = sorted({pool.barcode for pool in screen.pools}, key=lambda barcode: barcode.name)
    return pd.DataFrame(
        {
            "plate": barcode.site.plate,
            "well": str(barcode.site.well),
            "name": f"{barcode.name}_{index}",
            "sequence": sequence,
        }
        for barcode in barcodes
        for index, sequence in primers(barcode).items()
    )

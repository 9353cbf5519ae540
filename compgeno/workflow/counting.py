"""From FASTQ to allele counts."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from compgeno.counts.counter import FATES, Counter
from compgeno.counts.demultiplex import Demultiplexer, Indexed
from compgeno.counts.fastq_files import find_libraries
from compgeno.counts.pool_names import PoolNames
from compgeno.counts.probes import make_probes
from compgeno.counts.reader import counts_table
from compgeno.errors import CompgenoError, require_range, some, warn
from compgeno.panel import read_panel
from compgeno.progress import Progress, silent
from compgeno.screen import Screen
from compgeno.tables.cells import PathLike, Source, label_of
from compgeno.tables.output import check_file, new_file
from compgeno.tables.reader import Renames
from compgeno.tables.writer import write_csv
from compgeno.workflow.knowledge import read_controls
from compgeno.workflow.run_folder import open_pooling

NO_POOL = "(no pool)"


@dataclass(frozen=True, kw_only=True, eq=False)
class Counting:
    """What `count` found.

    Attributes:
        counts: `pool_id,locus,allele,reads`, for the pools that were in the input.
        tally: For each pool, how many reads or pairs were `counted`, and how many were left out as
            `low_quality`, `ambiguous` or `no_allele`.
    """

    counts: pd.DataFrame
    tally: pd.DataFrame


def count(
    run: Source,
    fastq: PathLike | Sequence[PathLike],
    out: PathLike | None = None,
    *,
    panel: Source | None = None,
    controls: Source | None = None,
    min_quality: int = 20,
    flow_cell: int | None = None,
    columns: Renames | None = None,
    jobs: int | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> Counting:
    """Counts each allele's reads in each pool, without an aligner.

    Args:
        run: A run folder; or, for files that are named after their pools, a members table.
        fastq: Files or folders.
        out: A CSV file for the counts. The tally is written beside it, as NAME.tally.txt.
        panel: In place of the run's own.
        controls: A table whose `pool_id` names control libraries to count as well.
        min_quality: The least Phred score at the bases that tell the alleles apart.
        flow_cell: For undemultiplexed reads of a screen on several flow cells: which one.
        columns: The input files' own headers, by column name.
        jobs: Threads to use. By default, one for each core.
        force: Replace an existing file.
    """
    require_range("--min-quality", min_quality, 0, 60)
    require_range("--jobs", jobs, 1, 1024)
    targets = [] if out is None else [Path(out), Path(out).parent / f"{Path(out).stem}.tally.txt"]
    for target in targets:
        check_file(target, force=force)
    pooling = open_pooling(run, columns)
    screen, pool_ids = pooling.screen, list(pooling.membership.pool_ids)
    if controls is not None:
        pool_ids += dict.fromkeys(name for name, *_ in read_controls(controls, pool_ids, columns))
    loci = read_panel(panel, columns) if panel is not None else screen.panel if screen else ()
    if not loci:
        raise CompgenoError("This run was planned without a panel. Give one with --panel.")
    probes = make_probes(loci, "the run's panel" if panel is None else label_of(panel))
    paths = [Path(path) for path in ([fastq] if isinstance(fastq, str | os.PathLike) else fastq)]
    libraries = find_libraries(paths, PoolNames(pool_ids))
    unsorted = libraries[0].pool is None
    demultiplexer = _demultiplexer(screen, flow_cell, libraries[0].paths[0]) if unsorted else None

    counter = Counter(probes, len(pool_ids), min_quality=min_quality, demultiplexer=demultiplexer)
    found = counter.run(libraries, jobs or os.cpu_count() or 1, progress)
    present = np.flatnonzero(found.fates[:-1].any(axis=1))
    if not found.alleles[:-1].any():
        lacking = "one of the panel's alleles" if len(present) else "a barcode of this screen"
        raise CompgenoError(
            f"{some(paths)}: of {found.fates.sum():,} reads, none could be counted, for lack of "
            f"{lacking}. Check that the reads, the run and the panel belong together."
        )
    ends = np.cumsum([len(locus.alleles) for locus in loci])[:-1]
    counted = [
        locus.with_reads(reads)
        for locus, reads in zip(loci, np.split(found.alleles[present], ends, axis=1), strict=True)
    ]
    if absent := [name for index, name in enumerate(pool_ids) if index not in present]:
        warn(f"{len(absent)} of {len(pool_ids)} pools have no reads here: {some(absent)}.")
    if silent_loci := [locus.name for locus in counted if not locus.reads.any()]:
        warn(f"No read matched {some(silent_loci)}. Check their sequences in the panel.")
    tally = pd.DataFrame(found.fates, columns=list(FATES))
    tally.insert(0, "pool_id", [*pool_ids, NO_POOL])
    counting = Counting(
        counts=counts_table(counted, [pool_ids[index] for index in present]),
        tally=tally.iloc[np.flatnonzero(found.fates.any(axis=1))].reset_index(drop=True),
    )
    if targets:
        with (
            new_file(targets[0], force=force) as counts,
            new_file(targets[1], force=force) as fates,
        ):
            write_csv(counts, counting.counts)
            write_csv(fates, counting.tally)
    return counting


def _demultiplexer(screen: Screen | None, flow_cell: int | None, path: Path) -> Demultiplexer:
    if screen is None:
        raise CompgenoError(
            f"{path}: is not named after a pool, and a members table has no barcodes to sort its "
            "reads by. Name each file <pool_id>_S1_L001_R1_001.fastq.gz."
        )
    plan = screen.lane_plan
    if flow_cell is None and plan.flow_cells > 1:
        raise CompgenoError(
            f"{path}: is not demultiplexed, and this screen's {plan.flow_cells} flow cells reuse "
            "barcodes. Count each by itself, with --flow-cell 1 and so on."
        )
    require_range("--flow-cell", flow_cell, 1, plan.flow_cells)
    return Demultiplexer(
        [
            Indexed(pool=index, i7=pool.barcode.i7, i5=pool.barcode.i5, lane=lane.position)
            for index, pool in enumerate(screen.pools)
            if (lane := plan.lanes[pool.lane - 1]).flow_cell == (flow_cell or 1)
        ]
    )

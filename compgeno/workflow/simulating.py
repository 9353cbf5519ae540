"""Synthetic counts and reads for a run, with the truth behind them."""

import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from compgeno.arrays import Ints
from compgeno.counts.reader import counts_table
from compgeno.errors import CompgenoError, require_range
from compgeno.panel import Allele, Locus, Panel, read_panel
from compgeno.progress import Progress, silent
from compgeno.sequencing.instruments import DEFAULT_READS_PER_POOL
from compgeno.simulation.channel import Bench, NoiseSettings, draw_by_rate, draw_exactly
from compgeno.simulation.reads import Amplicons
from compgeno.tables.cells import PathLike, Source
from compgeno.tables.output import check_folder, new_folder
from compgeno.tables.writer import write_csv, write_text
from compgeno.version import VERSION
from compgeno.workflow.knowledge import KnowledgeBase
from compgeno.workflow.run_folder import Pooling, open_pooling

DEFAULT_CARRIERS = 4  # on average, for an allele without a rate


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation:
    """What `simulate` made.

    Attributes:
        counts: `pool_id,locus,allele,reads`.
        truth: `specimen_id,plate,well,locus,allele,copies`, for every carrier.
    """

    counts: pd.DataFrame
    truth: pd.DataFrame


def simulate(
    run: Source,
    out: PathLike | None = None,
    *,
    panel: Source | None = None,
    loci: int | None = None,
    carriers: int | None = None,
    carrier_rate: float | None = None,
    reads_per_pool: int | None = None,
    noise: NoiseSettings | None = None,
    confusion: Source | None = None,
    fastq: bool = False,
    seed: int = 0,
    force: bool = False,
    progress: Progress = silent,
) -> Simulation:
    """Draws genotypes, and the reads that the run's pools would give.

    Args:
        run: A run folder, or a members table of any design.
        out: A folder for counts.csv and truth.csv, if they are to be written.
        panel: In place of the run's own.
        loci: So many made-up loci, in place of a panel.
        carriers: Exactly so many heterozygotes for each risk allele.
        carrier_rate: For every risk allele, in place of the panel's rates. An allele with neither
            has about four carriers.
        reads_per_pool: At each locus. By default, what the run was planned for.
        noise: By default, bench noise.
        confusion: Error rates, `locus,allele,read_as,probability`, in place of the noise's.
        fastq: Also write the reads, as BCL Convert would, into `out`/fastq.
        seed: The same seed gives the same result.
        force: Replace the files that compgeno wrote in an existing folder.
    """
    require_range("--loci", loci, 1, 10**4)
    require_range("--carrier-rate, as a fraction,", carrier_rate, 0, 1)
    require_range("--reads", reads_per_pool, 1, 10**8)
    require_range("--seed", seed, 0, 2**63)
    if carriers is not None and carrier_rate is not None:
        raise CompgenoError("Give --carriers or --carrier-rate, and not both.")
    if out is not None:
        check_folder(Path(out), force=force)
    elif fastq:
        raise CompgenoError("Reads need a folder to be written to. Give `out`.")
    pooling, rng, noise = open_pooling(run), np.random.default_rng(seed), noise or NoiseSettings()
    membership, specimens = pooling.membership, len(pooling.specimens)
    its_panel = read_panel(panel) if panel is not None else _panel_for(pooling, loci, rng)
    reads = reads_per_pool or planned_reads(pooling)

    blanks = [locus.with_reads(np.zeros(0, int)) for locus in its_panel]
    knowledge = KnowledgeBase(blanks, None)
    if confusion is not None:
        knowledge.add_confusion(confusion)
    bench, counts, truths = Bench(membership, noise, rng), [], []
    for locus in its_panel:
        copies = _draw(rng, specimens, locus, carriers, carrier_rate)
        matrix = knowledge.by_locus[locus.name].confusion
        counts.append(locus.with_reads(bench.sequence(copies, reads, matrix)))
        for allele, row in zip(locus.alleles[1:], copies, strict=True):
            carrying = pooling.specimens[row > 0]
            truths.append(
                carrying.assign(locus=locus.name, allele=allele.name, copies=row[row > 0])
            )
    simulation = Simulation(
        counts=counts_table(counts, membership.pool_ids), truth=pd.concat(truths, ignore_index=True)
    )
    if out is None:
        return simulation

    settings = {
        "seed": seed,
        "carriers": carriers,
        "carrier_rate": carrier_rate,
        "reads_per_pool": reads,
    }
    provenance = {"compgeno_version": VERSION, "settings": settings | asdict(noise)}
    with new_folder(Path(out), force=force, kind="truth.csv") as draft:
        write_csv(draft / "counts.csv", simulation.counts)
        write_csv(draft / "truth.csv", simulation.truth)
        write_text(draft / "provenance.json", json.dumps(provenance, indent=2) + "\n")
        if fastq:
            write_csv(draft / "panel.csv", _panel_table(its_panel))
            all_reads = np.hstack([locus.reads for locus in counts])
            _write_reads(draft / "fastq", pooling, Amplicons(its_panel, rng), all_reads, progress)
    return simulation


def planned_reads(pooling: Pooling) -> int:
    planned = pooling.screen.sequencer.reads_per_pool if pooling.screen else None
    return planned or DEFAULT_READS_PER_POOL


def _panel_for(pooling: Pooling, loci: int | None, rng: np.random.Generator) -> Panel:
    if loci is None and pooling.screen and pooling.screen.panel:
        return pooling.screen.panel
    count = loci or (pooling.screen.sequencer.loci if pooling.screen else None) or 1
    panel = []
    for number in range(1, count + 1):
        left, right = ("".join(rng.choice(list("ACGT"), 20)) for _ in range(2))
        alleles = (
            Allele(name=name, sequence=left + base + right)
            for name, base in (("ref", "C"), ("alt", "T"))
        )
        panel.append(Locus(name=f"locus{number}", alleles=tuple(alleles)))
    return tuple(panel)


def _draw(
    rng: np.random.Generator, specimens: int, locus: Locus, carriers: int | None, rate: float | None
) -> Ints:
    if carriers is not None:
        return draw_exactly(rng, specimens, carriers, len(locus.alleles) - 1)
    stated = [allele.carrier_rate if rate is None else rate for allele in locus.alleles[1:]]
    usual = min(DEFAULT_CARRIERS / specimens, 0.05)
    return draw_by_rate(rng, specimens, np.array([usual if r is None else r for r in stated]))


def _panel_table(panel: Panel) -> pd.DataFrame:
    rows = [
        (locus.name, allele.name, allele.sequence) for locus in panel for allele in locus.alleles
    ]
    return pd.DataFrame(rows, columns=["locus", "allele", "sequence"])


def _write_reads(
    folder: Path, pooling: Pooling, amplicons: Amplicons, reads: Ints, progress: Progress
) -> None:
    folder.mkdir()
    screen, pool_ids = pooling.screen, pooling.membership.pool_ids
    for index, pool_id in enumerate(pool_ids):
        if not re.fullmatch(r"[\w-][\w.-]*", pool_id):
            raise CompgenoError(
                f"Pool {pool_id!r} cannot name a file. Use letters, digits, - and _."
            )
        lane, indexes = 1, str(index + 1)
        if screen:
            pool = screen.pools[index]
            lane = screen.lane_plan.lanes[pool.lane - 1].position or 1
            indexes = f"{pool.barcode.i7}+{pool.barcode.i5}".rstrip("+")
        paths = [
            folder / f"{pool_id}_S{index + 1}_L{lane:03}_R{mate}_001.fastq.gz" for mate in (1, 2)
        ]
        amplicons.write(paths, reads[index], lane=lane, indexes=indexes)
        progress("Writing reads", index + 1, len(pool_ids))

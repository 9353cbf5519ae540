"""Reads and sums any mix of count files."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from compgeno.counts.count_tables import read_count_table
from compgeno.counts.pool_names import PoolNames
from compgeno.counts.tally import Tally
from compgeno.counts.vcf import RECIPE, is_vcf, read_vcf
from compgeno.errors import CompgenoError, Problems, some, warn
from compgeno.labware.wells import natural_key
from compgeno.pooling.pool_counts import LocusCounts
from compgeno.tables.cells import Source, label_of
from compgeno.tables.output import source_checksum
from compgeno.tables.reader import Renames

DEPTH_CAPS = {250: "bcftools mpileup", 8000: "samtools mpileup"}


def read_counts(
    sources: Sequence[Source],
    pool_ids: Sequence[str],
    renames: Renames | None = None,
    *,
    largest_pool: int = 1000,
) -> list[LocusCounts]:
    """The loci, in order of position where they have one, and otherwise of name."""
    pools, problems = PoolNames(pool_ids), Problems()
    total = Tally(pools, problems)
    seen: dict[tuple[str, int | None], str] = {}
    for source in sources:
        label, tally = label_of(source), Tally(pools, problems)
        if not isinstance(source, pd.DataFrame) and is_vcf(Path(source)):
            read_vcf(Path(source), tally)
        else:
            read_count_table(source, tally, renames or {})
        # Files named after their pools may well be alike, as when two pools gave no reads.
        identity = source_checksum(source), pools.find(label)
        if identity in seen:
            raise CompgenoError(
                f"{label}: has the same content as {seen[identity]}, and its reads would count "
                "twice. Give it once."
            )
        seen[identity] = label
        total.add(tally, label, copy_share=0.5 / largest_pool)
    problems.raise_if_any()
    loci = total.finish()
    labels = some([label_of(source) for source in sources])
    if not loci:
        raise CompgenoError(f"{labels or 'The list of files'}: holds no counts. Check its source.")
    _warn_if_capped(loci, labels)
    return sorted(loci, key=_along_genome)


def count_files(sources: Sequence[Source]) -> list[Source]:
    """A folder stands for the files in it."""
    files: list[Source] = []
    for source in sources:
        if not isinstance(source, pd.DataFrame) and Path(source).is_dir():
            files += [p for p in sorted(Path(source).glob("[!.]*")) if p.is_file()]
        else:
            files.append(source)
    return files


def _along_genome(locus: LocusCounts) -> tuple[object, ...]:
    position = locus.position
    where = (0, natural_key(position.chrom), position.pos) if position else (1,)
    return *where, natural_key(locus.name)


def _warn_if_capped(loci: Sequence[LocusCounts], labels: str) -> None:
    depths = np.concatenate([locus.reads.sum(axis=1) for locus in loci])
    depths = depths[depths > 0]
    for cap, tool in DEPTH_CAPS.items():
        if len(depths) and depths.max() <= 1.1 * cap and np.mean(depths >= 0.85 * cap) > 0.3:
            warn(
                f"{labels}: depth looks capped at {cap:,}, which is the default of {tool} and "
                f"throws away pooled signal. If so, count again with: {RECIPE}"
            )


def counts_table(loci: Sequence[LocusCounts], pool_ids: Sequence[str]) -> pd.DataFrame:
    """The long form, with its zeros written out."""
    keys = [(locus.name, allele) for locus in loci for allele in locus.alleles]
    names, alleles = (np.array(column, dtype=object) for column in zip(*keys, strict=True))
    return pd.DataFrame(
        {
            "pool_id": np.repeat(np.array(pool_ids, dtype=object), len(keys)),
            "locus": np.tile(names, len(pool_ids)),
            "allele": np.tile(alleles, len(pool_ids)),
            "reads": np.hstack([locus.reads for locus in loci]).ravel(),
        }
    )

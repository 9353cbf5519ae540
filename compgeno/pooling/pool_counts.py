"""Reads of each allele in each pool: what readers and the simulator make, and the decoder takes."""

from collections.abc import Sequence
from dataclasses import dataclass

from compgeno.arrays import Ints

REFERENCE_NAMES = ("ref", "wt")


@dataclass(frozen=True, kw_only=True)
class Position:
    """Where a locus lies, for a VCF."""

    chrom: str
    pos: int


@dataclass(frozen=True, kw_only=True, eq=False)
class LocusCounts:
    name: str
    alleles: tuple[str, ...]  # the reference first, then at least one risk allele
    reads: Ints  # (pools, alleles). A pool without reads is missing data.
    position: Position | None = None
    variants: tuple[tuple[str, str], ...] = ()  # REF and ALT of each risk allele, as far as known
    uncounted: frozenset[str] = frozenset()  # alleles whose zeros are missing data


def named_reference(alleles: Sequence[str]) -> str | None:
    return next((allele for allele in alleles if allele.casefold() in REFERENCE_NAMES), None)

"""The panel: the loci that are screened, and the sequence of each allele."""

from dataclasses import dataclass

from compgeno.arrays import Ints
from compgeno.dna import is_dna
from compgeno.errors import Problems
from compgeno.pooling.pool_counts import LocusCounts, Position, named_reference
from compgeno.tables.cells import Source
from compgeno.tables.reader import ALLELE, LOCUS, Column, Renames, Row, read_rows

CHROM = Column("chrom", "chr chromosome contig", required=False)
POS = Column("pos", "position", required=False)
_SEQUENCE = Column("sequence", "seq allelesequence")
_RATE = Column("carrier_rate", "rate carrierfrequency carrierfreq", required=False)


@dataclass(frozen=True, kw_only=True)
class Allele:
    name: str
    sequence: str
    carrier_rate: float | None = None


@dataclass(frozen=True, kw_only=True)
class Locus:
    name: str
    alleles: tuple[Allele, ...]  # the reference first
    position: Position | None = None

    def with_reads(self, reads: Ints) -> LocusCounts:
        alleles = tuple(allele.name for allele in self.alleles)
        return LocusCounts(name=self.name, alleles=alleles, reads=reads)


Panel = tuple[Locus, ...]


def highest_rate(panel: Panel) -> float | None:
    """Each allele is decoded by itself, so the commonest one sizes the screen."""
    rates = [allele.carrier_rate for locus in panel for allele in locus.alleles[1:]]
    return max(filter(None, rates), default=None)


def read_panel(source: Source, renames: Renames | None = None) -> Panel:
    problems = Problems()
    rows: dict[str, list[Row]] = {}
    for row in read_rows(source, (LOCUS, ALLELE, _SEQUENCE, _RATE, CHROM, POS), problems, renames):
        rows.setdefault(row.name("locus"), []).append(row)
    panel = tuple(_locus(name, its_rows) for name, its_rows in rows.items())
    problems.raise_if_any()
    return panel


def position_in(row: Row) -> Position | None:
    pos = row.count("pos") if row.text("chrom") else None
    return Position(chrom=row.text("chrom"), pos=pos) if pos else None


def _locus(name: str, rows: list[Row]) -> Locus:
    alleles: dict[str, Allele] = {}
    for row in rows:
        allele = Allele(
            name=row.name("allele"),
            sequence="".join(row.text("sequence").split()).upper(),
            carrier_rate=row.number("carrier_rate", high=1),
        )
        if allele.name in alleles:
            row.complain(f"allele {allele.name!r} of {name!r} is repeated. List it once.")
        if not is_dna(allele.sequence):
            row.complain(f"{row.text('sequence')[:40]!r} is not DNA. Use only A, C, G and T.")
        alleles[allele.name] = allele
    if len(rows) < 2 and name:
        rows[0].complain(f"locus {name!r} has one allele. List both 'ref' and a risk allele.")
    unrated = (allele.name for allele in alleles.values() if not allele.carrier_rate)
    reference = named_reference(list(alleles)) or next(unrated, next(iter(alleles)))
    return Locus(
        name=name,
        alleles=(alleles.pop(reference), *alleles.values()),
        position=next(filter(None, map(position_in, rows)), None),
    )

"""Reads what is known before decoding: genotypes, priors, confusion rates and control pools."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compgeno.arrays import Floats
from compgeno.decoding.settings import DOUBLE_SHARE, Knowledge
from compgeno.errors import Problems, did_you_mean, warn
from compgeno.panel import Panel
from compgeno.pooling.pool_counts import LocusCounts, named_reference
from compgeno.tables.cells import Source
from compgeno.tables.reader import (
    ALLELE,
    LOCUS,
    POOL,
    SPECIMEN,
    Column,
    Renames,
    Row,
    read_rows,
    spreadsheet_form,
    squash,
)

_GENOTYPE = Column("genotype", "copies gt", required=False)
_PRIOR = Column("prior", "priorprobability", required=False)
_COPIES = {
    word: copies
    for copies, words in enumerate(
        (
            "0 00 ref homref wt wildtype negative noncarrier cleared normal",
            "1 01 10 het heterozygous carrier",
            "2 11 hom homalt homozygous affected",
        )
    )
    for word in words.split()
}
_MIN_DIAGONAL = 0.5

Controls = list[tuple[str, str, str, Row]]  # pool, locus ("" for all), allele ("" for reference)


class KnowledgeBase:
    def __init__(self, loci: Sequence[LocusCounts], renames: Renames | None) -> None:
        self.loci = {locus.name: locus for locus in loci}
        self.by_locus = {name: Knowledge() for name in self.loci}
        self.renames = renames

    def add_rates(self, panel: Panel) -> None:
        for locus in (locus for locus in panel if locus.name in self.loci):
            risks = self.loci[locus.name].alleles[1:]
            for allele in locus.alleles:
                if allele.carrier_rate and allele.name in risks:
                    self.by_locus[locus.name].carrier_rates[risks.index(allele.name)] = (
                        allele.carrier_rate
                    )

    def add_genotypes(self, source: Source, specimen_ids: Sequence[str]) -> None:
        """A row with neither a genotype nor a prior is a retest that is still to be done."""
        problems = Problems()
        specimens = {name: index for index, name in enumerate(specimen_ids)}
        columns = (SPECIMEN, LOCUS, ALLELE.optional(), _GENOTYPE, _PRIOR)
        rows = read_rows(source, columns, problems, self.renames)
        table = rows[0].table
        if "genotype" not in table and "prior" not in table:
            problems.add(table.sheet.place(table.header_row), "add a genotype or a prior column.")
        for row in rows:
            if (belief := _belief(row)) is None:
                continue
            specimen, locus = _specimen(row, specimens), self._locus(row)
            if specimen is None or locus is None:
                continue
            genotypes = self.by_locus[locus.name].genotypes
            for risk in _risk_alleles(row, locus, none_carried=belief[0] == 1):
                if genotypes.setdefault((risk, specimen), belief) != belief:
                    row.complain("contradicts an earlier row on this specimen. Delete one.")
            beliefs = [genotypes.get((risk, specimen), ()) for risk in range(len(locus.alleles))]
            if sum(belief.index(1) for belief in beliefs if 1 in belief) > 2:
                row.complain("gives this specimen more than two copies at the locus. Correct it.")
        problems.raise_if_any()
        if not any(knowledge.genotypes for knowledge in self.by_locus.values()):
            warn(f"{table.sheet.label}: no genotype or prior is filled in, so it changes nothing.")

    def add_confusion(self, source: Source) -> None:
        """Pairs that are left out are never confused; the diagonal is what remains."""
        problems = Problems()
        columns = (LOCUS, ALLELE, Column("read_as"), Column("probability", "rate"))
        matrices: dict[str, Floats] = {}
        for row in read_rows(source, columns, problems, self.renames):
            if (locus := self._locus(row)) is None:
                continue
            truly, read_as = (_allele(row, locus, row.name(c)) for c in ("allele", "read_as"))
            probability = row.number("probability", high=1) if row.name("probability") else None
            matrix = matrices.setdefault(locus.name, np.eye(len(locus.alleles)))
            if truly is not None and read_as is not None and probability and truly != read_as:
                matrix[truly, truly] += matrix[truly, read_as] - probability
                matrix[truly, read_as] = probability
                if matrix[truly, truly] < _MIN_DIAGONAL:
                    row.complain("has this allele misread more often than not. Give fractions.")
        problems.raise_if_any()
        for name, matrix in matrices.items():
            self.by_locus[name] = replace(self.by_locus[name], confusion=matrix)

    def add_controls(
        self, controls: Controls, pool_ids: Sequence[str], counts: Sequence[LocusCounts]
    ) -> None:
        """`counts` are of the control pools. Each is pure DNA of one allele at its loci."""
        seen = {locus.name: np.zeros((len(locus.alleles),) * 2) for locus in counts}
        reads = {locus.name: locus.reads for locus in counts}
        for pool_id, name, allele, row in controls:
            named = [self._locus(row)] if name else [self.loci[n] for n in seen]
            for locus in (locus for locus in named if locus and locus.name in seen):
                truly = _allele(row, locus, allele) if allele else 0
                its_reads = reads[locus.name][pool_ids.index(pool_id)]
                if truly is not None and its_reads[truly] < _MIN_DIAGONAL * its_reads.sum():
                    row.complain(f"most reads at {locus.name} are not of this allele. Check it.")
                elif truly is not None:
                    seen[locus.name][truly] += its_reads
        if not any(tally[0].any() for tally in seen.values()):
            controls[0][3].complain("no control pool of the reference has reads. Check the IDs.")
        controls[0][3].table.problems.raise_if_any()
        for name, tally in seen.items():
            if tally[0].any():
                self.by_locus[name] = replace(self.by_locus[name], confusion=_confusion(tally))

    def _locus(self, row: Row) -> LocusCounts | None:
        name = row.text("locus")
        if name not in self.loci:
            row.complain(f"locus {name!r} is not in the counts.{did_you_mean(name, self.loci)}")
        return self.loci.get(name)


def read_controls(source: Source, members: Sequence[str], renames: Renames | None) -> Controls:
    problems = Problems()
    rows = read_rows(source, (POOL, LOCUS.optional(), ALLELE.optional()), problems, renames)
    for row in rows:
        if row.name("pool_id") in members:
            row.complain(f"{row.text('pool_id')} is a pool of specimens. Name a control library.")
    problems.raise_if_any()
    return [(row.text("pool_id"), row.text("locus"), row.text("allele"), row) for row in rows]


def _confusion(tally: Floats) -> Floats:
    """An allele without a control is read as the reference as often as the reverse happens."""
    matrix: Floats = (tally + 0.5) / (tally + 0.5).sum(axis=1, keepdims=True)
    for allele in np.flatnonzero(~tally.any(axis=1)).tolist():
        matrix[allele] = matrix[0]
        matrix[allele, [0, allele]] = matrix[0, [allele, 0]]
    return matrix


def _belief(row: Row) -> tuple[float, float, float] | None:
    if text := row.text("genotype"):
        copies = _COPIES.get(squash(text.removesuffix(".0"))) if text[0] != "-" else None
        if copies is None or "." in text.removesuffix(".0"):
            row.complain(f"{text!r} is not a genotype. Write 0, 1 or 2 copies, or leave it empty.")
            return None
        return copies == 0, copies == 1, copies == 2
    prior = row.number("prior", high=1)
    if prior is None:
        return None
    prior = min(max(prior, 1e-6), 1 - 1e-6)  # a prior, however strong, is not a test result
    return 1 - prior, prior * (1 - DOUBLE_SHARE), prior * DOUBLE_SHARE


def _specimen(row: Row, specimens: dict[str, int]) -> int | None:
    name = row.text("specimen_id")
    if name not in specimens:
        twin = next((s for s in specimens if spreadsheet_form(s) == spreadsheet_form(name)), None)
        hint = f" It matches {twin!r} only without leading zeros; restore them." if twin else ""
        row.complain(f"specimen {name!r} is not in this screen.{hint or ' Check the ID.'}")
    return specimens.get(name)


def _allele(row: Row, locus: LocusCounts, name: str) -> int | None:
    if name in locus.alleles:
        return locus.alleles.index(name)
    if named_reference([name]):
        return 0
    row.complain(f"{locus.name} has no allele {name!r}. Use one of: {', '.join(locus.alleles)}.")
    return None


def _risk_alleles(row: Row, locus: LocusCounts, *, none_carried: bool) -> Sequence[int]:
    if not row.text("allele") and (none_carried or len(locus.alleles) == 2):
        return range(len(locus.alleles) - 1)
    allele = _allele(row, locus, row.text("allele"))
    if allele == 0:
        row.complain("names the reference. Name the risk allele, with its copies as the genotype.")
    return [allele - 1] if allele else []

"""Collects counts from files, tells a missing count from a zero, and sums the files."""

import re
import unicodedata
from dataclasses import dataclass, field

import numpy as np

from compgeno import limits
from compgeno.arrays import Bools, Ints
from compgeno.counts.pool_names import PoolNames
from compgeno.dna import is_dna
from compgeno.errors import MAX_PROBLEMS_SHOWN, CompgenoError, Problems
from compgeno.pooling.pool_counts import LocusCounts, Position, named_reference

ABSENT = -1
REFERENCE = "ref"
NO_RISK_ALLELE = "other"  # stands in where only the reference was seen, so that depth is checked
_SPARSE_SHARE = 0.1
_MANY_READS = 1000  # too many to agree in every pool by chance


@dataclass
class LocusTally:
    reads: dict[str, Ints] = field(default_factory=dict)  # by allele key, for each pool
    position: Position | None = None
    reference: str | None = None  # its bases, where the file states them
    names: dict[str, str] = field(default_factory=dict)  # by key, where the two differ
    variants: dict[str, tuple[str, str]] = field(default_factory=dict)  # a VCF's REF and ALT

    def reference_key(self) -> str:
        if self.reference in self.reads and REFERENCE not in self.reads:
            return self.reference
        keys = sorted(self.reads)
        return named_reference(keys) or max(keys, key=lambda k: self.reads[k].clip(0).sum())

    def variant_key(self, ref: str, alt: str) -> str:
        """The same for a variant however its record pads it. A substitution's is its base."""
        name = alt
        while min(len(ref), len(alt)) > 1 and ref[-1] == alt[-1]:
            ref, alt = ref[:-1], alt[:-1]
        key = alt if len(ref) == len(alt) == 1 else f"{ref}>{alt}"
        self.names.setdefault(key, key if len(key) == 1 else name)
        self.variants[key] = ref, alt
        return key


class Tally:
    """The counts of one file, or of several."""

    def __init__(self, pools: PoolNames, problems: Problems) -> None:
        self.pools, self.problems = pools, problems
        self.loci: dict[str, LocusTally] = {}
        self._unknown: set[str] = set()
        self._alleles = 0

    def pool(self, name: str, place: str) -> int | None:
        index = self.pools.find(name)
        if index is None and name not in self._unknown:
            self._unknown.add(name)
            if not name.startswith("Undetermined"):  # a demultiplexer's leftovers
                explain = len(self._unknown) <= MAX_PROBLEMS_SHOWN  # finding a close match is slow
                self.problems.add(place, self.pools.explain(name) if explain else name)
        return index

    def locus(self, name: str) -> LocusTally:
        if name not in self.loci:
            self.loci[name] = LocusTally()
        return self.loci[name]

    def reads(self, locus: LocusTally, key: str, place: str) -> Ints:
        if key not in locus.reads:
            if twins := [k for k in locus.reads if _spelling(k) == _spelling(key)]:
                self.problems.add(
                    place, f"alleles {twins[0]!r} and {key!r} look like one. Spell it one way."
                )
            self._alleles += 1
            if self._alleles * len(self.pools.pool_ids) > limits.MAX_COUNT_CELLS:
                raise CompgenoError(
                    f"{place}: more than the limit of {limits.MAX_COUNT_CELLS:,} pools x alleles. "
                    "Decode the loci in several sets."
                )
            locus.reads[key] = np.full(len(self.pools.pool_ids), ABSENT, dtype=np.int64)
        return locus.reads[key]

    def add(self, file: "Tally", label: str, copy_share: float) -> None:
        """`copy_share` is the fraction of the largest pool's reads that one copy gives."""
        for name, theirs in file.loci.items():
            if not theirs.reads:
                continue
            ours = self.locus(name)
            self._check_alike(name, ours, theirs, label)
            ours.position = ours.position or theirs.position
            ours.reference = ours.reference or theirs.reference
            ours.names = theirs.names | ours.names
            ours.variants |= theirs.variants
            for key, reads in _without_gaps(theirs, copy_share).items():
                total = self.reads(ours, key, label)
                total[:] = total.clip(0) + reads

    def _check_alike(self, name: str, ours: LocusTally, theirs: LocusTally, label: str) -> None:
        if not ours.reads:
            return
        references = [locus.reads[locus.reference_key()].clip(0) for locus in (ours, theirs)]
        if references[0].sum() > _MANY_READS and np.array_equal(references[0], references[1]):
            self.problems.add(
                f"{label}, locus {name}",
                "has the same reference counts as an earlier file, so its reads would count twice. "
                "Give them once, and put a site's alleles in one file.",
            )
        for by_bases, by_names in ((ours, theirs), (theirs, ours)):
            named = [
                k for k in by_names.reads if not (is_dna(k) or ">" in k or named_reference([k]))
            ]
            if by_bases.variants and not by_names.variants and named:
                self.problems.add(
                    f"{label}, locus {name}",
                    f"one file has alleles as bases, and another as names ({named[0]!r}), so they "
                    "cannot be summed. Count both in the same way.",
                )

    def finish(self) -> list[LocusCounts]:
        return [_finish(name, locus) for name, locus in self.loci.items()]


def _spelling(key: str) -> str:
    return unicodedata.normalize("NFKC", key).casefold().rstrip(".")


def _without_gaps(locus: LocusTally, copy_share: float) -> dict[str, Ints]:
    """Many tools leave zeros out. Where an absent count cannot be that, the pool is missing."""
    reference = locus.reads[locus.reference_key()]
    usable = reference != ABSENT
    for reads in locus.reads.values():
        absent, listed = (reads == ABSENT) & usable, (reads != ABSENT) & usable
        if absent.any() and not _omits_zeros(reads[listed], reference[listed], absent, copy_share):
            usable = usable & ~absent
    return {key: reads.clip(0) * usable for key, reads in locus.reads.items()}


def _omits_zeros(listed: Ints, reference: Ints, absent: Bools, copy_share: float) -> bool:
    """Zeros are credible beside single stray reads, or if the listed pools hold carriers."""
    if not len(listed) or listed.min() == 0:
        return False
    often = absent.sum() > _SPARSE_SHARE * (absent.sum() + len(listed))
    if listed.min() == 1:
        return bool(often or (listed == 1).sum() >= absent.sum())
    return bool(often and np.median(listed / (listed + reference)) > copy_share / 2)


def _finish(name: str, locus: LocusTally) -> LocusCounts:
    reference = locus.reference_key()
    reads = dict(locus.reads)
    columns = [reads.pop(reference)]
    for key in [k for k in reads if k == locus.reference or named_reference([k])]:
        columns[0] = columns[0] + reads.pop(key)  # another file's name for the reference
    reads = dict(sorted(reads.items())) or {NO_RISK_ALLELE: np.zeros_like(columns[0])}
    names = [locus.names.get(key, key) for key in reads]
    names = [key if names.count(n) > 1 else n for key, n in zip(reads, names, strict=True)]
    named = re.fullmatch(r"(\S+):([1-9][0-9]{0,11})", name)
    bases = locus.reference or reference
    return LocusCounts(
        name=name,
        alleles=(reference, *names),
        reads=np.column_stack([*columns, *reads.values()]),
        position=locus.position or (Position(chrom=named[1], pos=int(named[2])) if named else None),
        variants=tuple(locus.variants.get(key, (bases, key)) for key in reads),
    )

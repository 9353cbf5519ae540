"""Holds counts against the run's panel, so that no allele is cleared without being looked for."""

from dataclasses import replace

import numpy as np

from compgeno.counts.tally import NO_RISK_ALLELE
from compgeno.dna import is_dna, reverse_complement
from compgeno.errors import some
from compgeno.panel import Allele, Locus, Panel
from compgeno.pooling.pool_counts import LocusCounts, Position


def match_panel(loci: list[LocusCounts], panel: Panel) -> tuple[list[LocusCounts], list[str]]:
    """The loci under the panel's names, with those that it lacks added empty; and notes."""
    by_name = {locus.name: locus for locus in panel}
    counted = {locus.name for locus in loci}
    by_position: dict[Position | None, Locus] = {
        p.position: p for p in panel if p.position and p.name not in counted
    }
    pairs = [(c, by_name.get(c.name) or by_position.pop(c.position, None)) for c in loci]
    found = {planned.name for _, planned in pairs if planned}
    if panel and not found:
        return loci, [
            f"None of the panel's loci ({some(list(by_name))}) is in the counts, by name or by "
            "position. These results speak only of the loci that are."
        ]

    matched, unseen = [], []
    for counts, planned in pairs:
        if planned is not None:
            counts = replace(
                counts, name=planned.name, position=counts.position or planned.position
            )
            counts = (
                _by_bases(counts, planned)
                if is_dna(counts.variants[0][0])
                else _by_names(counts, planned)
            )
            unseen += [
                f"{planned.name} {a.name}"
                for a in planned.alleles[1:]
                if a.name not in counts.alleles
            ]
        matched.append(counts)
    matched += [
        locus.with_reads(np.zeros((len(loci[0].reads), len(locus.alleles)), dtype=np.int64))
        for locus in panel
        if locus.name not in found
    ]
    note = (
        f"The counts do not list {some(unseen, 10)} of the panel. Either no read had it, or the "
        "tool that counted drops rare alleles, and then its carriers were missed."
    )
    return matched, [note] if unseen else []


def _by_names(counts: LocusCounts, planned: Locus) -> LocusCounts:
    """A table that uses the panel's names and lacks one of them has no data on that allele."""
    names = [allele.name for allele in planned.alleles[1:]]
    kept = [i for i, name in enumerate(counts.alleles) if name != NO_RISK_ALLELE or name in names]
    alleles = [counts.alleles[i] for i in kept]
    missing = [name for name in names if name not in alleles]
    if not missing or not set(alleles[1:]) <= set(names):
        return counts
    return replace(
        counts,
        alleles=(*alleles, *missing),
        reads=np.pad(counts.reads[:, kept], ((0, 0), (0, len(missing)))),
        variants=(*(counts.variants[i - 1] for i in kept[1:]), *(("", name) for name in missing)),
        uncounted=frozenset(missing),
    )


def _by_bases(counts: LocusCounts, planned: Locus) -> LocusCounts:
    """Gives a VCF's alleles the panel's names, where just one can be meant."""
    names = list(counts.alleles)
    reference = planned.alleles[0].sequence
    fits = {
        (allele.name, index)
        for allele in planned.alleles[1:]
        for index, (ref, alt) in enumerate(counts.variants, 1)
        if is_dna(alt) and _same_change(reference, allele, ref, alt)
    }
    for name, index in fits:
        alone = sum(name == other or index == at for other, at in fits) == 1
        if alone and name not in names:
            names[index] = name
    return replace(counts, alleles=tuple(names))


def _same_change(reference: str, allele: Allele, ref: str, alt: str) -> bool:
    """Whether putting ALT for REF somewhere in the reference gives the allele, on either strand."""
    return any(
        reference[:at] + new + reference[at + len(old) :] == allele.sequence
        for old, new in ((ref, alt), (reverse_complement(ref), reverse_complement(alt)))
        for at in range(len(reference))
        if reference.startswith(old, at)
    )

"""From a panel, the short sequences to look for in reads."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, takewhile

from compgeno.dna import reverse_complement
from compgeno.errors import Problems
from compgeno.panel import Locus, Panel

FLANK = 16  # bases each side of where a locus's alleles differ
MIN_LENGTH = 10  # anything shorter turns up by chance
_MIN_ANCHOR = 5


@dataclass(frozen=True, kw_only=True)
class Probe:
    locus: int
    allele: int  # counted through the whole panel
    sequence: str
    decisive: frozenset[int]  # positions that must match and be well read; one other may differ


def make_probes(panel: Panel, label: str) -> list[Probe]:
    """Both strands of every allele. Refuses a panel whose alleles cannot be told apart."""
    windows = [_windows(locus, FLANK) for locus in panel]
    for index in {index for index, _ in _clashes(panel, windows)}:
        windows[index] = [allele.sequence for allele in panel[index].alleles]
    problems = Problems()
    for index, fault in _clashes(panel, windows):
        problems.add(f"{label}, locus {panel[index].name!r}", fault)
    problems.raise_if_any()

    strands = [_level(s) for w in windows for s in (w, [reverse_complement(a) for a in w])]
    lookalikes = _Lookalikes([sequence for cut, _ in strands for sequence in cut])
    probes: list[Probe] = []
    first_alleles = accumulate(map(len, windows), initial=0)
    for locus, first in zip(range(len(windows)), first_alleles, strict=False):
        for cut, decisive in strands[2 * locus : 2 * locus + 2]:
            probes += [
                Probe(
                    locus=locus,
                    allele=first + number,
                    sequence=sequence,
                    decisive=frozenset(decisive[number] | lookalikes.differences(sequence)),
                )
                for number, sequence in enumerate(cut)
            ]
    return probes


def _level(sequences: Sequence[str]) -> tuple[list[str], list[set[int]]]:
    """One strand's alleles cut to one length, and the positions that decide between them.

    Amplicon reads all end at the same place. An allele that needed more of the read than the
    others might never fit, and its carriers would be cleared.
    """
    decisive = [
        {
            position
            for other in sequences
            if other != sequence
            for position in _differences(sequence, other)
        }
        for sequence in sequences
    ]
    if _shared_ends(sequences)[0] < _MIN_ANCHOR:  # the alleles were given with different flanks
        return list(sequences), decisive
    length = max(min(map(len, sequences)), *(max(positions) + 1 for positions in decisive))
    return [sequence[:length] for sequence in sequences], decisive


def _shared_ends(sequences: Sequence[str]) -> tuple[int, int]:
    """The lengths of the common prefix and suffix."""

    def shared(texts: Iterable[str]) -> int:
        return len(list(takewhile(lambda bases: len(set(bases)) == 1, zip(*texts, strict=False))))

    return shared(sequences), shared(sequence[::-1] for sequence in sequences)


def _windows(locus: Locus, flank: int) -> list[str]:
    """In a repeat the shared ends overlap, and the whole repeat counts as the difference."""
    sequences = [allele.sequence for allele in locus.alleles]
    prefix, suffix = _shared_ends(sequences)
    shortest = min(map(len, sequences))
    left = max(min(prefix, shortest - suffix) - flank, 0)
    right = max(min(suffix, shortest - prefix) - flank, 0)
    return [sequence[left : len(sequence) - right] for sequence in sequences]


def _differences(sequence: str, other: str) -> set[int]:
    """Past an indel everything differs, so only its first difference counts."""
    if len(sequence) == len(other):
        return {i for i, (a, b) in enumerate(zip(sequence, other, strict=True)) if a != b}
    return {min(_shared_ends([sequence, other])[0], len(sequence) - 1)}


def _clashes(panel: Panel, windows: Sequence[Sequence[str]]) -> list[tuple[int, str]]:
    everything = " ".join(
        f"{s} {reverse_complement(s)}" for sequences in windows for s in sequences
    )
    clashes = []
    for index, (locus, sequences) in enumerate(zip(panel, windows, strict=True)):
        for number, (allele, sequence) in enumerate(zip(locus.alleles, sequences, strict=True)):
            if len(sequence) < MIN_LENGTH:
                fault = f"has {len(sequence)} bases, and needs {MIN_LENGTH}"
            elif everything.count(sequence) == 1 or not (
                twin := _twin(panel, windows, index, number)
            ):
                continue
            else:
                fault = f"cannot be told from {twin}, which holds its whole sequence"
            clashes.append(
                (index, f"allele {allele.name!r} {fault}. Check it, and give longer flanks.")
            )
    return clashes


def _twin(panel: Panel, windows: Sequence[Sequence[str]], index: int, number: int) -> str:
    sequence = windows[index][number]
    for other_index, others in enumerate(windows):
        # Two loci at one site may share their reference.
        for other_number, other in enumerate(others if number or other_index == index else ()):
            itself = (other_index, other_number) == (index, number)
            if not itself and (sequence in other or sequence in reverse_complement(other)):
                locus = panel[other_index]
                return f"{locus.alleles[other_number].name!r} of {locus.name!r}"
    return ""


class _Lookalikes:
    """Finds probes that differ in one base, as those of two paralogues do."""

    def __init__(self, sequences: Sequence[str]) -> None:
        self.by_half: dict[tuple[int, bool, str], list[str]] = {}
        for sequence in sequences:
            for key in self._halves(sequence):
                self.by_half.setdefault(key, []).append(sequence)

    @staticmethod
    def _halves(sequence: str) -> list[tuple[int, bool, str]]:
        length = len(sequence)
        return [(length, True, sequence[: length // 2]), (length, False, sequence[length // 2 :])]

    def differences(self, sequence: str) -> set[int]:
        others = (other for key in self._halves(sequence) for other in self.by_half[key])
        found = (_differences(sequence, other) for other in others)
        return {position for positions in found if len(positions) == 1 for position in positions}

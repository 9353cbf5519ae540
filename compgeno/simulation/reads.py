"""Paired amplicon reads that carry given allele counts."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from xopen import xopen

from compgeno.arrays import Ints
from compgeno.dna import BASES, reverse_complement
from compgeno.panel import Panel

READ_LENGTH = 151
BASE_ERROR = 0.001  # these come with a low quality, unlike the confounding errors in the counts
_GOOD, _POOR = b"F#"
_BASES = np.frombuffer(BASES.encode(), dtype=np.uint8)
_READS_AT_ONCE = 50_000


class Amplicons:
    """Each allele within made-up surroundings, which are the same for all alleles of a locus."""

    def __init__(self, panel: Panel, rng: np.random.Generator) -> None:
        self.rng = rng
        self.length = max(READ_LENGTH, *(len(a.sequence) for locus in panel for a in locus.alleles))
        templates = []
        for locus in panel:
            room = self.length - max(len(allele.sequence) for allele in locus.alleles)
            left = self._random(int(rng.integers(room + 1)))
            right = self._random(self.length)
            for allele in locus.alleles:
                amplicon = (left + allele.sequence + right)[: self.length]
                templates += [amplicon, reverse_complement(amplicon)]
        codes = np.frombuffer("".join(templates).encode(), dtype=np.uint8)
        self.templates = codes.reshape(-1, 2, self.length)  # (alleles, strand, bases)

    def _random(self, length: int) -> str:
        return self.rng.choice(_BASES, length).tobytes().decode()

    def write(self, paths: Sequence[Path], reads: Ints, *, lane: int, indexes: str) -> None:
        """One pool's read 1 and read 2, from either strand, in a random order."""
        alleles = self.rng.permutation(np.repeat(np.arange(len(reads)), reads))
        strands = self.rng.integers(2, size=len(alleles))
        for mate, path in enumerate(paths):
            head = f"@SIM:1:FC:{lane}:1101:".encode()
            tail = f":1 {mate + 1}:N:0:{indexes}\n".encode()
            with xopen(path, "wb", compresslevel=1, threads=0) as file:
                for start in range(0, len(alleles), _READS_AT_ONCE):
                    part = slice(start, start + _READS_AT_ONCE)
                    bases = self.templates[alleles[part], strands[part] ^ mate]
                    file.write(self._records(bases, start, head, tail))

    def _records(self, bases: Ints, first: int, head: bytes, tail: bytes) -> bytes:
        qualities = np.full_like(bases, _GOOD)
        wrong = self.rng.integers(bases.size, size=self.rng.binomial(bases.size, BASE_ERROR))
        bases.flat[wrong] = self.rng.choice(_BASES, len(wrong))
        qualities.flat[wrong] = _POOR
        numbers = np.arange(first, first + len(bases))[:, None]
        digits = (numbers // 10 ** np.arange(8, -1, -1) % 10 + ord("0")).astype(np.uint8)

        def each(text: bytes) -> Ints:
            return np.broadcast_to(np.frombuffer(text, dtype=np.uint8), (len(bases), len(text)))

        parts = each(head), digits, each(tail), bases, each(b"\n+\n"), qualities, each(b"\n")
        return np.hstack(parts).tobytes()

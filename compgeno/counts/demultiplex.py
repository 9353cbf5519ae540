"""Assigns reads to pools by the indexes at the end of their headers, as in `1:N:0:ACGT+TTGA`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from compgeno.arrays import Ints
from compgeno.counts.fastq import Block
from compgeno.dna import reverse_complement
from compgeno.errors import CompgenoError

UNASSIGNED = -1
_INDEXES = re.compile(r":([ACGTN]+)(?:\+([ACGTN]+))?$")
_LANE_IN_HEADER = re.compile(r"(?:[^:\s]*:){3}(\d):")
_LANE_IN_NAME = re.compile(r"_L00(\d)[_.]")


@dataclass(frozen=True, kw_only=True)
class Indexed:
    """A pool on the flow cell that is being counted."""

    pool: int
    i7: str
    i5: str
    lane: int | None


class _IndexTable:
    """Finds which index a read has, allowing one wrong base."""

    def __init__(self, indexes: Sequence[str]) -> None:
        self.indexes = sorted(set(indexes))
        self.length = len(indexes[0])
        near: dict[str, int] = {}
        for number, index in enumerate(self.indexes):
            for variant in {
                index[:i] + b + index[i + 1 :] for i in range(len(index)) for b in "ACGTN"
            }:
                near[variant] = UNASSIGNED if variant in near else number
        near |= {index: number for number, index in enumerate(self.indexes)}
        keys = np.array([variant.encode() for variant in near])
        hashes = self._hash(keys.view(np.uint8).reshape(len(keys), -1))
        order = np.argsort(hashes)
        self.hashes = hashes[order]
        self.numbers = np.array(list(near.values()))[order]

    def _hash(self, bases: Ints) -> Ints:
        """Three bits tell A, C, G, T and N apart, so up to 21 bases fit without collisions."""
        packed = np.zeros(len(bases), dtype=np.uint64)
        for column in bases.T[:21]:
            packed = packed << np.uint64(3) | (column >> 1 & 7)
        return packed

    def find(self, data: Ints, starts: Ints) -> Ints:
        hashes = self._hash(sliding_window_view(data, self.length)[np.maximum(starts, 0)])
        at = np.searchsorted(self.hashes, hashes).clip(max=len(self.hashes) - 1)
        return np.where(self.hashes[at] == hashes, self.numbers[at], UNASSIGNED)


class Demultiplexer:
    def __init__(self, pools: Sequence[Indexed]) -> None:
        self.by_lane = len({(pool.i7, pool.i5) for pool in pools}) < len(pools)
        self.i7 = _IndexTable([pool.i7 for pool in pools])
        # Headers hold the i5 as the instrument read it, or as the sample sheet gave it.
        orientations = [
            [pool.i5 for pool in pools],
            [reverse_complement(pool.i5) for pool in pools],
        ]
        self.i5 = _IndexTable([i5 for i5s in orientations for i5 in i5s]) if pools[0].i5 else None
        i5_count = len(self.i5.indexes) if self.i5 else 0
        # The last row and column are for an index that was not recognised.
        shape = 10 if self.by_lane else 1, len(self.i7.indexes) + 1, i5_count + 1
        self.pool_of = np.full(shape, UNASSIGNED, dtype=np.int32)
        for i5s in reversed(orientations):
            for pool, i5 in zip(pools, i5s, strict=True):
                lane = (pool.lane or 0) if self.by_lane else 0
                column = self.i5.indexes.index(i5) if self.i5 else 0
                self.pool_of[lane, self.i7.indexes.index(pool.i7), column] = pool.pool

    def assign(self, block: Block, path: Path) -> Ints:
        header = block.header(0)
        found = _INDEXES.search(header)
        if not found or len(found[1]) < self.i7.length or len(found[2] or "") < self._i5_length:
            raise CompgenoError(
                f"{path}: is not named after a pool, and its header {header[:80]!r} does not end "
                "in this screen's indexes. Name each file <pool_id>_S1_L001_R1_001.fastq.gz."
            )
        i7 = self.i7.find(block.data, block.header_ends - (len(header) - found.start(1)))
        i5 = self.i5.find(block.data, block.header_ends - len(found[2])) if self.i5 else 0
        return np.asarray(self.pool_of[self._lanes(block, path) if self.by_lane else 0, i7, i5])

    @property
    def _i5_length(self) -> int:
        return self.i5.length if self.i5 else 0

    def _lanes(self, block: Block, path: Path) -> Ints:
        if in_header := _LANE_IN_HEADER.match(block.header(0)):
            digits = block.data[block.header_starts + in_header.start(1)].astype(int) - ord("0")
            return np.where((digits > 0) & (digits < 10), digits, 0)
        if in_name := _LANE_IN_NAME.search(path.name):
            return np.full(len(block.starts), int(in_name[1]))
        raise CompgenoError(
            f"{path}: lanes reuse this screen's barcodes, and neither the file's name nor its "
            "headers give the lane. Put it in the name, as in _L001_."
        )

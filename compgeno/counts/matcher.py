"""Finds probes in a block of reads, in a time that does not grow with the panel.

A probe may match with one wrong base, so one of its two ends is intact. Each end is indexed by the
`stride` overlapping seeds within it, so it is enough to look a read up at every `stride`-th base.
Every hit is then compared in full.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from compgeno.arrays import Bools, Ints
from compgeno.counts.fastq import Block
from compgeno.counts.probes import MIN_LENGTH, Probe

_LONGEST_SEED = 12
_SEGMENT = 304  # longer reads are scanned in pieces of this many bases
_PHRED_OFFSET = 33
_MIXER = np.uint32(0x9E3779B1)


class Hits(NamedTuple):
    read: Ints
    probe: Ints
    well_read: Bools


class Matcher:
    def __init__(self, probes: Sequence[Probe], min_quality: int) -> None:
        self.lengths = np.array([len(probe.sequence) for probe in probes])
        self.min_symbol = _PHRED_OFFSET + min_quality
        shortest = int(self.lengths.min())
        self.mismatches = int(shortest >= 2 * MIN_LENGTH)
        end = shortest // 2 if self.mismatches else shortest
        self.seed = min(max(end - 4, MIN_LENGTH), _LONGEST_SEED)
        self.stride = end - self.seed + 1

        self.width = -(-int(self.lengths.max()) // 8) * 8
        padded = [probe.sequence.encode().ljust(self.width, b"\0") for probe in probes]
        self.bases = np.frombuffer(b"".join(padded), dtype=np.uint8).reshape(len(probes), -1)
        most = max(len(probe.decisive) for probe in probes)
        # Short lists are padded by repeating themselves.
        self.decisive = np.array([np.resize(sorted(probe.decisive), most) for probe in probes]).T
        self.decisive_bases = np.take_along_axis(self.bases.T, self.decisive, axis=0)
        self._index_seeds(end)

    def _index_seeds(self, end: int) -> None:
        probe = np.repeat(np.arange(len(self.lengths)), 2 * self.stride)
        within = np.tile(np.arange(self.stride), (len(self.lengths), 1))
        offset = np.hstack([within, within + (self.lengths - end)[:, None]]).ravel()
        # Sparse enough that few lookups hit by chance, whatever the panel's size.
        self.bits = min(max(int(np.log2(len(probe))) + 7, 16), 26)
        seeds = sliding_window_view(self.bases, self.seed, axis=1)[probe, offset]
        slots = self._slots(np.ascontiguousarray(seeds), 1).ravel()
        order = np.argsort(slots, kind="stable")
        self.seed_probe, self.seed_offset = probe[order], offset[order]
        self.occupied = np.zeros(1 << self.bits, dtype=bool)
        self.occupied[slots] = True
        used, first, self.bucket_size = np.unique(
            slots[order], return_index=True, return_counts=True
        )
        self.bucket_first = first
        self.bucket = np.zeros(len(self.occupied), dtype=np.int32)
        self.bucket[used] = np.arange(len(used))

    def _slots(self, rows: Ints, lookups: int) -> Ints:
        """Hashes the seed at every stride of each row, four bases at a time."""
        hashes = np.zeros((len(rows), lookups), dtype=np.uint32)
        strides = rows.strides[0], self.stride
        for start in (0, 4, self.seed - 4):
            hashes += np.ndarray(hashes.shape, np.dtype("<u4"), rows.data, start, strides)
            hashes *= _MIXER
        hashes >>= np.uint32(32 - self.bits)
        return hashes

    @property
    def padding(self) -> int:
        """Bytes that a block must have after its last read."""
        return _SEGMENT + self.stride + self.seed + self.width

    def find(self, block: Block) -> Hits:
        read, start, slots = self._seeds(block)
        bucket = self.bucket[slots]
        sizes = self.bucket_size[bucket]
        entry = _ranges(self.bucket_first[bucket], sizes)
        read, probe = np.repeat(read, sizes), self.seed_probe[entry]
        start = np.repeat(start, sizes) - self.seed_offset[entry]

        # One base rules out the locus's other alleles, which share its seeds.
        keep = block.data.take(start + self.decisive[0][probe]) == self.decisive_bases[0][probe]
        read, probe, start = _kept(keep, read, probe, start)
        keep = (start >= block.starts[read]) & (start + self.lengths[probe] <= block.ends[read])
        # A probe is usually found from both its ends, and once is enough.
        keep[1:] &= (start[1:] != start[:-1]) | (probe[1:] != probe[:-1]) | ~keep[:-1]
        read, probe, start = _kept(keep, read, probe, start)

        seen = sliding_window_view(block.data, self.width)[start]
        # Eight true/false bytes in one word are summed by a multiplication.
        words = (seen == self.bases.take(probe, axis=0)).view(np.uint64)
        same = sum(
            words[:, word] * np.uint64(0x0101010101010101) >> np.uint64(56)
            for word in range(words.shape[1])
        )
        keep = same >= self.lengths[probe] - self.mismatches
        well_read = np.ones(len(read), dtype=bool)
        quality = start + (block.quality_starts - block.starts)[read]
        for positions, bases in zip(self.decisive, self.decisive_bases, strict=True):
            keep &= block.data[start + positions[probe]] == bases[probe]
            well_read &= block.data[quality + positions[probe]] >= self.min_symbol
        read, probe = _kept(keep, read, probe)
        return Hits(read, probe, well_read[keep])

    def _seeds(self, block: Block) -> tuple[Ints, Ints, Ints]:
        """The read, the place in the block, and the slot of every lookup that hits."""
        lengths = block.ends - block.starts
        lookups = max(min(int(lengths.max()) - self.seed, _SEGMENT), 0) // self.stride + 1
        span = lookups * self.stride
        pieces = np.maximum(lengths - self.seed, 0) // span + 1
        read = np.repeat(np.arange(len(lengths)), pieces)
        starts = block.starts[read] + _ranges(np.zeros_like(pieces), pieces) * span
        slots = self._slots(
            sliding_window_view(block.data, span + self.seed)[starts], lookups
        ).ravel()
        hits = np.flatnonzero(self.occupied.take(slots))
        row, lookup = np.divmod(hits, lookups)
        return read[row], starts[row] + lookup * self.stride, slots[hits]


def _kept(keep: Bools, *columns: Ints) -> tuple[Any, ...]:
    rows = np.flatnonzero(keep)  # several times faster than masking each column
    return tuple(column.take(rows) for column in columns)


def _ranges(firsts: Ints, sizes: Ints) -> Ints:
    """range(first, first + size) for each pair, end to end."""
    ends = np.cumsum(sizes)
    return np.asarray(np.arange(sizes.sum()) + np.repeat(firsts - ends + sizes, sizes))

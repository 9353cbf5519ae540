"""Counts alleles in FASTQ, on all cores and in constant memory."""

import threading
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from compgeno.arrays import Ints, keep_memory_mapped
from compgeno.counts.demultiplex import Demultiplexer
from compgeno.counts.fastq import Block, ReadStream
from compgeno.counts.fastq_files import Library
from compgeno.counts.matcher import Hits, Matcher
from compgeno.counts.probes import Probe
from compgeno.progress import Progress

FATES = ("counted", "low_quality", "ambiguous", "no_allele")
_COUNTED, _LOW_QUALITY, _AMBIGUOUS, _NO_ALLELE = range(len(FATES))


@dataclass(frozen=True, kw_only=True, eq=False)
class ReadCounts:
    """In both, the last row is for reads whose barcode is no pool's."""

    alleles: Ints  # (pools + 1, alleles)
    fates: Ints  # (pools + 1, fates): each read or pair is in exactly one


class Counter:
    def __init__(
        self,
        probes: Sequence[Probe],
        pools: int,
        *,
        min_quality: int,
        demultiplexer: Demultiplexer | None,
    ) -> None:
        self.matcher = Matcher(probes, min_quality)
        self.allele_of = np.array([probe.allele for probe in probes])
        alleles = int(self.allele_of.max()) + 1
        self.locus_of = np.zeros(alleles, dtype=int)
        self.locus_of[self.allele_of] = [probe.locus for probe in probes]
        self.demultiplexer = demultiplexer
        self.counts = ReadCounts(
            alleles=np.zeros((pools + 1, alleles), dtype=np.int64),
            fates=np.zeros((pools + 1, len(FATES)), dtype=np.int64),
        )
        self._lock = threading.Lock()
        self._stop = threading.Event()

    def run(self, libraries: Sequence[Library], jobs: int, progress: Progress) -> ReadCounts:
        """Threads suffice: unpacking and numpy both release the interpreter's lock."""
        keep_memory_mapped()
        streams = [(ReadStream(lib.paths, self.matcher.padding), lib.pool) for lib in libraries]
        total = sum(path.stat().st_size for library in libraries for path in library.paths)
        # Each thread takes a library of its own; when none is left, it helps with the others'.
        tasks = streams + [stream for stream in streams for _ in range(jobs - 1)]
        with ThreadPoolExecutor(jobs) as executor:
            pending = {executor.submit(self._drain, *task) for task in tasks}
            try:
                while pending:
                    done, pending = wait(pending, 0.2, FIRST_EXCEPTION)
                    for future in done:
                        future.result()
                    read = sum(stream.bytes_read for stream, _ in streams) if pending else total
                    progress("Counting", read, total)
            finally:
                self._stop.set()
        return self.counts

    def _drain(self, stream: ReadStream, pool: int | None) -> None:
        while not self._stop.is_set() and (blocks := stream.next_blocks()):
            if pool is not None:
                pools = np.full(len(blocks[0].starts), pool)
            else:
                assert self.demultiplexer is not None
                pools = self.demultiplexer.assign(blocks[0], stream.paths[0])
            read, allele, fates = self._vote(blocks)
            with self._lock:
                _add(self.counts.alleles, pools[read], allele)
                _add(self.counts.fates, pools, fates)

    def _vote(self, blocks: Sequence[Block]) -> tuple[Ints, Ints, Ints]:
        """A pair counts once at each locus, and not at all where its well-read hits disagree."""
        found = [self.matcher.find(block) for block in blocks]
        hits = Hits(*(np.concatenate(column) for column in zip(*found, strict=True)))
        good = hits.well_read
        keys = np.sort(hits.read[good].astype(np.int64) << 32 | self.allele_of[hits.probe[good]])
        keys = keys[np.diff(keys, prepend=-1) != 0]
        read, allele = keys >> 32, keys & 0xFFFFFFFF
        locus = self.locus_of[allele]
        clash = np.zeros(len(keys) + 1, dtype=bool)
        clash[1:-1] = (read[1:] == read[:-1]) & (locus[1:] == locus[:-1])
        clear = ~(clash[1:] | clash[:-1])

        fates = np.full(len(blocks[0].starts), _NO_ALLELE)
        fates[hits.read] = _LOW_QUALITY
        fates[read] = _AMBIGUOUS
        fates[read[clear]] = _COUNTED
        return read[clear], allele[clear], fates


def _add(table: Ints, rows: Ints, columns: Ints) -> None:
    np.add.at(table.reshape(-1), rows % len(table) * table.shape[1] + columns, 1)

"""Streams FASTQ as blocks of bytes with their lines' offsets, so that no read is an object."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
from xopen import xopen

from compgeno.arrays import Ints
from compgeno.errors import CompgenoError

BLOCK_BYTES = 6 << 20  # with smaller blocks, threads wait on each other for the interpreter
_MAX_RECORD_BYTES = 64 << 20


class Block(NamedTuple):
    data: Ints  # bytes, with padding after the last record
    header_starts: Ints
    header_ends: Ints
    starts: Ints  # of each read's bases
    ends: Ints
    quality_starts: Ints

    def header(self, read: int) -> str:
        text = self.data[self.header_starts[read] : self.header_ends[read]]
        return text.tobytes().decode("latin-1")

    def name(self, read: int) -> str:
        """What a read shares with its mate."""
        name = self.header(read).split()[0]
        return name[:-2] if name.endswith(("/1", "/2")) else name


class _File:
    def __init__(self, path: Path, stack: ExitStack, padding: int) -> None:
        self.path, self.padding = path, bytes(padding)
        self.raw = stack.enter_context(path.open("rb"))
        self.file: IO[bytes] = self.raw
        if path.stat().st_size:
            self.file = stack.enter_context(xopen(self.raw, "rb", threads=0))
        elif path.suffix == ".gz":
            raise CompgenoError(f"{path}: has no bytes, so it was cut short. Copy it again.")
        self.rest = b""
        self.records = 0

    def take(self, wanted: int | None = None) -> Block | None:
        """So many records, or a block's worth. Fewer at the end of the file, and then `None`."""
        # A mate reads a little extra, so that one go is usually enough to keep in step.
        size = BLOCK_BYTES + (BLOCK_BYTES // 8 if wanted else 0) - len(self.rest)
        text: bytes | memoryview = self.rest
        while True:
            more = self._read(size) if size > 0 else b""
            ended = size > 0 and not more
            padded = b"".join([_tidy_end(bytes(text)) if ended else text, more, self.padding])
            text = memoryview(padded)[: -len(self.padding)]
            data = np.frombuffer(padded, dtype=np.uint8)
            newlines = np.flatnonzero(data == ord("\n"))
            if ended or len(newlines) >= 4 * (wanted or 1):
                break
            if len(text) > _MAX_RECORD_BYTES and len(newlines) < 4:
                raise self._malformed(0)
            size = max(len(text) // 2, 1 << 16)
        count = min(len(newlines) // 4, wanted or len(newlines))
        if not count:
            if text:
                raise self._malformed(0)
            return None
        self.rest = bytes(text[newlines[4 * count - 1] + 1 :])
        return self._block(data, newlines[: 4 * count].reshape(count, 4).T)

    def _read(self, size: int) -> bytes:
        try:
            return self.file.read(size)
        except Exception as error:  # each decompression library has error classes of its own
            raise CompgenoError(
                f"{self.path}: is cut short or damaged after {self.records:,} reads ({error}). "
                "Copy it again."
            ) from None

    def _block(self, data: Ints, line_ends: Ints) -> Block:
        header, bases, plus, quality = line_ends
        header_starts = np.concatenate([[0], quality[:-1] + 1])
        sound = (data[header_starts] == ord("@")) & (data[bases + 1] == ord("+"))
        carriage_return = int(data[header[0] - 1] == ord("\r"))
        sound &= bases - header == quality - plus
        if not sound.all():
            raise self._malformed(int(sound.argmin()))
        self.records += len(header)
        return Block(
            data,
            header_starts,
            header - carriage_return,
            header + 1,
            bases - carriage_return,
            plus + 1,
        )

    def _malformed(self, record: int) -> CompgenoError:
        return CompgenoError(
            f"{self.path}, line {4 * (self.records + record) + 1:,}: is not a whole FASTQ record "
            "of four lines. The file is damaged, cut short or of another kind; copy it again."
        )


def _tidy_end(text: bytes) -> bytes:
    """The last line may lack its line end, or have blank lines after it."""
    body = text.rstrip(b"\r\n")
    end = b"\r\n" if b"\r\n" in text else b"\n"
    return body + end * (1 + (body.count(b"\n") % 4 == 2)) if body else b""


class ReadStream:
    """One file, or a pair in step. Several threads may draw blocks from it."""

    def __init__(self, paths: Sequence[Path], padding: int) -> None:
        self.paths = paths
        self.bytes_read = 0
        self._blocks = self._generate(padding)
        self._lock = threading.Lock()

    def next_blocks(self) -> list[Block] | None:
        with self._lock:
            return next(self._blocks, None)

    def _generate(self, padding: int) -> Iterator[list[Block]]:
        with ExitStack() as stack:
            first, *mates = (_File(path, stack, padding) for path in self.paths)
            while block := first.take():
                blocks = [block, *(self._in_step(first, block, mate) for mate in mates)]
                self.bytes_read = sum(file.raw.tell() for file in (first, *mates))
                yield blocks
            for mate in mates:
                if mate.take():
                    raise self._out_of_step(first)

    def _in_step(self, first: _File, block: Block, mate: _File) -> Block:
        other = mate.take(len(block.starts))
        if other is None or len(other.starts) != len(block.starts):
            raise self._out_of_step(first)
        if any(other.name(read) != block.name(read) for read in (0, -1)):
            raise self._out_of_step(first)
        return other

    def _out_of_step(self, first: _File) -> CompgenoError:
        return CompgenoError(
            f"{self.paths[0]} and {self.paths[1]}: do not hold the same reads in the same order, "
            f"by read {first.records:,}. Copy both again, untrimmed and unfiltered."
        )

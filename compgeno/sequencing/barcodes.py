"""Barcodes, and the built-in set of 384 unique dual indexes."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count

import numpy as np

from compgeno.dna import BASES, reverse_complement
from compgeno.labware.wells import Site, wells_in_order

BUILT_IN_BARCODES = 384
_LENGTH = 10
_DISTANCE = 4
# Each keeps a word's GC content or mirrors it, and the four give every base in every cycle.
_RELABELLINGS = [str.maketrans(BASES, bases) for bases in ("ACGT", "CATG", "GTAC", "TGCA")]

# The flow cell's P5 and P7 sequences, and the tails of Illumina's two-step amplicon protocol.
_P5, _READ_1_TAIL = "AATGATACGGCGACCACCGAGATCTACAC", "TCGTCGGCAGCGTC"
_P7, _READ_2_TAIL = "CAAGCAGAAGACGGCATACGAGAT", "GTCTCGTGGGCTCGG"


@dataclass(frozen=True, kw_only=True, slots=True)
class Barcode:
    name: str
    i7: str  # as in a sample sheet
    i5: str  # forward, as in the adapter; empty for a single index
    site: Site  # of its primers


@dataclass(frozen=True, kw_only=True)
class Kit:
    label: str
    barcodes: tuple[Barcode, ...]
    built_in: bool = False


def primers(barcode: Barcode) -> dict[str, str]:
    """The oligos to order, 5' to 3'."""
    return {
        "i7": _P7 + reverse_complement(barcode.i7) + _READ_2_TAIL,
        "i5": _P5 + barcode.i5 + _READ_1_TAIL,
    }


@cache
def built_in_kit() -> Kit:
    """The same set in every release: labs order these oligos once.

    Barcodes come in fours that hold all four bases in every cycle, so the first N are
    colour-balanced on any instrument. All 768 indexes differ in at least four places.
    """
    words = np.zeros((0, _LENGTH), dtype=np.uint8)
    fours: list[list[str]] = []
    for four in _candidates():
        codes = np.array([list(word.encode()) for word in four], dtype=np.uint8)
        if (words[:, None] != codes).sum(axis=2).min(initial=_LENGTH) >= _DISTANCE:
            words = np.concatenate([words, codes])
            fours.append(four)
        if len(words) == 2 * BUILT_IN_BARCODES:
            break
    i7s, i5s = ([word for four in fours[side::2] for word in four] for side in (0, 1))
    barcodes = tuple(
        Barcode(name=f"CG{index + 1:03}", i7=i7, i5=i5, site=default_site(index))
        for index, (i7, i5) in enumerate(zip(i7s, i5s, strict=True))
    )
    return Kit(label="the built-in barcodes", barcodes=barcodes, built_in=True)


def default_site(index: int) -> Site:
    """Down the columns of 96-well plates."""
    plate, position = divmod(index, 96)
    return Site(f"index{plate + 1}", wells_in_order(96)[position])


def _candidates() -> Iterator[list[str]]:
    """Drawn from a hash, which unlike a random generator is the same in every version."""
    for number in count():
        digest = hashlib.sha256(f"compgeno {number}".encode()).digest()
        word = "".join(BASES[byte % 4] for byte in digest[:_LENGTH])
        four = [word.translate(relabelling) for relabelling in _RELABELLINGS]
        if all(map(_is_good, four)):
            yield four


def _is_good(word: str) -> bool:
    moderate_gc = 4 <= word.count("G") + word.count("C") <= 6
    dark_start = word.startswith("GG") or word.endswith("CC")  # read from either end
    return moderate_gc and not dark_start and not re.search(r"(.)\1\1", word)

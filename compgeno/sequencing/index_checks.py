"""Whether the barcodes in one lane can be read, and told apart."""

from collections.abc import Iterator, Sequence

import numpy as np

from compgeno.arrays import Ints
from compgeno.dna import reverse_complement
from compgeno.sequencing.barcodes import Barcode
from compgeno.sequencing.instruments import Instrument

MIN_DISTANCE = 3  # demultiplexers allow one mismatch, and m mismatches need 2m + 1
# The bases that light each of the two channels, or on four-colour instruments each laser.
_CHANNELS = {"four": ("AC", "GT"), "two": ("AC", "AT"), "xleap": ("AC", "CT")}


def collisions(barcodes: Sequence[Barcode]) -> Iterator[str]:
    """Pairs that a demultiplexer could confuse: those that neither index tells apart."""
    i7s, i5s = _codes([b.i7 for b in barcodes]), _codes([b.i5 for b in barcodes])
    for index, barcode in enumerate(barcodes):
        i7, i5 = ((codes[:index] != codes[index]).sum(axis=1) for codes in (i7s, i5s))
        for other in np.flatnonzero((i7 < MIN_DISTANCE) & (i5 < MIN_DISTANCE)).tolist():
            yield (
                f"barcodes {barcodes[other].name} and {barcode.name} differ in {i7[other]} bases "
                f"of the i7{f' and {i5[other]} of the i5' if barcode.i5 else ''}, and need "
                f"{MIN_DISTANCE}. Take one of them out of the kit's file."
            )


def close_indexes(barcodes: Sequence[Barcode]) -> Iterator[str]:
    """Pairs that only one index tells apart. Some demultiplexers check each index by itself."""
    for name, indexes in (("i7", [b.i7 for b in barcodes]), ("i5", [b.i5 for b in barcodes])):
        codes = _codes(indexes)
        for index, barcode in enumerate(barcodes):
            distances = (codes[:index] != codes[index]).sum(axis=1)
            for other in np.flatnonzero((distances > 0) & (distances < MIN_DISTANCE)).tolist():
                yield f"the {name}s of {barcodes[other].name} and {barcode.name} are close"


def colour_faults(barcodes: Sequence[Barcode], instrument: Instrument) -> Iterator[str]:
    as_read = {
        "i7": [b.i7 for b in barcodes],
        "i5": [reverse_complement(b.i5) if instrument.i5_read_reversed else b.i5 for b in barcodes],
    }
    for name, indexes in as_read.items():
        for cycle, bases in enumerate(map(set, zip(*indexes, strict=True)), 1):
            if not all(bases & set(channel) for channel in _CHANNELS[instrument.colours]):
                yield f"{name} cycle {cycle} has only {' and '.join(sorted(bases))}"
        for barcode, index in zip(barcodes, indexes, strict=True):
            if instrument.colours != "four" and index.startswith("GG"):
                yield f"the {name} of {barcode.name} is read starting GG, which is dark"


def _codes(indexes: Sequence[str]) -> Ints:
    return np.array([list(index.encode()) for index in indexes], dtype=np.uint8)

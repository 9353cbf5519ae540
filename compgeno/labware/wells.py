"""Wells, and the one order in which a plate's positions are numbered."""

import re
from functools import cache
from typing import NamedTuple, Self

SHAPES = {96: (8, 12), 384: (16, 24)}  # rows and columns, by number of wells
CHANNELS = 8
ROW_NAMES = "ABCDEFGHIJKLMNOP"
_WELL = re.compile(r"([A-Za-z])[ :_-]?(\d{1,3})", re.ASCII)


class Well(NamedTuple):
    """Both counted from 0."""

    row: int
    column: int

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """From `A1`, `a01` or `A:1`. The well may still lie off a given plate."""
        match = _WELL.fullmatch(text)
        if match is None or int(match[2]) == 0:
            return None
        return cls(ord(match[1].upper()) - ord("A"), int(match[2]) - 1)

    def __str__(self) -> str:
        return f"{chr(ord('A') + self.row)}{self.column + 1}"

    def fits(self, plate_format: int) -> bool:
        rows, columns = SHAPES[plate_format]
        return self.row < rows and self.column < columns


class Site(NamedTuple):
    """A well on a named plate."""

    plate: str
    well: Well

    def __str__(self) -> str:
        return f"{self.plate} {self.well}"


@cache
def wells_in_order(plate_format: int) -> tuple[Well, ...]:
    """A plate's wells, so that each run of eight is a strip: what eight tips reach at once.

    On 96 wells a strip is a column. On 384 wells it is rows A, C .. O or B, D .. P of a column.
    """
    rows, columns = SHAPES[plate_format]
    pitch = rows // CHANNELS
    return tuple(
        Well(first + channel * pitch, column)
        for column in range(columns)
        for first in range(pitch)
        for channel in range(CHANNELS)
    )


def position_on_plate(well: Well, plate_format: int) -> int:
    """The inverse of `wells_in_order`."""
    rows, _ = SHAPES[plate_format]
    channel, first = divmod(well.row, rows // CHANNELS)
    return well.column * rows + first * CHANNELS + channel


def wells_under(first: Well, channels: int, rows: int) -> list[Well]:
    """Where each tip goes when the first is over `first`. Past the last row, they overhang."""
    pitch = rows // CHANNELS  # 0 in a trough, where all tips share one well
    return [Well(first.row + channel * pitch, first.column) for channel in range(channels)]


def natural_key(name: str) -> tuple[list[tuple[str, int, str]], str]:
    """Sorts Plate2 before Plate10."""
    parts = re.findall(r"(\D*)(\d*)", name.casefold(), re.ASCII)
    return [(text, len(digits.lstrip("0")), digits.lstrip("0")) for text, digits in parts], name

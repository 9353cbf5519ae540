"""The decoder's unit of work. A *track* is one risk allele at one locus, across all pools."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from compgeno.arrays import Bools, Floats, Ints


@dataclass(frozen=True, kw_only=True, eq=False)
class PerTrack:
    """Arrays whose last axis runs over tracks, so that numpy decodes many tracks at once."""

    def take(self, tracks: Ints | Bools) -> Self:
        return replace(self, **{f.name: _take(getattr(self, f.name), tracks) for f in fields(self)})

    def put(self, tracks: Ints | Bools, other: Self) -> None:
        for field in fields(self):
            mine, theirs = getattr(self, field.name), getattr(other, field.name)
            if isinstance(mine, PerTrack):
                mine.put(tracks, theirs)
            else:
                mine[..., tracks] = theirs


def _take(value: PerTrack | Floats, tracks: Ints | Bools) -> PerTrack | Floats:
    if isinstance(value, PerTrack):
        return value.take(tracks)
    return np.ascontiguousarray(value[..., tracks])


@dataclass(frozen=True, kw_only=True, eq=False)
class Readings(PerTrack):
    """What was seen, and what is known beforehand. NaN stands for "not known"."""

    reads: Floats  # (pools, tracks), of the risk allele
    depth: Floats  # (pools, tracks), of all the locus's alleles; 0 where the pool is missing
    unit: Floats  # (pools, tracks): the allele fraction of one copy, 1 / (2 x pool size)
    crosstalk: Floats  # (pools, tracks): the fraction misread from the locus's other risk alleles
    noisy: Bools  # (pools, tracks): other tracks show that a high reading here means nothing
    known_background: Floats  # (tracks,)
    expected_gain: Floats  # (tracks,)
    expected_rate: Floats  # (tracks,)

    @property
    def fraction(self) -> Floats:
        return self.reads / np.maximum(self.depth, 1) - self.crosstalk

    @property
    def trusted(self) -> Bools:
        return (self.depth > 0) & ~self.noisy

    @property
    def weights(self) -> Floats:
        """For averages over pools. They count alike, once they have a few reads for each copy."""
        return np.where(self.trusted, np.minimum(self.depth * self.unit / 5, 1), 1e-12)

    def copies_above(self, background: Floats) -> Floats:
        return (self.fraction - background) / self.unit

    def quantile(self, level: float) -> Floats:
        """Of each track's fractions."""
        order = np.argsort(self.fraction, axis=0)
        share = np.take_along_axis(self.weights, order, axis=0).cumsum(axis=0)
        rank = (share >= level * share[-1]).argmax(axis=0)
        return np.take_along_axis(
            np.take_along_axis(self.fraction, order, 0), rank[None], 0
        ).ravel()


def sum_by_locus(marks: Bools, locus_of: Ints) -> Ints:
    """From (anything, tracks) to (anything, loci)."""
    starts = np.flatnonzero(np.diff(locus_of, prepend=-1))
    return np.asarray(np.add.reduceat(marks, starts, axis=1, dtype=np.int16))

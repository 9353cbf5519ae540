"""Simulates many screens of one design, decodes each blind, and scores the calls."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compgeno.arrays import Bools, Floats, Ints
from compgeno.decoding.decoder import CARRIER, CLEARED, RETEST, decode_loci
from compgeno.decoding.settings import DecoderSettings
from compgeno.pooling.membership import Membership
from compgeno.pooling.pool_counts import LocusCounts
from compgeno.progress import Progress, silent
from compgeno.simulation.channel import Bench, NoiseSettings, draw_by_rate, draw_exactly

_Z_95 = 1.96


class Share(NamedTuple):
    """An estimate, with its 95% interval."""

    value: float
    low: float
    high: float


def share_of(hits: Ints | Bools, totals: Ints) -> Share:
    """Wilson's interval, from counts per screen.

    Carriers in one screen tend to fail together, so they count for fewer independent trials by as
    much as the screens differ more than chance allows.
    """
    total = int(totals.sum())
    if not total:
        return Share(1, 0, 1)
    value = float(hits.sum() / total)
    variance = float(((hits - value * totals) ** 2).sum()) / total**2
    trials = min(value * (1 - value) / variance, total) if variance > 0 else total
    pull = _Z_95**2 / trials
    centre = (value + pull / 2) / (1 + pull)
    half = _Z_95 * np.sqrt(value * (1 - value) / trials + pull / (4 * trials)) / (1 + pull)
    return Share(value, max(float(centre - half), 0), min(float(centre + half), 1))


@dataclass(frozen=True, kw_only=True, eq=False)
class Trials:
    """Arrays are (specimens, screens)."""

    carrier: Bools
    probability: Floats
    calls: Ints
    statuses: Ints

    def _of_carriers(self, chosen: Bools) -> Share:
        return share_of(chosen.sum(axis=0), self.carrier.sum(axis=0))

    @property
    def called(self) -> Share:
        return self._of_carriers(self.carrier & (self.calls >= CARRIER))

    @property
    def cleared(self) -> Share:
        return self._of_carriers(self.carrier & (self.calls == CLEARED))

    @property
    def false_calls(self) -> Share:
        """As a share of all calls."""
        called = self.calls >= CARRIER
        wrong = (called & ~self.carrier).sum(axis=0)
        return share_of(wrong, called.sum(axis=0)) if called.any() else Share(0, 0, 1)

    @property
    def error_free(self) -> Share:
        """Screens in which exactly the carriers have a probability above one half."""
        right = ((self.probability > 0.5) == self.carrier).all(axis=0)
        return share_of(right, np.ones(len(right), dtype=int))

    @property
    def retests(self) -> float:
        return float((self.calls == RETEST).sum(axis=0).mean())


def run_trials(
    membership: Membership,
    *,
    screens: int,
    reads: int,
    noise: NoiseSettings,
    seed: int,
    carriers: int | None = None,
    carrier_rate: float = 0,
    settings: DecoderSettings | None = None,
    progress: Progress = silent,
) -> Trials:
    """With exactly so many `carriers` in each screen, or else a random number at the rate."""
    rng, specimens = np.random.default_rng(seed), len(membership.specimen_ids)
    truths, loci = [], []
    for screen in range(screens):
        if carriers is None:
            copies = draw_by_rate(rng, specimens, np.array([carrier_rate]))
        else:
            copies = draw_exactly(rng, specimens, carriers)
        counts = Bench(membership, noise, rng).sequence(copies, reads)
        truths.append(copies[0] > 0)
        loci.append(LocusCounts(name=str(screen), alleles=("ref", "risk"), reads=counts))
    decoding = decode_loci(
        membership, loci, settings or DecoderSettings(), independent=True, progress=progress
    )
    return Trials(
        carrier=np.column_stack(truths),
        probability=decoding.decoded.probability,
        calls=decoding.calls,
        statuses=decoding.locus_status,
    )

"""A guess, in milliseconds, at whether a design will decode under bench noise.

It steers the search for designs worth simulating. Two things must hold: a carrier's own pools must
speak clearly when everyone else's genotype is known; and the pools together must hold comfortably
more information than it takes to name the carriers.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import entr, logit, xlogy

from compgeno.arrays import Floats, Ints
from compgeno.decoding import noise as channel
from compgeno.decoding.settings import DecoderSettings
from compgeno.decoding.tracks import Readings
from compgeno.simulation.channel import NoiseSettings, scatter

# Set where simulation gave about 99% called, from 200 to 40,000 specimens at weights 3 to 8.
MIN_CALLED = 0.987
MAX_LOAD = 0.68  # entropy over information
_CARRIERS = 1500
_RATES = [1e-4 * 1.05**step for step in range(165)]  # 0.01% to 30%
_BENCH = NoiseSettings()


def decodes(weight: int, pool_size: float, carrier_rate: float, reads: int) -> bool:
    if load(weight, pool_size, carrier_rate, reads) > MAX_LOAD:
        return False
    return share_called(weight, pool_size, carrier_rate, reads) >= MIN_CALLED


def reach(weight: int, pool_size: float, depths: Sequence[int]) -> tuple[float, int, bool]:
    """The highest carrier rate that a design is good for, at the first depth that has one.

    Returns the rate, the depth, and True. If no depth has one, it returns the highest rate that
    does not overload the design, the last depth, and False.
    """
    for reads in depths:
        loads = partial(load, weight, pool_size, reads=reads)
        within = _RATES[: max(bisect_left(_RATES, MAX_LOAD, key=loads), 1)]
        # A rarer carrier needs stronger evidence, so lower rates are not always easier.
        for rate in within[::-3][:8]:
            if decodes(weight, pool_size, rate, reads):
                return rate, reads, True
    return within[-1], reads, False


def share_called(weight: int, pool_size: float, carrier_rate: float, reads: int) -> float:
    rng = np.random.default_rng(0)
    own = scatter(rng, _BENCH.dna_cv, (_CARRIERS, 1)) * scatter(
        rng, _BENCH.aliquot_cv, (_CARRIERS, weight)
    )
    others, likelihood = _pools(own.ravel(), pool_size, carrier_rate, reads)
    at = np.arange(len(others))
    without, with_ = (
        likelihood.fitting[others + k, at, 0] + likelihood.floor[:, 0] for k in (0, 1)
    )
    log_odds = np.log(with_ / without).reshape(own.shape).sum(axis=1) + logit(carrier_rate)
    return float(np.mean(log_odds >= logit(DecoderSettings().call_from)))


def load(weight: int, pool_size: float, carrier_rate: float, reads: int) -> float:
    """The entropy of a specimen's genotype, over its share of the information in its pools."""
    mean = carrier_rate * pool_size
    if mean > channel.MAX_TOTALS / 4:
        return np.inf
    totals, likelihood = _pools(np.zeros(_CARRIERS), pool_size, carrier_rate, reads)
    prior = channel.poisson(
        np.arange(len(likelihood.fitting), dtype=float)[:, None, None], np.array(mean)
    )
    weights, _ = likelihood.weigh(prior)
    posterior = weights + prior * np.maximum(1 - weights.sum(axis=0), 0)
    # As a share of the sample's own entropy, which keeps it steady when carriers are few.
    surprise = -np.log(prior[totals]).mean()
    kept = 1 - float(-xlogy(posterior, posterior).sum(axis=0).mean() / surprise)
    information = max(kept, 1e-9) * entr(prior).sum() * weight / pool_size
    return float((entr(carrier_rate) + entr(1 - carrier_rate)) / information)


def _pools(
    extra_copies: Floats, pool_size: float, carrier_rate: float, reads: int
) -> tuple[Ints, channel.Likelihood]:
    """Random pools: how many ordinary carriers each has, and the decoder's view of its reads."""
    rng, count = np.random.default_rng(1), len(extra_copies)
    spread = np.hypot(_BENCH.dna_cv, _BENCH.aliquot_cv)
    depth = np.rint(reads * scatter(rng, _BENCH.depth_cv, count)) * (
        rng.random(count) >= _BENCH.dropout
    )
    amplification = scatter(rng, _BENCH.fraction_cv, count)
    # By inversion, so that a slightly different design meets nearly the same pools.
    steps = channel.poisson(
        np.arange(channel.MAX_TOTALS, dtype=float), np.array(carrier_rate * pool_size)
    )
    carriers = np.searchsorted(steps.cumsum(), rng.random(count))
    copies = extra_copies + np.maximum(
        carriers + spread * np.sqrt(carriers) * rng.normal(size=count), 0
    )
    fraction = (_BENCH.error + copies / (2 * pool_size)) * amplification
    column, unknown = (count, 1), np.array([np.nan])
    readings = Readings(
        reads=rng.poisson(depth * fraction).reshape(column).astype(float),
        depth=depth.reshape(column),
        unit=np.full(column, 0.5 / pool_size),
        crosstalk=np.zeros(column),
        noisy=np.zeros(column, dtype=bool),
        known_background=unknown,
        expected_gain=np.ones(1),
        expected_rate=unknown,
    )
    noise = replace(
        channel.first_guess(readings, np.array([_BENCH.error])),
        overdispersion=np.array([_BENCH.fraction_cv]),
        totals=np.array([carriers.max() + 2.0]),
    )
    return carriers, channel.likelihood(readings, noise, np.array([carrier_rate]))

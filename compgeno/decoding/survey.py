"""A first look at each track, from the pools' readings alone and without the design.

Carriers and background both raise the mean. But carriers come in whole copies, and spread the
pools out as background does not. Fitting from several guesses keeps a crowded track, with no
negative pool, from being taken for a clean one with a high background.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import xlogy

from compgeno.arrays import Floats
from compgeno.decoding import noise as channel
from compgeno.decoding.noise import Noise
from compgeno.decoding.tracks import PerTrack, Readings

_POOLS_SAMPLED = 200
_ROUNDS = 8


@dataclass(frozen=True, kw_only=True, eq=False)
class Survey(PerTrack):
    noise: Noise
    copies_per_specimen: Floats
    information: Floats  # nats that the pools, taken one by one, give about their totals


def survey(all_readings: Readings) -> Survey:
    pools, tracks = all_readings.reads.shape
    sampled = _some_pools(all_readings)
    starts = _backgrounds(sampled)
    repeated = np.tile(np.arange(tracks), len(starts))
    readings = sampled.take(repeated)
    noise = channel.first_guess(readings, np.concatenate(starts))
    load = np.maximum(_mean(readings, readings.fraction) - noise.background, 0) * 2 + 1e-4
    half_sizes = (readings.trusted / (2 * readings.unit)).sum(axis=0)
    for _ in range(_ROUNDS):
        copies, fitted = channel.copies_axis(noise), noise
        prior = channel.poisson(copies, load / (2 * readings.unit))
        weights, evidence = channel.likelihood(readings, noise, load).weigh(prior)
        load = ((weights * copies * readings.trusted).sum(axis=(0, 1)) + 0.5) / (half_sizes + 1)
        noise = channel.refit(readings, noise, weights)

    score = evidence.sum(axis=0) + channel.log_prior(readings, fitted)
    best = score.reshape(len(starts), tracks).argmax(axis=0) * tracks + np.arange(tracks)
    divergence = xlogy(weights, (weights + 1e-300) / (prior + 1e-300)).sum(axis=0)
    information = np.maximum(divergence, 0).sum(axis=0) * pools / len(sampled.reads)
    noise = noise.take(best)
    return Survey(
        noise=replace(noise, totals=channel.first_guess(all_readings, noise.background).totals),
        copies_per_specimen=load[best],
        information=information[best],
    )


def _some_pools(readings: Readings) -> Readings:
    pools = len(readings.reads)
    rows = np.linspace(0, pools - 1, min(pools, _POOLS_SAMPLED)).astype(int)
    per_pool = ("reads", "depth", "unit", "crosstalk", "noisy")
    return replace(readings, **{name: getattr(readings, name)[rows] for name in per_pool})


def _mean(readings: Readings, values: Floats) -> Floats:
    return np.asarray(np.average(values, axis=0, weights=readings.weights))


def _backgrounds(readings: Readings) -> list[Floats]:
    """Guesses for few carriers, for many, and for as many as the spread between pools implies."""
    fraction = readings.fraction
    median, low = readings.quantile(0.5), readings.quantile(0.08)
    mean = _mean(readings, fraction)
    counting = _mean(readings, mean / np.maximum(readings.depth, 1))
    excess = np.maximum(_mean(readings, (fraction - mean) ** 2) - counting, 0)
    # A background of exactly 0 is a trap for EM, from which one stray read is an outlier.
    least = np.minimum(mean, 0.02 * _mean(readings, readings.unit))
    return [
        np.maximum(b, least) for b in (median, low, mean - excess / _mean(readings, readings.unit))
    ]

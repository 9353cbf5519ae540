"""The channel from a pool's risk copies to its reads, and how its parameters are learnt.

With k copies, the allele's fraction has mean `background + gain x k x unit`, and variance
`(overdispersion x background)^2 + k (spread x gain x unit)^2`. Reads are negative binomial.
Now and then a pool is an outlier, whose reading has nothing to do with its members.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from compgeno.arrays import Floats
from compgeno.decoding.tracks import PerTrack, Readings

# Weak priors, which matter only where a track has too few carriers to speak for itself.
GAIN_SD = 0.2
GAIN_RANGE = (0.5, 1.6)  # wider, and carriers could pass for background or for homozygotes
SPREAD = 0.3  # of one copy's signal: uneven DNA, pipetting and amplification together
SPREAD_RANGE = (0.05, 0.6)
OVERDISPERSION = 0.2
OUTLIER_RATE = 0.002
OUTLIER_WEIGHT = 100  # in pools
MAX_TOTALS = 40
_SPREAD_VARIANCE_SD = 0.06
_KNOWN_BACKGROUND_CV = 0.1  # a control pool is itself one noisy pool


@dataclass(frozen=True, kw_only=True, eq=False)
class Noise(PerTrack):
    background: Floats
    overdispersion: Floats
    gain: Floats
    spread: Floats
    outlier_rate: Floats
    totals: Floats  # a pool that needs this many copies or more is taken for an outlier


class Likelihood(NamedTuple):
    """P(reads | k copies) = exp(log_scale) x (fitting[k] + floor), but for a constant."""

    fitting: Floats  # (totals, pools, tracks)
    floor: Floats  # (pools, tracks)
    log_scale: Floats

    def weigh(self, prior: Floats) -> tuple[Floats, Floats]:
        """From P(k) to P(k, and no outlier | reads), and the log evidence of each pool."""
        joint = prior * self.fitting
        evidence = joint.sum(axis=0) + self.floor
        return joint / evidence, np.log(evidence) + self.log_scale


def first_guess(readings: Readings, background: Floats) -> Noise:
    known = np.isfinite(readings.known_background)
    background = np.where(known, readings.known_background, background)
    background = np.clip(background, _least_background(readings), 0.99)
    # Shallow pools say little, so their reads are shrunk before the highest is looked for.
    surely = np.maximum(readings.reads - 2 * np.sqrt(readings.reads), 0)
    copies = (surely / np.maximum(readings.depth, 1) - background) / readings.unit
    highest = np.sort(np.where(readings.trusted, copies, 0), axis=0)[-2:].min(axis=0)
    ones = np.ones_like(background)
    return Noise(
        background=background,
        overdispersion=OVERDISPERSION * ones,
        gain=readings.expected_gain.copy(),
        spread=SPREAD * ones,
        outlier_rate=OUTLIER_RATE * ones,
        totals=np.clip(np.ceil(1.3 * highest) + 3, 5, MAX_TOTALS),
    )


def copies_axis(noise: Noise) -> Floats:
    return np.arange(noise.totals.max())[:, None, None]


def moments(readings: Readings, noise: Noise, copies: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of the allele's fraction in a pool, before reads are drawn."""
    step = noise.gain * readings.unit
    mean = np.clip(noise.background + readings.crosstalk + copies * step, 1e-12, 0.999)
    variance = (noise.overdispersion * noise.background) ** 2 + copies * (noise.spread * step) ** 2
    return mean, variance


def poisson(copies: Floats, mean: Floats) -> Floats:
    return np.asarray(np.exp(xlogy(copies, mean) - mean - gammaln(copies + 1)))


def likelihood(readings: Readings, noise: Noise, copies_per_specimen: Floats) -> Likelihood:
    copies, reads, depth = copies_axis(noise), readings.reads, readings.depth
    mean, variance = moments(readings, noise, copies)
    expected = mean * np.maximum(depth, 1)
    shape = np.minimum(mean**2 / variance, 1e7)
    log_p = gammaln(reads + shape) - gammaln(shape) - gammaln(reads + 1)
    log_p -= shape * np.log1p(expected / shape) + reads * np.log1p(shape / expected)
    fitting = np.exp(log_p) * (copies < noise.totals)

    # An outlier is either some other pool in the wrong well, or anything at all.
    load = copies_per_specimen / (2 * readings.unit)
    swapped = (poisson(copies, load) * fitting).sum(axis=0)
    typical = np.maximum(depth, 1) * (noise.background + readings.unit * (1 + load))
    anything = typical / ((typical + reads) * (typical + reads + 1))
    floor = noise.outlier_rate * (swapped + anything) / 2
    fitting *= 1 - noise.outlier_rate

    # Noise only adds reads: a noisy pool can still show that copies are absent.
    if readings.noisy.any():
        at_most = np.maximum.accumulate(fitting[::-1], axis=0)[::-1]
        fitting = np.where(readings.noisy, at_most, fitting)
    missing = depth == 0
    fitting[:, missing], floor[missing] = 0, 1
    scale = fitting.max(axis=0) + floor
    return Likelihood(fitting / scale, floor / scale, np.log(scale))


def refit(readings: Readings, noise: Noise, weights: Floats) -> Noise:
    """One step of EM, by quasi-likelihood. `weights` is what `Likelihood.weigh` gave."""
    copies, trusted = copies_axis(noise), readings.trusted
    weights = weights * trusted
    mean, variance = moments(readings, noise, copies)
    depth = np.maximum(readings.depth, 1)
    counting = mean / depth
    precision = 1 / (counting + variance)
    signal, expected_gain = copies * readings.unit, readings.expected_gain
    known, least = np.isfinite(readings.known_background), _least_background(readings)
    known_sd = _KNOWN_BACKGROUND_CV * readings.known_background + least

    background, gain = _two_regressions(
        weights * precision,
        readings.fraction,
        (np.ones(1), signal),
        centres=(
            np.where(known, readings.known_background, noise.background),
            expected_gain,
        ),
        precisions=(np.where(known, known_sd**-2, 1e-9), GAIN_SD**-2),
        ranges=((least, 0.99), (GAIN_RANGE[0] * expected_gain, GAIN_RANGE[1] * expected_gain)),
    )
    # A squared residual is an estimate of the variance, with a variance of twice its square.
    excess = (readings.fraction - background - gain * signal) ** 2 - counting
    overdispersion, spread = _two_regressions(
        weights * precision**2 / 2,
        excess,
        (background**2, copies * (gain * readings.unit) ** 2),
        centres=(OVERDISPERSION**2, SPREAD**2),
        precisions=(1, _SPREAD_VARIANCE_SD**-2),
        ranges=((1e-4, 25), (SPREAD_RANGE[0] ** 2, SPREAD_RANGE[1] ** 2)),
    )
    outliers = trusted.sum(axis=0) - weights.sum(axis=(0, 1))
    return Noise(
        background=background,
        overdispersion=np.sqrt(overdispersion),
        gain=gain,
        spread=np.sqrt(spread),
        outlier_rate=(outliers + OUTLIER_RATE * OUTLIER_WEIGHT)
        / (trusted.sum(axis=0) + OUTLIER_WEIGHT),
        totals=noise.totals,
    )


def log_prior(readings: Readings, noise: Noise) -> Floats:
    """For choosing between fits that started from different guesses."""
    blur_copies = noise.overdispersion * noise.background / readings.unit.mean(axis=0)
    return np.asarray(
        -(((noise.gain - readings.expected_gain) / GAIN_SD) ** 2) / 2
        - ((noise.spread**2 - SPREAD**2) / _SPREAD_VARIANCE_SD) ** 2 / 2
        - 2 * np.log1p((blur_copies / 0.1) ** 2)
    )


def _least_background(readings: Readings) -> Floats:
    """No number of clean reads proves that the next one will be clean."""
    return np.asarray(0.5 / (readings.depth.sum(axis=0) + 100))


_Value = Floats | float


def _two_regressions(
    weights: Floats,
    target: Floats,
    columns: tuple[Floats, Floats],
    *,
    centres: tuple[_Value, _Value],
    precisions: tuple[_Value, _Value],
    ranges: tuple[tuple[_Value, _Value], tuple[_Value, _Value]],
) -> tuple[Floats, Floats]:
    """Weighted least squares on two columns for each track, with normal priors and bounds."""
    first, second = (weights * column for column in columns)
    aa = (first * columns[0]).sum(axis=(0, 1)) + precisions[0]
    bb = (second * columns[1]).sum(axis=(0, 1)) + precisions[1]
    ab = (first * columns[1]).sum(axis=(0, 1))
    ay = (first * target).sum(axis=(0, 1)) + precisions[0] * centres[0]
    by = (second * target).sum(axis=(0, 1)) + precisions[1] * centres[1]
    a = np.clip((ay - ab * by / bb) / np.maximum(aa - ab**2 / bb, aa * 1e-12), *ranges[0])
    b = np.clip((by - ab * a) / bb, *ranges[1])
    return np.clip((ay - ab * b) / aa, *ranges[0]), b

"""The rival explanation of a track: no carriers at all, only a ragged background and outliers.

Where the background is high and uneven, a few carriers and a smooth background can fit about as
well, and propagation settles on one or the other. Real carriers beat this rival by a wide margin.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from compgeno.arrays import Floats
from compgeno.decoding import noise as channel
from compgeno.decoding.noise import Noise
from compgeno.decoding.propagation import Graph, Messages, Solution, propagate
from compgeno.decoding.tracks import Readings

_ROUNDS = 6
_LOG_PRIOR_ODDS = -1.0  # that a track has carriers: in a scan of every base, most have none
_CLEAR_WIN = 10  # in log evidence


def challenge(graph: Graph, readings: Readings, solution: Solution) -> Floats:
    """How much of each track's posterior belongs to the solution, and not to its rival.

    The rival may have found the better noise, so a solution that does not clearly win starts
    again from that, and is improved in place.
    """
    noise, log_evidence = _fit_without_carriers(readings, solution.model.noise)
    close = np.flatnonzero(solution.log_evidence < log_evidence + _CLEAR_WIN)
    if len(close):
        start = replace(solution.model, noise=noise).take(close)
        again = propagate(Messages(graph, len(close)), readings.take(close), start)
        better = again.converged & (again.log_evidence > solution.log_evidence[close] + 1)
        solution.put(close[better], again.take(better))
    vouched_for = (solution.model.known > 0).any(axis=(0, 1))  # the user knows of a carrier
    return np.where(vouched_for, 1, expit(solution.log_evidence - log_evidence + _LOG_PRIOR_ODDS))


def _fit_without_carriers(readings: Readings, found: Noise) -> tuple[Noise, Floats]:
    noise = channel.first_guess(readings, readings.quantile(0.5))
    # A noisy pool's reading is an upper bound, which takes the higher totals to express.
    noise = replace(noise, totals=np.where(readings.noisy.any(axis=0), found.totals, 1))
    empty = (channel.copies_axis(noise) == 0).astype(float)
    for _ in range(_ROUNDS):
        weights, evidence = channel.likelihood(readings, noise, np.zeros(1)).weigh(empty)
        noise = channel.refit(readings, noise, weights)
    return replace(noise, totals=found.totals), evidence.sum(axis=0)

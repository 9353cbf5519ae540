"""One copy or two?

Belief propagation takes a specimen's pools as independent, but they share its DNA: a heterozygote
with half again as much DNA looks like 1.5 copies in all of them. So once the carriers are known,
each one's dose is measured, and judged against the spread of doses in the track.
"""

import numpy as np
from scipy.special import logsumexp

from compgeno.arrays import Floats

_DOSE_SD = 1.0  # a loose prior about one copy, for carriers whose pools overlap
# Grids and priors for the track's gain, the spread of DNA amounts, and the share of homozygotes.
_LOG_GAINS = np.linspace(-0.7, 0.5, 25)
_LOG_GAIN_SD = 0.2
_SPREADS = np.array([0.08, 0.16, 0.25, 0.4])
_SPREAD_PRIOR = np.array([0.2, 0.25, 0.4, 0.15])
_SHARES = np.array([0.005, 0.05, 0.3, 0.8])
_SHARE_PRIOR = np.array([0.45, 0.25, 0.15, 0.15])


def measure_doses(incidence: Floats, copies: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Each carrier's dose and its variance, from the pools' signals in copies.

    `incidence` is (pools, carriers). A pool that is not to be trusted has infinite variance.
    """
    weighted = incidence.T / variance
    precision = weighted @ incidence + np.eye(incidence.shape[1]) / _DOSE_SD**2
    covariance = np.linalg.inv(precision)
    return covariance @ (weighted @ copies + 1 / _DOSE_SD**2), np.diag(covariance)


def homozygous_probability(doses: Floats, variances: Floats) -> Floats:
    doses = np.maximum(doses, 0.2)[:, None, None, None]
    variance = _SPREADS[:, None] ** 2 + variances[:, None, None, None] / doses**2
    offset = np.log(doses) - _LOG_GAINS[:, None, None]
    single, double = (
        np.exp(-((offset - np.log(copies)) ** 2) / (2 * variance)) / np.sqrt(variance) + 1e-9
        for copies in (1, 2)
    )
    either = (1 - _SHARES) * single + _SHARES * double
    log_prior = np.log(_SPREAD_PRIOR[:, None] * _SHARE_PRIOR)
    log_weights = np.log(either).sum(axis=0) + log_prior
    log_weights -= (_LOG_GAINS[:, None, None] / _LOG_GAIN_SD) ** 2 / 2
    weights = np.exp(log_weights - logsumexp(log_weights))
    return np.asarray((_SHARES * double / either * weights).sum(axis=(1, 2, 3)))

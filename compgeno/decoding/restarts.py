"""A second chance for tracks that are unresolved, and a second opinion on crowded ones.

Near the design's limit the true answer is still a stable fixed point, but propagation from a flat
start settles in an undecided one, or now and then in a confident and wrong one. A drifting random
field, with a little reinforcement of what is already believed, can carry it across. The field is
then removed, so what is kept is a true fixed point, and it is mixed with the others in proportion
to their evidence.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from compgeno.arrays import Floats
from compgeno.decoding import noise as channel
from compgeno.decoding.propagation import (
    CERTAIN,
    Graph,
    Messages,
    Model,
    Solution,
    normalised,
    propagate,
)
from compgeno.decoding.tracks import Readings

_SWEEPS = 80
_RAMP_SWEEPS = 20
_REINFORCEMENT = 0.05
_FIELD_SD = 0.3  # in log odds
_FIELD_MEMORY = 0.9
_DAMPING = 0.1


def restart(graph: Graph, readings: Readings, start: Model, best: Solution, seed: int) -> Solution:
    messages = Messages(graph, len(start.rate))
    prior = start.prior()
    likelihood = channel.likelihood(readings, start.noise, start.copies_per_specimen)
    rng = np.random.default_rng(seed)
    drift = np.zeros((graph.specimens, 1))  # one for all tracks, so that batches do not matter
    for sweep in range(_SWEEPS):
        kick = rng.normal(0, _FIELD_SD * np.sqrt(1 - _FIELD_MEMORY**2), drift.shape)
        drift = _FIELD_MEMORY * drift + kick
        pull = _REINFORCEMENT * min(sweep / _RAMP_SWEEPS, 1) * messages.support
        messages.sweep(prior + drift.astype(np.float32) + pull, likelihood, _DAMPING)
    return _mix(best, propagate(messages, readings, start, sweeps=_SWEEPS // 2))


def _mix(old: Solution, new: Solution) -> Solution:
    weight = np.where(new.converged, expit(new.log_evidence - old.log_evidence), 0)
    mixed = (1 - weight) * _genotypes(old) + weight * _genotypes(new)
    heavier = old.take(np.arange(len(weight)))
    heavier.put(weight > 0.5, new.take(weight > 0.5))
    support = np.log(mixed[1:] / mixed[0]) - heavier.model.prior()
    confirmed = np.abs(heavier.model.known).max(axis=0) > CERTAIN  # mixing cannot move these
    return replace(
        heavier, support=np.where(confirmed, heavier.support, support.astype(np.float32))
    )


def _genotypes(solution: Solution) -> Floats:
    return normalised(solution.model.prior() + solution.support)

"""Belief propagation over a batch of tracks, learning noise and carrier rate as it goes.

Updating all pools at once oscillates at high loads, even when damped. Updating one layer of
disjoint pools at a time does not.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from compgeno.arrays import Bools, Floats, Ints
from compgeno.decoding import noise as channel
from compgeno.decoding.messages import Layer, pool_messages
from compgeno.decoding.noise import Likelihood, Noise
from compgeno.decoding.settings import DAMPING, DOUBLE_SHARE
from compgeno.decoding.tracks import PerTrack, Readings

MAX_SWEEPS = 80
TOLERANCE = 0.01  # the largest change in any probability over a sweep
CERTAIN = 25.0  # log odds that stand for certainty, and are still safe in single precision
_DOUBLE_WEIGHT = 3  # of the prior share of two copies, in carriers
_STATED_RATE_WEIGHT = 2  # in carriers


class Graph(NamedTuple):
    layers: list[Layer]
    specimens: int
    pools: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Model(PerTrack):
    noise: Noise
    rate: Floats  # of one copy or more
    double_share: Floats  # of two copies, among those
    known: Floats  # (2, specimens, tracks): prior log odds of 1 and of 2 copies against 0, or NaN

    @property
    def copies_per_specimen(self) -> Floats:
        return self.rate * (1 + self.double_share)

    def prior(self) -> Floats:
        odds = self.rate / (1 - self.rate) * np.stack([1 - self.double_share, self.double_share])
        return np.where(np.isnan(self.known), np.log(odds).astype(np.float32)[:, None], self.known)


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution(PerTrack):
    model: Model
    support: Floats  # (2, specimens, tracks): the pools' log likelihood ratios for 1 and 2 copies
    outlier: Floats  # (pools, tracks): the probability that the reading is one
    log_evidence: Floats  # Bethe's approximation
    converged: Bools
    sweeps: Ints

    def probability(self) -> Floats:
        """Of at least one copy."""
        return np.asarray(normalised(self.model.prior() + self.support)[1:].sum(axis=0))


def normalised(log_odds: Floats) -> Floats:
    """Probabilities of 0, 1 and 2 copies, from the log odds of the last two against the first."""
    shifted = np.empty((3, *log_odds.shape[1:]), dtype=log_odds.dtype)
    shifted[0] = 0
    shifted[1:] = log_odds
    shifted -= shifted.max(axis=0)
    np.exp(np.maximum(shifted, -CERTAIN, out=shifted), out=shifted)
    shifted /= shifted.sum(axis=0)
    return shifted


class Messages:
    """What every pool tells each of its members, as log likelihood ratios against no copy."""

    def __init__(self, graph: Graph, tracks: int) -> None:
        self.graph = graph
        self.sent = [
            np.zeros((2, *layer.members.shape, tracks), np.float32) for layer in graph.layers
        ]
        self.support: Floats = np.zeros((2, graph.specimens, tracks), np.float32)

    def keep(self, tracks: Bools) -> None:
        self.sent = [np.ascontiguousarray(sent[..., tracks]) for sent in self.sent]
        self.support = np.ascontiguousarray(self.support[..., tracks])

    def sweep(self, prior: Floats, likelihood: Likelihood, damping: float) -> Floats:
        """Updates each layer in turn. Returns P(total) for each pool, its own reads aside."""
        belief = self._with_padding(prior + self.support)
        totals = np.empty_like(likelihood.fitting)
        for layer, sent in zip(self.graph.layers, self.sent, strict=True):
            cavity = belief.take(layer.members, axis=1)
            cavity -= sent
            fitting = likelihood.fitting[:, layer.pools]
            exact, before = pool_messages(
                normalised(cavity).reshape(3, len(layer.members), -1),
                fitting.reshape(len(fitting), -1),
            )
            exact += likelihood.floor[layer.pools].astype(np.float32).ravel() + np.float32(1e-30)
            np.log(exact, out=exact)
            sent *= damping
            sent += (1 - damping) * (exact[1:] - exact[0]).reshape(sent.shape)
            cavity += sent
            belief = layer.merge(cavity, belief)
            totals[:, layer.pools] = before.reshape(fitting.shape)
        self.support = belief[:, :-1] - prior
        return totals

    def specimen_terms(self, prior: Floats, tracks: Bools) -> Floats:
        """Bethe's log evidence, less the pools' own terms."""
        prior = prior[..., tracks].astype(np.float64)
        belief = self._with_padding(prior + self.support[..., tracks])
        whole = _log_total(belief)
        terms = (whole[:-1] - _log_total(prior)).sum(axis=0)
        for layer, sent in zip(self.graph.layers, self.sent, strict=True):
            cavity = belief.take(layer.members, axis=1) - sent[..., tracks]
            terms -= (whole[layer.members] - _log_total(cavity)).sum(axis=(0, 1))
        return np.asarray(terms)

    @staticmethod
    def _with_padding(log_odds: Floats) -> Floats:
        return np.concatenate([log_odds, np.full_like(log_odds[:, :1], -1e4)], axis=1)


def _log_total(log_odds: Floats) -> Floats:
    top = np.maximum(log_odds.max(axis=0), 0)
    return np.asarray(top + np.log(np.exp(-top) + np.exp(log_odds - top).sum(axis=0)))


def blank_solution(readings: Readings, model: Model) -> Solution:
    """The prior, before any pool has spoken."""
    tracks = len(model.rate)
    return Solution(
        model=model.take(np.arange(tracks)),
        support=np.zeros_like(model.known),
        outlier=np.zeros_like(readings.reads),
        log_evidence=np.zeros(tracks),
        converged=np.zeros(tracks, dtype=bool),
        sweeps=np.zeros(tracks, dtype=int),
    )


def propagate(
    messages: Messages,
    readings: Readings,
    model: Model,
    damping: float = DAMPING,
    *,
    sweeps: int = MAX_SWEEPS,
) -> Solution:
    """Sweeps until each track settles. A track's result does not depend on its batch."""
    tracks = len(model.rate)
    running = np.arange(tracks)
    solution = blank_solution(readings, model)
    previous: Floats = np.full((1, tracks), np.inf, dtype=np.float32)
    for sweep in range(1, sweeps + 1):
        prior = model.prior()
        likelihood = channel.likelihood(readings, model.noise, model.copies_per_specimen)
        weights, evidence = likelihood.weigh(messages.sweep(prior, likelihood, damping))
        genotypes = normalised(prior + messages.support)
        settled = np.abs(genotypes[0] - previous).max(axis=0) < TOLERANCE
        previous = genotypes[0]
        done = settled | (sweep == sweeps)
        if done.any():
            solution.put(
                running[done],
                Solution(
                    model=model.take(done),
                    support=messages.support[..., done],
                    outlier=((1 - weights.sum(axis=0)) * readings.trusted)[:, done],
                    log_evidence=evidence.sum(axis=0)[done] + messages.specimen_terms(prior, done),
                    converged=settled[done],
                    sweeps=np.full(done.sum(), sweep),
                ),
            )
        if done.all():
            break
        model = _refit(readings, model, weights, genotypes)
        if done.any():
            messages.keep(~done)
            readings, model = readings.take(~done), model.take(~done)
            running, previous = running[~done], previous[:, ~done]
    return solution


def _refit(readings: Readings, model: Model, weights: Floats, genotypes: Floats) -> Model:
    unknown = np.isnan(model.known[0])
    single, double = (genotypes[1:] * unknown).sum(axis=1, dtype=np.float64)
    stated = np.isfinite(readings.expected_rate)
    # With no rate stated, Jeffreys' prior: half a carrier in one specimen.
    carriers = np.where(stated, _STATED_RATE_WEIGHT, 0.5)
    among = np.where(stated, _STATED_RATE_WEIGHT / np.maximum(readings.expected_rate, 1e-6), 1)
    return replace(
        model,
        noise=channel.refit(readings, model.noise, weights),
        rate=np.minimum((single + double + carriers) / (unknown.sum(axis=0) + among), 0.9),
        double_share=(double + DOUBLE_SHARE * _DOUBLE_WEIGHT) / (single + double + _DOUBLE_WEIGHT),
    )


def first_model(noise: Noise, copies_per_specimen: Floats, known: Floats) -> Model:
    specimens = known.shape[1]
    return Model(
        noise=noise,
        rate=np.clip(copies_per_specimen, 0.5 / specimens, 0.9),
        double_share=np.full_like(copies_per_specimen, DOUBLE_SHARE),
        known=known,
    )

"""Decodes one batch of tracks from start to finish. This is what a worker process runs."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit, logit

from compgeno.arrays import Bools, Floats, Ints, keep_memory_mapped
from compgeno.decoding import status
from compgeno.decoding.dosage import homozygous_probability, measure_doses
from compgeno.decoding.no_carriers import challenge
from compgeno.decoding.noise import Noise, moments
from compgeno.decoding.propagation import (
    CERTAIN,
    Graph,
    Messages,
    Solution,
    blank_solution,
    first_model,
    normalised,
    propagate,
)
from compgeno.decoding.restarts import restart
from compgeno.decoding.settings import DecoderSettings
from compgeno.decoding.survey import survey
from compgeno.decoding.tracks import PerTrack, Readings

# A specimen is cleared only if it would be at this prior too. So a low learnt rate clears no one
# by itself: at the default threshold the pools must favour "no copy" by at least 50 to 1.
SCEPTICAL_PRIOR = 0.05
_MOST_DOUBT = 0.02  # whatever the user's threshold, so that the pools must always say something
_CONTRADICTION = 8  # the pools' log likelihood ratio against a confirmed genotype
# In larger screens the limit is sharp, and restarts cost much and rescue little.
MAX_ALIQUOTS_FOR_RESTARTS = 30_000

# A clear pattern at under a third of a copy may be a very dilute carrier, but is as likely to be
# contamination or an artefact. It is left to a retest.
_FAINT_COPIES, _FAINT_PROBABILITY = 1 / 3, 0.9

KnownGenotypes = dict[int, tuple[float, float, float]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Decoded(PerTrack):
    probability: Floats  # (specimens, tracks), of at least one copy
    homozygous: Floats  # (specimens, tracks): of two copies, given at least one
    clearable: Bools  # (specimens, tracks): the evidence suffices, if the locus is ok
    contradicted: Bools  # (specimens, tracks): the pools deny a confirmed genotype
    outlier: Floats  # (pools, tracks)
    noise: Noise
    rate: Floats
    status: Ints
    sweeps: Ints


def decode_batch(
    graph: Graph,
    incidence: sparse.csc_array,
    readings: Readings,
    known: list[KnownGenotypes],
    settings: DecoderSettings,
) -> Decoded:
    keep_memory_mapped()
    weight = incidence.nnz / graph.specimens
    first_look = survey(readings)
    start = first_model(first_look.noise, first_look.copies_per_specimen, _log_odds(known, graph))
    unknown = np.isnan(start.known[0]).sum(axis=0)
    load = status.load(start.rate, unknown, first_look.information)
    skipped = status.too_shallow(readings, weight) | (load > status.HOPELESS_LOAD)

    solution = blank_solution(readings, start)
    if (tried := ~skipped).any():
        messages = Messages(graph, int(tried.sum()))
        found = propagate(messages, readings.take(tried), start.take(tried), settings.damping)
        solution.put(tried, found)

    def assess() -> tuple[Floats, Floats, Ints]:
        """A track's status does not depend on the user's thresholds."""
        probability, doubt = _probabilities(solution)
        usual = DecoderSettings()
        retests = ((doubt >= usual.clear_below) & (probability < usual.call_from)).sum(axis=0)
        unresolved = skipped | status.too_many_retests(retests, graph.specimens)
        verdict = status.judge(
            readings,
            solution.model.noise,
            weight,
            unresolved=unresolved,
            converged=solution.converged,
        )
        return probability, doubt, verdict

    probability, doubt, verdict = assess()
    for seed in range(settings.restarts if incidence.nnz <= MAX_ALIQUOTS_FOR_RESTARTS else 0):
        doubtful = np.isin(verdict, (status.OVERLOADED, status.NOT_CONVERGED))
        doubtful = tried & (doubtful | (load > status.CROWDED_LOAD))
        if not doubtful.any():
            break
        again = restart(
            graph, readings.take(doubtful), start.take(doubtful), solution.take(doubtful), seed
        )
        solution.put(doubtful, again)
        probability, doubt, verdict = assess()

    if (calling := (probability > 0.5).any(axis=0) & (verdict == status.OK)).any():
        challenged = solution.take(calling)
        chance = challenge(graph, readings.take(calling), challenged)
        solution.put(calling, challenged)
        probability, doubt, verdict = assess()
        probability[:, calling] *= chance.astype(np.float32)  # `doubt` stays, so this clears no one

    homozygous, faint = _dosage(incidence, readings, solution, verdict == status.OK)
    np.minimum(probability, _FAINT_PROBABILITY, out=probability, where=faint)
    return Decoded(
        probability=probability,
        homozygous=homozygous,
        clearable=doubt < min(settings.clear_below, _MOST_DOUBT),
        contradicted=_contradicted(solution) & np.isin(verdict, (status.OK, status.NOISY)),
        outlier=solution.outlier,
        noise=solution.model.noise,
        rate=solution.model.rate,
        status=verdict,
        sweeps=solution.sweeps,
    )


def _log_odds(known: list[KnownGenotypes], graph: Graph) -> Floats:
    odds = np.full((2, graph.specimens, len(known)), np.nan, dtype=np.float32)
    for track, genotypes in enumerate(known):
        for specimen, probabilities in genotypes.items():
            # Beyond any evidence that the pools can bring against a confirmed genotype.
            logs = np.log(np.maximum(probabilities, np.exp(-8 * CERTAIN)))
            odds[:, specimen, track] = logs[1:] - logs[0]
    return odds


def _contradicted(solution: Solution) -> Bools:
    known, for_a_copy = solution.model.known.max(axis=0), solution.support.max(axis=0)
    denied = (known > CERTAIN) & (for_a_copy < -_CONTRADICTION)
    return np.asarray(denied | (known < -CERTAIN) & (for_a_copy > _CONTRADICTION))


def _probabilities(solution: Solution) -> tuple[Floats, Floats]:
    """Each specimen's probability, and the higher one by which it is cleared."""
    model = solution.model
    probability = solution.probability()
    lift = np.maximum(logit(SCEPTICAL_PRIOR) - logit(model.rate), 0).astype(np.float32)
    sceptical = expit(logit(np.minimum(probability, 0.5)) + lift)
    # A stated prior is the user's own, but only certainty clears without the pools' help.
    stated = ~np.isnan(model.known[0])
    if stated.any():
        evidence = normalised(solution.support + np.float32(logit(SCEPTICAL_PRIOR)))[1]
        sceptical = np.where(stated, np.where(model.known[0] < -CERTAIN, 0, evidence), sceptical)
    return probability, np.maximum(probability, sceptical)


def _dosage(
    incidence: sparse.csc_array, readings: Readings, solution: Solution, tracks: Bools
) -> tuple[Floats, Bools]:
    """The chance of two copies rather than one, and who shows too little for even one."""
    model, noise = solution.model, solution.model.noise
    genotypes = normalised(model.prior() + solution.support)
    homozygous = genotypes[2] / (genotypes[1] + genotypes[2])
    carriers = genotypes[0] < 0.5
    faint = np.zeros_like(carriers)
    mean, variance = moments(readings, noise, incidence @ carriers.astype(float))
    # In copies at the expected gain: the learnt gain is in part the carriers' own DNA amounts.
    unit = readings.expected_gain * readings.unit
    copies = (readings.fraction - noise.background) / unit
    variance = (variance / 2 + mean / np.maximum(readings.depth, 1)) / unit**2
    variance[~readings.trusted | (solution.outlier > 0.5)] = np.inf
    for track in np.flatnonzero(tracks & carriers.any(axis=0)):
        found = np.flatnonzero(carriers[:, track])
        doses = measure_doses(incidence[:, found].toarray(), copies[:, track], variance[:, track])
        confirmed = model.known[:, found, track].max(axis=0) > CERTAIN
        homozygous[found[~confirmed], track] = homozygous_probability(*doses)[~confirmed]
        faint[found, track] = (doses[0] < _FAINT_COPIES) & ~confirmed
    return homozygous, faint

"""Decodes every locus of a screen: tracks in parallel, then artefacts, then diploidy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import joblib
import numpy as np
from scipy import sparse

from compgeno.arrays import Bools, Floats, Ints
from compgeno.decoding import status
from compgeno.decoding.artefacts import find_noisy_pools, signal_without_carriers
from compgeno.decoding.batch import Decoded, KnownGenotypes, decode_batch
from compgeno.decoding.messages import split_into_layers
from compgeno.decoding.pattern import decode_by_pattern
from compgeno.decoding.propagation import Graph
from compgeno.decoding.settings import DecoderSettings, Knowledge
from compgeno.decoding.tracks import Readings, sum_by_locus
from compgeno.pooling.membership import Membership
from compgeno.pooling.pool_counts import LocusCounts
from compgeno.progress import Progress, silent

CLEARED, RETEST, CARRIER, HOMOZYGOUS = range(4)
CALLS = ("cleared", "retest", "carrier", "homozygous")

_ALIQUOTS_PER_BATCH = 600_000  # enough to keep numpy busy, and few enough to stay in the cache
_TRACKS_PER_BATCH = 64
_ALIQUOTS_WORTH_PROCESSES = 1_000_000  # starting them takes about a second


@dataclass(frozen=True, kw_only=True, eq=False)
class Decoding:
    """Tracks are in the order of their loci, and within a locus in that of its risk alleles."""

    loci: Sequence[LocusCounts]
    locus_of: Ints
    readings: Readings
    decoded: Decoded
    locus_status: Ints
    calls: Ints  # (specimens, tracks)
    confirmed: Bools  # (specimens, tracks): the call is the user's own

    def any_in_locus(self, marks: Bools) -> Bools:
        """From (anything, tracks) to (anything, loci)."""
        return np.asarray(sum_by_locus(marks, self.locus_of) > 0)

    @cached_property
    def signal(self) -> Floats:
        """(pools, tracks): copies shown above the background. NaN if there are no reads."""
        readings = self.readings
        copies = readings.copies_above(self.decoded.noise.background)
        return np.where(readings.depth > 0, copies, np.nan)


def decode_loci(
    membership: Membership,
    loci: Sequence[LocusCounts],
    settings: DecoderSettings,
    knowledge: Mapping[str, Knowledge] | None = None,
    *,
    independent: bool = False,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Decoding:
    """`loci` are in order along the genome. `independent` ones come from different screens."""
    facts = [(knowledge or {}).get(locus.name, Knowledge()) for locus in loci]
    locus_of = np.repeat(np.arange(len(loci)), [len(locus.alleles) - 1 for locus in loci])
    readings = _readings(membership, loci, facts)
    known = [
        {specimen: p for (allele, specimen), p in fact.genotypes.items() if allele == risk}
        for locus, fact in zip(loci, facts, strict=True)
        for risk in range(len(locus.alleles) - 1)
    ]
    incidence = membership.incidence
    pools, specimens = incidence.shape
    if settings.method == "pattern":
        decoded = decode_by_pattern(incidence, readings)
    else:
        graph = Graph(split_into_layers(membership.members, specimens), specimens, pools)
        runner = _Runner(graph, incidence, settings, jobs or joblib.cpu_count(), progress)
        decoded = runner.run("Decoding", readings, known)
        if not independent:
            readings = replace(
                readings, noisy=find_noisy_pools(incidence, readings, decoded, locus_of)
            )
            again = np.flatnonzero(_swayed(incidence, readings, decoded))
            if len(again):
                subset = readings.take(again), [known[track] for track in again]
                decoded.put(again, runner.run("Checking noisy pools", *subset))
            misplaced = signal_without_carriers(incidence, readings, decoded)
            decoded.status[misplaced] = status.NOISY
        _keep_within_diploidy(decoded, locus_of)

    locus_status = np.full(len(loci), status.OK)
    failed = np.flatnonzero(decoded.status != status.OK)[::-1]
    locus_status[locus_of[failed]] = decoded.status[failed]
    calls = _calls(decoded, locus_status[locus_of] == status.OK, settings)
    return Decoding(
        loci=loci,
        locus_of=locus_of,
        readings=readings,
        decoded=decoded,
        locus_status=locus_status,
        confirmed=_overrule(calls, decoded, known),
        calls=calls,
    )


def _readings(
    membership: Membership, loci: Sequence[LocusCounts], facts: Sequence[Knowledge]
) -> Readings:
    reads, depth, crosstalk, background, gain, rate = [], [], [], [], [], []
    for locus, fact in zip(loci, facts, strict=True):
        total = locus.reads.sum(axis=1).astype(float)
        fractions = locus.reads / np.maximum(total, 1)[:, None]
        if fact.confusion is not None:  # what the pools really hold, before it is misread
            fractions = np.maximum(fractions @ np.linalg.pinv(fact.confusion), 0)
        for allele in range(1, len(locus.alleles)):
            # How much likelier each allele is than the reference to be read as this one.
            leak = np.zeros(len(locus.alleles))
            if fact.confusion is not None:
                leak = fact.confusion[:, allele] - fact.confusion[0, allele]
            gain.append(1 if fact.confusion is None else max(leak[allele], 0.01))
            leak[allele] = 0
            reads.append(locus.reads[:, allele].astype(float))
            depth.append(total * (locus.alleles[allele] not in locus.uncounted))
            crosstalk.append(fractions @ np.maximum(leak, 0))
            background.append(np.nan if fact.confusion is None else fact.confusion[0, allele])
            rate.append(fact.carrier_rates.get(allele - 1, np.nan))
    return Readings(
        reads=np.column_stack(reads),
        depth=np.column_stack(depth),
        unit=np.repeat(0.5 / membership.sizes[:, None], len(reads), axis=1),
        crosstalk=np.column_stack(crosstalk),
        noisy=np.zeros((len(membership.pool_ids), len(reads)), dtype=bool),
        known_background=np.array(background, dtype=float),
        expected_gain=np.array(gain, dtype=float),
        expected_rate=np.array(rate, dtype=float),
    )


@dataclass(frozen=True)
class _Runner:
    graph: Graph
    incidence: sparse.csc_array
    settings: DecoderSettings
    jobs: int
    progress: Progress

    def run(self, task: str, readings: Readings, known: Sequence[KnownGenotypes]) -> Decoded:
        tracks, aliquots = len(known), self.incidence.nnz
        jobs = self.jobs if tracks * aliquots >= _ALIQUOTS_WORTH_PROCESSES else 1
        size = min(_ALIQUOTS_PER_BATCH // aliquots, _TRACKS_PER_BATCH, -(-tracks // jobs))
        # A batch is as slow as its most crowded track, so like goes with like.
        order = np.argsort(-np.std(readings.fraction, axis=0), kind="stable")
        batches = np.array_split(order, -(-tracks // max(size, 1)))
        results = joblib.Parallel(min(jobs, len(batches)), return_as="generator", max_nbytes=None)(
            joblib.delayed(decode_batch)(
                self.graph,
                self.incidence,
                readings.take(batch),
                [known[t] for t in batch],
                self.settings,
            )
            for batch in batches
        )
        self.progress(task, 0, tracks)
        decoded: Decoded | None = None
        done = 0
        for batch, result in zip(batches, results, strict=True):
            decoded = decoded or result.take(np.zeros(tracks, dtype=int))
            decoded.put(batch, result)
            done += len(batch)
            self.progress(task, done, tracks)
        assert decoded is not None
        return decoded


def _swayed(incidence: sparse.csc_array, readings: Readings, decoded: Decoded) -> Bools:
    """Tracks where a noisy pool may have counted for something."""
    suspects = incidence @ (~decoded.clearable).astype(np.float32) > 0
    blurred = decoded.status == status.NOISY
    return np.asarray((readings.noisy & (suspects | blurred)).any(axis=0))


def _keep_within_diploidy(decoded: Decoded, locus_of: Ints) -> None:
    """Conditions each specimen's genotypes on a total of at most two copies at the locus."""
    for locus in np.flatnonzero(np.bincount(locus_of) > 1):
        tracks = np.flatnonzero((locus_of == locus) & (decoded.status == status.OK))
        crowded = np.flatnonzero((decoded.probability[:, tracks] > 1e-4).sum(axis=1) > 1)
        cells = np.ix_(crowded, tracks)
        probability = np.minimum(decoded.probability[cells].astype(float), 1 - 1e-7)
        homozygous = np.minimum(decoded.homozygous[cells].astype(float), 0.999)
        one, two = (
            probability / (1 - probability) * share for share in (1 - homozygous, homozygous)
        )
        with_another = one * (one.sum(axis=1, keepdims=True) - one)
        total = 1 + (one + two + with_another / 2).sum(axis=1, keepdims=True)
        any_copy: Floats = one + two + with_another
        decoded.probability[cells] = any_copy / total
        decoded.homozygous[cells] = two / np.maximum(any_copy, 1e-300)


def _calls(decoded: Decoded, locus_ok: Bools, settings: DecoderSettings) -> Ints:
    calls = np.full(decoded.probability.shape, RETEST, dtype=np.int8)
    calls[decoded.clearable & locus_ok] = CLEARED
    called = (decoded.probability >= settings.call_from) & (decoded.status == status.OK)
    calls[called] = np.where(decoded.homozygous[called] > 0.5, HOMOZYGOUS, CARRIER)
    return calls


def _overrule(calls: Ints, decoded: Decoded, known: Sequence[KnownGenotypes]) -> Bools:
    """A genotype that was confirmed singly stands, whatever its locus's status."""
    confirmed = np.zeros(calls.shape, dtype=bool)
    for track, genotypes in enumerate(known):
        for specimen, probabilities in genotypes.items():
            if 1 in probabilities:
                confirmed[specimen, track] = True
                copies = probabilities.index(1)
                calls[specimen, track] = (CLEARED, CARRIER, HOMOZYGOUS)[copies]
                decoded.probability[specimen, track] = copies > 0
                decoded.homozygous[specimen, track] = copies > 1
    return confirmed

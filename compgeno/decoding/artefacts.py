"""Finds pools that are noisy over a stretch of loci.

A few such pools can mimic one specimen. What gives them away is that other alleles, at the same
and at nearby loci, are raised too, with no carrier to explain it. A person with many linked
variants raises them as well, but is decoded as their carrier, and so leaves nothing unexplained.
"""

import numpy as np
from scipy import sparse
from scipy.special import bdtrc

from compgeno.arrays import Bools, Floats, Ints
from compgeno.decoding import status
from compgeno.decoding.batch import Decoded
from compgeno.decoding.tracks import Readings, sum_by_locus

NEIGHBOURS = 4  # loci on each side
MIN_WITNESSES = 2
MIN_WITNESS_SHARE = 0.15
_MAX_CARRIERS_EXPECTED = 0.3  # in a pool whose signal is to count as unexplained
_BY_CHANCE = 0.05  # that any track at all passes for a witness
_MIN_Z = 3
_MIN_EXCESS_COPIES = 0.02  # less could not pass for a carrier, however certain it is
_USUAL_CV = 0.25  # of the background between ordinary pools


def find_noisy_pools(
    incidence: sparse.csc_array, readings: Readings, decoded: Decoded, locus_of: Ints
) -> Bools:
    """(pools, tracks). `locus_of` numbers each track's locus, in order along the genome."""
    explained = decoded.probability * ~_impossible(decoded.probability > 0.5, locus_of)
    can_testify = (readings.depth > 0) & (incidence @ explained < _MAX_CARRIERS_EXPECTED)
    can_testify &= ~np.isin(
        decoded.status, (status.OVERLOADED, status.NOT_CONVERGED, status.COMMON)
    )
    raised = _raised(readings, can_testify)

    noisy = np.zeros_like(raised)
    for reach in (0, NEIGHBOURS, len(locus_of)):
        first = np.searchsorted(locus_of, locus_of - reach)
        last = np.searchsorted(locus_of, locus_of + reach, side="right")
        accusing, asked = (
            _count_between(votes, first, last) - votes for votes in (raised, can_testify)
        )
        noisy |= accusing >= np.maximum(MIN_WITNESSES, MIN_WITNESS_SHARE * asked)
    suspect = (incidence @ (decoded.probability > 0.5).astype(np.float32) > 0) & (
        readings.depth > 0
    )
    return (noisy | _echoed(suspect, raised, can_testify)) & (readings.depth > 0)


def signal_without_carriers(
    incidence: sparse.csc_array, readings: Readings, decoded: Decoded
) -> Bools:
    """The tracks that look as if their pools had been mixed up.

    Then a carrier's pools are all there, but belong to no one. A few stray pools are ordinary, so
    this holds only where, over the whole screen, they outnumber the pools of decoded carriers.
    """
    ok = decoded.status == status.OK
    expected = incidence @ decoded.probability
    usable = readings.trusted & (expected < _MAX_CARRIERS_EXPECTED) & ok
    copies = readings.copies_above(decoded.noise.background)
    strays = (_raised(readings, usable) & (np.abs(copies - 1) < 0.6)).sum(axis=0)
    suspect = strays >= max(incidence.nnz / incidence.shape[1] - 2, 2)
    return np.asarray(suspect & (strays[suspect].sum() > expected[:, ok].sum()))


def _echoed(suspect: Bools, raised: Bools, can_testify: Bools) -> Bools:
    """Finds witnesses anywhere, for when loci's names do not give their order.

    A witness is a track whose unexplained pools fall among a suspect's far beyond chance.
    """
    tracks = np.flatnonzero(suspect.any(axis=0))
    witnesses = np.flatnonzero(raised.sum(axis=0) >= MIN_WITNESSES)
    theirs, its = raised[:, witnesses].astype(np.float32), suspect[:, tracks].T.astype(np.float32)
    asked = can_testify[:, witnesses].astype(np.float32)
    by_chance = bdtrc(
        its @ theirs - 1, theirs.sum(axis=0).astype(int), its @ asked / asked.sum(axis=0)
    )
    agrees = (by_chance < _BY_CHANCE / raised.shape[1]) & (tracks[:, None] != witnesses)
    echoed = np.zeros_like(raised)
    echoed[:, tracks] = theirs @ agrees.T.astype(np.float32) >= MIN_WITNESSES
    return echoed


def _impossible(carriers: Bools, locus_of: Ints) -> Bools:
    """Where a specimen seems to have three alleles at a locus, or two at several loci."""
    alleles = sum_by_locus(carriers, locus_of)
    several = (alleles >= 2).sum(axis=1, keepdims=True) >= 2
    return np.asarray((alleles >= 3 - several)[:, locus_of])


def _raised(readings: Readings, usable: Bools) -> Bools:
    """Readings well above those of the track's quieter pools."""
    depth = np.maximum(readings.depth, 1)
    fraction = np.maximum(readings.fraction, 0)
    quiet = usable
    for _ in range(3):
        usual = (fraction * depth * quiet).sum(axis=0) / np.maximum((depth * quiet).sum(axis=0), 1)
        quiet = usable & (_z(fraction, usual, depth) < 1.5)
    large = fraction - usual > _MIN_EXCESS_COPIES * readings.unit
    return np.asarray(usable & large & (_z(fraction, usual, depth) > _MIN_Z))


def _z(fraction: Floats, usual: Floats, depth: Floats) -> Floats:
    """On the square-root scale, where small counts are nearly normal."""
    shift = np.sqrt(fraction * depth + 3 / 8) - np.sqrt(usual * depth + 3 / 8)
    return np.asarray(2 * shift / np.sqrt(1 + _USUAL_CV**2 * usual * depth))


def _count_between(votes: Bools, first: Ints, last: Ints) -> Ints:
    running = np.pad(votes.cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0)))
    return np.asarray(running[:, last] - running[:, first])

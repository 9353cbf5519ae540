"""Whether a track's result can be trusted, and if not, why and what to do."""

import numpy as np
from scipy.special import entr

from compgeno.arrays import Bools, Floats, Ints
from compgeno.decoding.noise import Noise
from compgeno.decoding.tracks import Readings

ADVICE = {
    "ok": "",
    "low_depth": "Too few reads to see one copy in a pool. Sequence these pools deeper, and "
    "decode the old and the new counts together.",
    "common": "The allele makes up over a tenth of the reads, so it is a common variant or a "
    "failed assay. Check which allele is the reference; genotype this locus singly.",
    "overloaded": "There are too many carriers for this design. Genotype the likeliest retests "
    "and decode again with --known, or pool again with larger windows.",
    "noisy": "The pools disagree by more than carriers can explain. Check the assay and that no "
    "plate or barcode was swapped; genotype this locus singly.",
    "not_converged": "The decoder found no stable answer, as happens near the design's limit. "
    "Genotype the likeliest retests, and decode again with --known.",
}
STATUSES = tuple(ADVICE)
OK, LOW_DEPTH, COMMON, OVERLOADED, NOISY, NOT_CONVERGED = range(len(STATUSES))

HOPELESS_LOAD = 1.2  # no method can name the carriers above 1, and the load is only an estimate
CROWDED_LOAD = 0.72  # above it, a confident answer can be the wrong one of several
COMMON_FRACTION = 0.1
MAX_UNRESOLVED_SHARE = 0.2
_FEW_RETESTS = 20  # so few are worth listing, whatever their share of a small screen
_FEWEST_POOLS = 10
_MAX_OUTLIER_RATE = 0.1
_MAX_BLUR_COPIES = 0.25
_LEAST_CARRIER_READS = 4  # in all of a carrier's pools together
_ENOUGH_SEPARATION = 40  # squared standard deviations, in all of a carrier's pools together
_ALLOWANCE_NATS = 20


def too_shallow(readings: Readings, weight: float) -> Bools:
    per_copy = np.minimum(readings.depth * readings.unit, 2 * _LEAST_CARRIER_READS)
    return np.asarray(per_copy.mean(axis=0) * weight < _LEAST_CARRIER_READS)


def load(rate: Floats, unknown_specimens: Ints, information: Floats) -> Floats:
    """What it takes to name the carriers, over what the pools can tell.

    The allowance keeps it low where carriers are so few that both figures are mostly chance.
    """
    entropy = unknown_specimens * (entr(rate) + entr(1 - rate))
    return np.asarray(entropy / (information + _ALLOWANCE_NATS))


def too_many_retests(retests: Ints, specimens: int) -> Bools:
    return np.asarray(retests > max(MAX_UNRESOLVED_SHARE * specimens, _FEW_RETESTS))


def judge(
    readings: Readings, noise: Noise, weight: float, *, unresolved: Bools, converged: Bools
) -> Ints:
    # Everyone being a carrier looks like a flat background, and decodes without a hitch.
    flat = (noise.background > COMMON_FRACTION) & np.isnan(readings.known_background)
    # Nor can a handful of pools that all show a copy be told from a background.
    high = noise.background > readings.unit.mean(axis=0) / 2
    too_few = (
        high & (readings.trusted.sum(axis=0) < _FEWEST_POOLS) & np.isnan(readings.known_background)
    )
    erratic = noise.outlier_rate > _MAX_OUTLIER_RATE
    fraction = readings.reads.sum(axis=0) / np.maximum(readings.depth.sum(axis=0), 1)
    separation = readings.depth * readings.unit**2 / (noise.background + readings.unit / 2)
    faint = np.minimum(separation, _ENOUGH_SEPARATION).mean(axis=0) * weight < _ENOUGH_SEPARATION
    blurred = noise.overdispersion * noise.background > _MAX_BLUR_COPIES * readings.unit.mean(
        axis=0
    )
    verdicts = [
        (too_shallow(readings, weight), LOW_DEPTH),
        (flat | (unresolved & (fraction > COMMON_FRACTION)), COMMON),
        (unresolved & faint, LOW_DEPTH),
        (erratic | (unresolved & blurred), NOISY),
        (unresolved | too_few, OVERLOADED),
        (~converged, NOT_CONVERGED),
    ]
    return np.select([test for test, _ in verdicts], [status for _, status in verdicts], OK)

"""Pattern consistency, the paper's baseline: a carrier is one whose every pool shows the allele.

One misread base makes a pool positive, so this is for comparison, and not for real data.
"""

import numpy as np
from scipy import sparse

from compgeno.decoding import status
from compgeno.decoding.batch import Decoded
from compgeno.decoding.noise import first_guess
from compgeno.decoding.tracks import Readings


def decode_by_pattern(incidence: sparse.csc_array, readings: Readings) -> Decoded:
    missing = readings.depth == 0
    cleared = incidence.T @ ((readings.reads == 0) & ~missing).astype(np.float32) > 0
    complete = incidence.T @ missing.astype(np.float32) == 0
    probability = np.where(cleared, 0, np.where(complete, 1, 0.5)).astype(np.float32)
    tracks = probability.shape[1]
    shallow = status.too_shallow(readings, incidence.nnz / incidence.shape[1])
    return Decoded(
        probability=probability,
        homozygous=np.zeros_like(probability),
        clearable=cleared,
        contradicted=np.zeros_like(cleared),
        outlier=np.zeros_like(readings.reads),
        noise=first_guess(readings, np.zeros(tracks)),
        rate=probability.mean(axis=0),
        status=np.where(shallow, status.LOW_DEPTH, status.OK),
        sweeps=np.zeros(tracks, dtype=int),
    )

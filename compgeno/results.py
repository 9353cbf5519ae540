"""A decoding as tables, with names and plate positions put back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from compgeno.arrays import Bools, Ints
from compgeno.decoding import status
from compgeno.decoding.decoder import CALLS, CARRIER, CLEARED, RETEST, Decoding
from compgeno.errors import some
from compgeno.pooling.membership import Membership

# At a locus that is not ok everyone is a retest. These are worth testing first.
LIKELY = 0.2
MAX_RETESTS_EXPLAINED = 2000
_LOW_DEPTH = 0.1  # of the median pool
_OFTEN = 0.1  # of the loci


@dataclass(frozen=True, kw_only=True, eq=False)
class Results:
    """What `decode` found. Each table is also a CSV file, described in docs/results.md."""

    calls: pd.DataFrame
    loci: pd.DataFrame
    alleles: pd.DataFrame
    specimens: pd.DataFrame
    pools: pd.DataFrame
    evidence: pd.DataFrame
    to_confirm: pd.DataFrame
    notes: tuple[str, ...]  # doubts about the inputs, which the report gives with its verdict
    provenance: dict[str, Any]


def with_evidence(results: Results) -> pd.DataFrame:
    """The rows of `calls` that have evidence: every carrier, then the likeliest retests."""
    keys = ["specimen_id", "locus", "allele"]
    called = results.calls[results.calls["call"] != "retest"]
    rows = pd.concat([called, results.to_confirm[results.to_confirm["call"] == "retest"]])
    return results.evidence[keys].drop_duplicates().merge(rows)[list(results.calls.columns)]


class Tabulator:
    def __init__(
        self,
        decoding: Decoding,
        membership: Membership,
        specimens: pd.DataFrame,
        pools: pd.DataFrame,
    ) -> None:
        """`specimens` and `pools` give the ID, plate and well of each, in the matrix's order."""
        self.decoding, self.membership = decoding, membership
        self.specimens, self.pools = specimens, pools
        self.locus_names = np.array([locus.name for locus in decoding.loci], dtype=object)
        self.allele_names = np.array([a for lc in decoding.loci for a in lc.alleles[1:]], object)
        self.depth = np.column_stack([locus.reads.sum(axis=1) for locus in decoding.loci])
        decoded, calls = decoding.decoded, decoding.calls
        undecided = np.isin(decoded.status, (status.OVERLOADED, status.NOT_CONVERGED))
        # Those who are listed on their own evidence, and not merely for their locus's status.
        self.singled_out: Bools = (calls >= CARRIER) | (calls == RETEST) & np.where(
            decoded.status == status.OK,
            ~decoded.clearable,
            undecided & (decoded.probability >= np.maximum(LIKELY, 2 * decoded.rate)),
        )

    def results(self, notes: Sequence[str], provenance: dict[str, Any]) -> Results:
        return Results(
            calls=self._calls(self.decoding.calls != CLEARED),
            loci=self._loci(),
            alleles=self._alleles(),
            specimens=self._specimens(),
            pools=self._pools(),
            evidence=self._evidence(),
            to_confirm=self._calls(self.singled_out & ~self.decoding.confirmed),
            notes=(*notes, *self._conflicts()),
            provenance=provenance,
        )

    def _conflicts(self) -> list[str]:
        specimens, tracks = np.nonzero(self.decoding.decoded.contradicted)
        loci = self.locus_names[self.decoding.locus_of[tracks]]
        names = [
            f"{self.membership.specimen_ids[s]} at {n}"
            for s, n in zip(specimens.tolist(), loci, strict=True)
        ]
        note = (
            f"The pools contradict the known genotype of {some(names, 10)}. The known one is kept; "
            "check for a swapped tube or plate."
        )
        return [note] if names else []

    def _tracks(self, tracks: Ints) -> dict[str, Any]:
        locus = self.decoding.locus_of[tracks]
        return {"locus": self.locus_names[locus], "allele": self.allele_names[tracks]}

    def _calls(self, listed: Bools) -> pd.DataFrame:
        decoding = self.decoding
        tracks, specimens = np.nonzero(listed.T)
        probability = decoding.decoded.probability[specimens, tracks].astype(float)
        homozygous = probability * decoding.decoded.homozygous[specimens, tracks]
        return pd.DataFrame(
            {
                **{
                    str(name): column.to_numpy(object)[specimens]
                    for name, column in self.specimens.items()
                },
                **self._tracks(tracks),
                "call": _named(CALLS, decoding.calls[specimens, tracks]),
                "probability": probability.round(6),
                "probability_homozygous": homozygous.round(3),
                "locus_status": _named(
                    status.STATUSES, decoding.locus_status[decoding.locus_of[tracks]]
                ),
            }
        )

    def _counts(self) -> dict[str, Ints]:
        calls = self.decoding.calls
        return {
            "carriers": (calls >= CARRIER).sum(axis=0),
            "retests": (calls == RETEST).sum(axis=0),
        }

    def _loci(self) -> pd.DataFrame:
        decoding = self.decoding
        statuses = _named(status.STATUSES, decoding.locus_status)
        counts = self._counts().items()
        return pd.DataFrame(
            {
                "locus": self.locus_names,
                "status": statuses,
                "reference": [locus.alleles[0] for locus in decoding.loci],
                **{name: np.bincount(decoding.locus_of, n).astype(int) for name, n in counts},
                "median_depth": np.median(self.depth, axis=0).round().astype(int),
                "pools_without_reads": (self.depth == 0).sum(axis=0),
                "advice": [status.ADVICE[name] for name in statuses],
            }
        )

    def _alleles(self) -> pd.DataFrame:
        decoded, noise = self.decoding.decoded, self.decoding.decoded.noise
        learnt = {
            "carrier_rate": decoded.rate,
            "background": noise.background,
            "overdispersion": noise.overdispersion,
            "gain": noise.gain,
            "spread": noise.spread,
        }
        return pd.DataFrame(
            {
                **self._tracks(np.arange(len(self.allele_names))),
                "status": _named(status.STATUSES, decoded.status),
                **self._counts(),
                **{name: [float(f"{x:.3g}") for x in values] for name, values in learnt.items()},
            }
        )

    def _specimens(self) -> pd.DataFrame:
        decoding = self.decoding
        labels = self.locus_names[decoding.locus_of] + " " + self.allele_names
        labels = np.where(
            self.locus_names[decoding.locus_of] == self.allele_names, self.allele_names, labels
        )

        def listed(chosen: Bools) -> list[str]:
            texts = [""] * len(chosen)
            for specimen, track in zip(*np.nonzero(chosen), strict=True):
                texts[specimen] += f"; {labels[track]}" if texts[specimen] else labels[track]
            return texts

        carries, retest = decoding.calls >= CARRIER, decoding.calls == RETEST
        open_loci = decoding.any_in_locus(retest) & (decoding.locus_status != status.OK)
        result = np.select(
            [carries.any(axis=1), (retest & self.singled_out).any(axis=1), retest.any(axis=1)],
            ["carrier", "retest", "incomplete"],
            "cleared",
        )
        return self.specimens.assign(
            result=result,
            carries=listed(carries),
            retest_for=listed(retest & self.singled_out),
            loci_not_ok=open_loci.sum(axis=1),
        )

    def _pools(self) -> pd.DataFrame:
        decoding = self.decoding
        read = np.median(self.depth, axis=0) > 0  # loci that failed everywhere blame no pool
        depth = self.depth[:, read] if read.any() else self.depth
        median_depth = np.median(depth, axis=1)
        outlier, noisy = (
            decoding.any_in_locus(marks).sum(axis=1)
            for marks in (decoding.decoded.outlier > 0.5, decoding.readings.noisy)
        )
        often = max(_OFTEN * depth.shape[1], 2)
        flags = {
            "no reads": median_depth == 0,
            "low depth": median_depth < _LOW_DEPTH * np.median(median_depth),
            "outlier": outlier >= often,
            "noisy": noisy >= often,
        }
        return self.pools.assign(
            size=self.membership.sizes,
            flag=np.select(list(flags.values()), list(flags), "ok"),
            median_depth=median_depth.round().astype(int),
            loci_without_reads=(depth == 0).sum(axis=1),
            outlier_loci=outlier,
            noisy_loci=noisy,
        )

    def _worth_explaining(self) -> tuple[Ints, Ints]:
        """Tracks and specimens: of every carrier, and then of the likeliest retests."""
        calls = self.decoding.calls
        called = np.nonzero((calls >= CARRIER).T)
        tracks, specimens = np.nonzero((self.singled_out & (calls == RETEST)).T)
        probability = self.decoding.decoded.probability[specimens, tracks]
        first = np.argsort(-probability, kind="stable")[:MAX_RETESTS_EXPLAINED]
        return np.append(called[0], tracks[first]), np.append(called[1], specimens[first])

    def _evidence(self) -> pd.DataFrame:
        decoding, membership, readings = self.decoding, self.membership, self.decoding.readings
        tracks, specimens = self._worth_explaining()
        pools_of = [membership.pools_of[specimen] for specimen in specimens.tolist()]
        weights = np.array([len(pools) for pools in pools_of], dtype=int)
        pools = np.concatenate([np.zeros(0, dtype=int), *pools_of])
        tracks, specimens = np.repeat(tracks, weights), np.repeat(specimens, weights)
        called = decoding.calls >= CARRIER
        in_pool = membership.incidence @ called.astype(np.float32)
        depth = readings.depth[pools, tracks]
        notes = {
            "no reads": depth == 0,
            "noisy pool": readings.noisy[pools, tracks],
            "outlier": decoding.decoded.outlier[pools, tracks] > 0.5,
        }
        return pd.DataFrame(
            {
                "specimen_id": np.array(membership.specimen_ids, dtype=object)[specimens],
                **self._tracks(tracks),
                "pool_id": np.array(membership.pool_ids, dtype=object)[pools],
                "reads": readings.reads[pools, tracks].astype(np.int64),
                "depth": depth.astype(np.int64),
                "copies": decoding.signal[pools, tracks].round(2),
                "other_carriers": (in_pool[pools, tracks] - called[specimens, tracks]).astype(int),
                "note": np.select(list(notes.values()), list(notes), "").astype(object),
            }
        )


def _named(names: tuple[str, ...], codes: Ints) -> np.ndarray[Any, np.dtype[np.object_]]:
    return np.array(names, dtype=object)[codes]

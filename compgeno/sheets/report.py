"""report.html: the verdict, the evidence for each call, and maps of the pool plates."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from compgeno.arrays import Floats
from compgeno.decoding.decoder import Decoding
from compgeno.errors import plural
from compgeno.labware.wells import ROW_NAMES, Well
from compgeno.results import Results, with_evidence
from compgeno.templating import render

# A page with more than this is slow to open, and nobody reads it. The CSV files have everything.
MAX_CALLS = 2000
MAX_SIGNAL_CELLS = 12_000
_SHADES = 6
_FULL_SIGNAL_COPIES = 2.5


class Heatmap(NamedTuple):
    plate: str
    rows: int
    columns: int
    cells: list[tuple[int, int, str, str]]  # row, column, shade, tooltip


def verdict(results: Results) -> list[str]:
    """The result in a few sentences, the most important first."""
    calls, loci, specimens = results.calls, results.loci, results.specimens["result"]
    called = int((calls["call"] != "retest").sum())
    retests = int((results.to_confirm["call"] == "retest").sum())
    sentences = [
        f"{plural(called, 'carrier call')} in {int((specimens == 'carrier').sum()):,} of "
        f"{len(specimens):,} specimens, and {plural(retests, 'retest')}."
    ]
    if len(failed := loci[loci["status"] != "ok"]):
        reasons = ", ".join(f"{n} {why}" for why, n in failed["status"].value_counts().items())
        sentences.append(
            f"{len(failed):,} of {plural(len(loci), 'locus', 'loci')} could not be decoded "
            f"({reasons}). No one is cleared there."
        )
    else:
        sentences.append(f"{plural(len(loci), 'locus', 'loci')} decoded. Everyone else is cleared.")
    if flagged := int((results.pools["flag"] != "ok").sum()):
        sentences.append(f"{flagged:,} of {len(results.pools):,} pools flagged by quality control.")
    return sentences


def report_page(results: Results, decoding: Decoding, title: str, screen_id: str) -> str:
    keys = ["specimen_id", "locus", "allele"]
    shown = with_evidence(results)[:MAX_CALLS]
    evidence: dict[tuple[object, ...], list[object]] = {}
    for pool in results.evidence.merge(shown[keys]).itertuples(index=False):
        evidence.setdefault(tuple(pool[:3]), []).append(pool)

    layout = _layout(results.pools)
    depth = results.pools["median_depth"].to_numpy(float)
    alleles = results.alleles
    interesting = np.flatnonzero(alleles["carriers"] > 0).tolist()
    interesting += np.flatnonzero(~alleles["status"].isin(["ok", "low_depth"])).tolist()
    tracks = list(dict.fromkeys(interesting))
    mapped = tracks[: max(MAX_SIGNAL_CELLS // len(depth), 1)]
    return render(
        "report.html.j2",
        title=title,
        screen_id=screen_id,
        results=results,
        verdict=verdict(results),
        failed=results.loci[results.loci["status"] != "ok"].groupby("advice", sort=False),
        calls=[
            (call, evidence[call.specimen_id, call.locus, call.allele])
            for call in shown.itertuples()
        ],
        calls_hidden=len(results.calls) - len(shown),
        depth_maps=_heatmaps(
            layout, np.where(depth > 0, depth, np.nan), 2 * np.median(depth), "{:,.0f} reads"
        ),
        depth_scale=2 * np.median(depth),
        signal_maps=[
            (
                alleles.iloc[t],
                _heatmaps(layout, decoding.signal[:, t], _FULL_SIGNAL_COPIES, "{:.1f} copies"),
            )
            for t in mapped
        ],
        signal_scale=_FULL_SIGNAL_COPIES,
        maps_hidden=len(tracks) - len(mapped),
        row_names=ROW_NAMES,
        shades=_SHADES,
    )


def _layout(pools: pd.DataFrame) -> list[tuple[str, Well, str]]:
    """Pools of a bare members table have no wells, and are shown in order, eight to a column."""
    return [
        (str(plate) or "pools in order", Well.parse(well) or Well(index % 8, index // 8), pool_id)
        for index, (pool_id, plate, well) in enumerate(
            pools[["pool_id", "plate", "well"]].to_numpy()
        )
    ]


def _heatmaps(
    layout: list[tuple[str, Well, str]], values: Floats, full: float, form: str
) -> list[Heatmap]:
    plates: dict[str, list[tuple[int, int, str, str]]] = {}
    for (plate, well, pool_id), value in zip(layout, values.tolist(), strict=True):
        if np.isnan(value):
            shade, text = "none", "no reads"
        else:
            level = round(value / max(full, 1) * (_SHADES - 1))
            shade, text = f"s{min(max(level, 0), _SHADES - 1)}", form.format(value)
        plates.setdefault(plate, []).append((*well, shade, f"{pool_id}: {text}"))
    return [
        Heatmap(plate, max(c[0] for c in cells) + 1, max(c[1] for c in cells) + 1, cells)
        for plate, cells in plates.items()
    ]

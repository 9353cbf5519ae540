import hashlib
import re
from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import sample_sheet
from helpers import manifest, read_rows, write
from samshee.samplesheetv2 import read_samplesheetv2

import compgeno
from compgeno import DesignSettings, SequencerSettings
from compgeno.errors import CompgenoError, CompgenoWarning
from compgeno.labware.wells import Site, Well
from compgeno.sequencing.barcodes import built_in_kit
from compgeno.sequencing.concentrations import read_molarities
from compgeno.sequencing.kits import read_kit

pytestmark = pytest.mark.filterwarnings("ignore:.*gives no wells")
BARCODES = built_in_kit().barcodes


def reverse(sequence):
    return "".join({"A": "T", "C": "G", "G": "C", "T": "A"}[base] for base in sequence[::-1])


def plan(folder, specimens=300, weight=5, barcodes=None, **settings):
    return compgeno.plan(
        manifest(specimens),
        folder,
        design=DesignSettings(weight=weight),
        robot="generic",
        sequencer=SequencerSettings(**settings),
        barcodes=barcodes,
    )


def kit(count):
    return pd.DataFrame({"name": b.name, "i7": b.i7, "i5": b.i5} for b in BARCODES[:count])


def test_the_built_in_barcodes():
    assert len(BARCODES) == 384
    for indexes in ([b.i7 for b in BARCODES], [b.i5 for b in BARCODES]):
        assert min(sum(map(str.__ne__, a, b)) for a, b in combinations(indexes, 2)) >= 4
        for index in indexes:
            assert 4 <= len(re.findall("[GC]", index)) <= 6
            assert not re.search(r"(.)\1\1|^GG", f"{index}\n{reverse(index)}", re.MULTILINE)
        for start in range(0, 384, 4):
            assert all(
                set(cycle) == set("ACGT") for cycle in zip(*indexes[start : start + 4], strict=True)
            )


def test_the_built_in_barcodes_never_change_because_labs_have_ordered_them():
    text = " ".join(f"{b.name} {b.site} {b.i7} {b.i5}" for b in BARCODES)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "c5f346a905ec5cc8"


def test_oligos_and_the_primer_worklist_give_each_pool_its_indexes(run):
    oligos = {}
    for row in read_rows(run / "sequencing" / "oligo_order.csv"):
        oligos.setdefault((row["plate"], row["well"]), []).append(row["sequence"])
    added = {
        (row["destination_plate"], row["destination_well"]): (
            row["source_plate"],
            row["source_well"],
        )
        for row in read_rows(run / "sequencing" / "index_primers.csv")
    }
    for pool in read_rows(run / "pools.csv"):
        p7, p5 = oligos[added[pool["plate"], pool["well"]]]
        assert (reverse(p7[24:34]), p5[29:39]) == (pool["i7"], pool["i5"])


@pytest.mark.parametrize(
    ("options", "lanes"),
    [
        ({}, 1),
        ({"model": "novaseq-x", "flow_cell": "10B"}, 5),
        ({"model": "novaseq-x"}, 2),
        ({"model": "novaseq-6000", "lanes": "together"}, 1),
        ({"lanes": "per-group", "weight": 8}, 8),
        ({"barcodes": kit(12)}, 9),
        ({"loci": 200}, 7),
    ],
)
def test_lanes_hold_their_reads_and_no_barcode_can_mimic_a_carrier(tmp_path, options, lanes):
    planned = plan(tmp_path, **options)
    pools = planned.pools
    assert pools["lane"].nunique() == lanes
    assert pools["barcode"].nunique() == pools["lane"].value_counts().max()
    assert not pools.duplicated(["lane", "i7"]).any()
    assert planned.members.merge(pools, on="pool_id").value_counts(["specimen_id", "i7"]).max() <= 2

    loading = pd.read_csv(tmp_path / "sequencing" / "loading_plan.csv")
    wanted = loading["size"] / loading["size"].mean() * 5000 * options.get("loci", 1)
    assert (loading["expected_reads"] >= 1.29 * wanted).all()
    for _, lane in loading.groupby("lane"):
        assert np.ptp(lane["volume_ul"] / lane["size"]) < 0.002
    assert len(list((tmp_path / "sequencing").glob("SampleSheet*.csv"))) == pools["flow_cell"].max()


@pytest.mark.parametrize(
    ("model", "reversed_in_v1", "reversed_in_v2"),
    [
        ("miseq", False, False),
        ("miseq-i100", False, False),
        ("nextseq-2000", True, False),
        ("novaseq-6000", True, True),
        ("novaseq-x", True, False),
    ],
)
def test_sample_sheets(tmp_path, model, reversed_in_v1, reversed_in_v2):
    pools = plan(tmp_path / "v2", 60, model=model).pools.set_index("pool_id")
    plan(tmp_path / "v1", 60, model=model, demultiplexer="bcl2fastq")
    v2 = read_samplesheetv2(tmp_path / "v2" / "sequencing" / "SampleSheet.csv")
    v1 = sample_sheet.SampleSheet(tmp_path / "v1" / "sequencing" / "SampleSheet.csv")
    found = [
        [(s.Sample_ID, s.index, s.index2, s.Lane) for s in v1.samples],
        [
            (s["Sample_ID"], s["Index"], s["Index2"], s.get("Lane"))
            for s in v2.applications["BCLConvert"]["data"]
        ],
    ]
    for samples, turned in zip(found, (reversed_in_v1, reversed_in_v2), strict=True):
        assert Counter(name for name, *_ in samples) == Counter(pools.index)
        for name, i7, i5, lane in samples:
            seen = i7, reverse(i5) if turned else i5, int(lane or 1)
            assert seen == tuple(pools.loc[name, ["i7", "i5", "lane"]])


def test_instrument_figures_can_be_overridden(tmp_path):
    path = write(tmp_path / "ours.toml", "[miseq]\nloading_pm = 9\nflow_cells.v3.price = 1\n")
    assert "1 x v3" in plan(tmp_path / "run", instruments=str(path)).summary["Sequencing"]
    assert read_rows(tmp_path / "run" / "sequencing" / "loading_plan.csv")[0]["loading_pm"] == "9"
    with pytest.raises(CompgenoError, match=r"ours.toml, \[miseq\].*phiX"):
        plan(tmp_path / "other", instruments=str(write(path, "[miseq]\nphiX = 0.1\n")))


A, B = BARCODES[0], BARCODES[1]


@pytest.mark.parametrize(
    "content",
    [
        f"Well,Index,Index2\nA1,{A.i7},{A.i5}\nB1,{B.i7.lower()},{B.i5}\n",
        "# A vendor's note\nIndex Name,i7 Bases in Adapter,i7 Bases for Sample Sheet,"
        "i5 Bases for Sample Sheet in Reverse Complement Orientation,"
        "i5 Bases for Sample Sheet in Forward Orientation\n"
        + "".join(f"{b.name},{reverse(b.i7)},{b.i7},{reverse(b.i5)},{b.i5}\n" for b in (A, B)),
        "index_name,index(i7),index2_workflow_b(i5)\n"
        + "".join(f"{b.name},{b.i7},{reverse(b.i5)}\n" for b in (A, B)),
        f"[I7]\nx-1\t{A.i7}\nx-2\t{B.i7}\n[I5]\ny1\t{A.i5}\ny2\t{B.i5}\n[Layout]\nA01\tx-1-y1\nB01\tx-2-y2\n",
    ],
)
def test_vendors_layouts(tmp_path, content):
    barcodes = read_kit(write(tmp_path / "kit.csv", content)).barcodes
    assert [(b.i7, b.i5, b.site) for b in barcodes] == [(b.i7, b.i5, b.site) for b in (A, B)]


def test_single_indexes_get_a_warning_and_no_second_column(tmp_path):
    with pytest.warns(CompgenoWarning, match="single indexes. Index hopping"):
        plan(tmp_path, 60, barcodes=kit(96).drop(columns="i5"))
    sheet = read_samplesheetv2(tmp_path / "sequencing" / "SampleSheet.csv")
    assert list(sheet.applications["BCLConvert"]["data"][0]) == ["Sample_ID", "Index"]


def test_collisions_name_the_pair_and_poor_colour_the_cycle(tmp_path):
    close = kit(96)
    close.loc[7, ["i7", "i5"]] = B.i7[:-1] + A.i7[-1], B.i5[:-1] + A.i5[-1]
    with pytest.raises(CompgenoError, match="lane 1: barcodes CG002 and CG008 differ in 1"):
        plan(tmp_path, 60, barcodes=close)
    dull = kit(96).assign(i7=lambda table: table["i7"] + np.tile(["A", "G"], 48))
    with pytest.warns(CompgenoWarning, match="lane 1: .*i7 cycle 11 has only A and G"):
        plan(tmp_path, 60, barcodes=dull, model="nextseq-2000")


def test_normalizing_gives_each_specimen_the_same_share(run, tmp_path):
    pools = pd.read_csv(run / "pools.csv")
    ng_ul = np.random.default_rng(0).uniform(3, 12, len(pools)).round(2)
    ng_ul[:2] = 0.01, 400
    measured = pools[["plate", "well"]].assign(**{"Conc (ng/uL)": ng_ul})[:-1]
    with pytest.raises(CompgenoError, match="--fragment-length"):
        compgeno.normalize(run, measured)
    with pytest.warns(CompgenoWarning):
        table = compgeno.normalize(run, measured, tmp_path, fragment_length=300)
    assert list(table["status"].iloc[[0, 1, 2, -1]]) == [
        "too weak",
        "dilute first",
        "ok",
        "not measured",
    ]

    nm = ng_ul * 1e6 / (660 * 300)
    shares = (table["volume_ul"] * nm / table["dilution"] / pools["size"])[1:-1]
    assert shares.max() / shares.min() < 1.02
    volumes = [float(row["volume_ul"]) for row in read_rows(tmp_path / "worklist.csv")]
    assert volumes == list(table["volume_ul"][1:-1])
    assert 1 <= min(volumes) <= max(volumes) <= 15


def test_a_kits_wells_are_found_under_any_header_or_said_to_be_assumed():
    for wells in ({"Row": "A", "Column": [1, 2]}, {"96-well coordinate": ["A01", "A02"]}):
        assert [str(b.site.well) for b in read_kit(kit(2).assign(**wells)).barcodes] == ["A1", "A2"]
    with pytest.warns(CompgenoWarning, match="gives no wells"):
        read_kit(kit(2))
    with pytest.raises(CompgenoError, match="i5=Second"):
        read_kit(kit(2).rename(columns={"i5": "Second"}))


@pytest.mark.parametrize(
    "content",
    [
        "pool_id,pM\np1,10000\np2,0\n",
        "WellId,Sample Description,Average Size [bp],Conc. [ng/\u00b5l]\n"
        "B1,p1,500,3.3\nA1,p2,500,<0.1\n",
        "Sample Name,Original sample conc.,Units,Size\nStandard 1,0,ng/mL,\np1,3300,ng/mL,500\n"
        "p2,0,ng/mL,500\np3,Out of range,,\n",
    ],
)
def test_instruments_exports_of_concentrations(tmp_path, content):
    sites = {f"p{n + 1}": Site("P", Well(n, 0)) for n in range(3)}
    found = read_molarities(write(tmp_path / "c.csv", content), sites, None, None)
    assert found == pytest.approx({"p1": 10, "p2": 0})

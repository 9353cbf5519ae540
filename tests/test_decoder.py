"""Decoding simulated screens. Rates with tight intervals are measured in benchmarks/."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, called, truth_of

import compgeno
from compgeno import NoiseSettings
from compgeno.decoding.settings import DecoderSettings
from compgeno.errors import CompgenoError
from compgeno.pooling.light_chinese import Design, membership_of
from compgeno.workflow.trials import run_trials, share_of

DESIGN = membership_of(Design(specimens=1000, windows=(33, 34, 35, 37, 41)))
MEMBERS = pd.DataFrame(
    {
        "specimen_id": np.array(DESIGN.specimen_ids)[DESIGN.specimens],
        "pool_id": np.array(DESIGN.pool_ids)[DESIGN.pools],
    }
)
SORGHUM = ROOT.parent / "shared" / "data" / "sorghum"


def counts_for(loci, depth=5000, error=0.002, seed=0, extra=None):
    """`loci` is {locus: {allele: {specimen index: dose}}}; `extra` adds fractions to some pools."""
    rng, rows = np.random.default_rng(seed), []
    for locus, alleles in loci.items():
        risk = np.zeros((len(DESIGN.pool_ids), len(alleles)))
        for column, doses in enumerate(alleles.values()):
            for specimen, dose in doses.items():
                risk[DESIGN.pools_of[specimen], column] += dose
        risk = risk / (2 * DESIGN.sizes[:, None]) + error + (extra or {}).get(locus, 0)
        reads = rng.multinomial(depth, np.column_stack([1 - risk.sum(axis=1), risk]))
        for pool_id, its in zip(DESIGN.pool_ids, reads, strict=True):
            rows += [(pool_id, locus, *pair) for pair in zip(["ref", *alleles], its, strict=True)]
    return pd.DataFrame(rows, columns=["pool_id", "locus", "allele", "reads"])


def name(index):
    return DESIGN.specimen_ids[index]


def pools_of(index):
    return [DESIGN.pool_ids[pool] for pool in DESIGN.pools_of[index]]


def listed(results):
    return dict(zip(results.calls["specimen_id"], results.calls["call"], strict=True))


@pytest.mark.parametrize(
    ("carriers", "reads", "noise"),
    [
        (40, 1000, NoiseSettings.ideal()),
        (18, 10_000, NoiseSettings.ideal(0.045)),
        (18, 5000, NoiseSettings()),
    ],
)
def test_carriers_are_called_blind(carriers, reads, noise):
    trials = run_trials(DESIGN, screens=20, carriers=carriers, reads=reads, noise=noise, seed=1)
    assert trials.called.value >= 0.97
    assert trials.cleared.value + trials.false_calls.value <= 0.005


@pytest.mark.parametrize("carriers", [70, 100, 200, 400])
@pytest.mark.parametrize("noise", [NoiseSettings.ideal(), NoiseSettings()])
def test_an_overloaded_locus_says_so_and_clears_no_one(carriers, noise):
    simulation = compgeno.simulate(MEMBERS, carriers=carriers, noise=noise, reads_per_pool=1000)
    results = compgeno.decode(MEMBERS, simulation.counts)
    assert results.loci["status"][0] in ("overloaded", "common")
    assert results.loci["advice"][0]
    assert results.calls["call"].value_counts().to_dict() == {"retest": 1000}


def test_restarts_rescue_some_unresolved_loci():
    options = {
        "screens": 60,
        "carriers": 53,
        "reads": 1000,
        "noise": NoiseSettings.ideal(),
        "seed": 2,
    }
    plain = run_trials(DESIGN, settings=DecoderSettings(restarts=0), **options)
    restarted = run_trials(DESIGN, **options)
    assert restarted.called.value > plain.called.value
    assert restarted.false_calls.value < 0.01


def test_shallow_fixed_and_empty_loci_are_not_ok():
    counts = pd.concat(
        [
            counts_for({"shallow": {"alt": {5: 1}}}, depth=20),
            counts_for({"empty": {"alt": {}}}, depth=0),
            counts_for({"everyone": {"alt": dict.fromkeys(range(1000), 1)}}),
            counts_for({"clean": {"alt": {}}}, error=0),
        ]
    )
    results = compgeno.decode(MEMBERS, counts)
    statuses = dict(zip(results.loci["locus"], results.loci["status"], strict=True))
    assert statuses == {
        "clean": "ok",
        "empty": "low_depth",
        "everyone": "common",
        "shallow": "low_depth",
    }
    assert set(results.specimens["result"]) == {"incomplete"}


def test_genotypes_and_several_alleles_at_a_locus():
    alleles = {"a": {1: 1, 50: 1, 300: 2, 700: 1, 801: 1}, "b": {700: 1, 900: 1}}
    calls = compgeno.decode(MEMBERS, counts_for({"L": alleles})).calls
    assert {(row.specimen_id, row.allele): row.call for row in calls.itertuples()} == {
        (name(index), allele): ("carrier", "homozygous")[dose - 1]
        for allele, doses in alleles.items()
        for index, dose in doses.items()
    }


def test_no_one_is_called_for_more_than_two_copies():
    calls = compgeno.decode(MEMBERS, counts_for({"L": {a: {7: 1} for a in "ACG"}})).calls
    assert list(calls["call"]) == ["retest"] * 3


def test_dead_outlying_and_missing_pools_do_not_hide_or_make_a_carrier():
    counts = counts_for({"L": {"alt": {10: 1, 501: 0.6}}})
    risk = counts["allele"] == "alt"
    counts.loc[risk & (counts["pool_id"] == pools_of(10)[0]), "reads"] = 9  # its aliquot was missed
    counts.loc[risk & counts["pool_id"].isin([pools_of(99)[1], pools_of(200)[3]]), "reads"] = 3000
    counts = counts[~(risk & (counts["pool_id"] == pools_of(501)[2]))]
    results = compgeno.decode(MEMBERS, counts[counts["pool_id"] != pools_of(501)[1]])
    assert listed(results) == {name(10): "carrier", name(501): "carrier"}
    assert list(results.evidence["note"]).count("no reads") == 2
    assert list(results.pools["flag"]).count("no reads") == 2


def test_a_very_faint_pattern_is_a_retest():
    counts = counts_for({"L": {"alt": {8: 0.25, 600: 0.5}}}, depth=50_000)
    assert listed(compgeno.decode(MEMBERS, counts)) == {name(8): "retest", name(600): "carrier"}


def test_no_one_is_cleared_by_the_prior_alone():
    counts = counts_for({"L": {"alt": {}}})
    results = compgeno.decode(MEMBERS, counts[~counts["pool_id"].isin(pools_of(42))])
    assert listed(results) == {name(42): "retest"}
    assert results.calls["probability"][0] < 0.001
    lax = compgeno.decode(MEMBERS, counts[~counts["pool_id"].isin(pools_of(42))], clear_below=0.3)
    assert listed(lax) == {name(42): "retest"}


@pytest.mark.parametrize("scale", [0.3, 1, 2])
def test_noisy_pools_that_mimic_a_specimen_are_not_called_but_linked_variants_are(scale):
    loci = {f"L{i:02}": {"A": {}, "C": {}, "G": {}} for i in range(30)}
    for locus in range(8, 20):
        loci[f"L{locus:02}"]["C"] = {333: 1}
    rng, noisy = np.random.default_rng(1), np.isin(DESIGN.pool_ids, pools_of(6))[:, None]
    extra = {f"L{i:02}": noisy * rng.uniform(0.3, 1.3, 3) * scale / 60 for i in range(12, 22)}
    results = compgeno.decode(MEMBERS, counts_for(loci, extra=extra))
    assert called(results) == {(name(333), f"L{locus:02}", "C") for locus in range(8, 20)}
    assert set() < set(results.pools.query("flag == 'noisy'")["pool_id"]) <= set(pools_of(6))


def test_noisy_pools_are_found_among_loci_that_are_not_neighbours():
    noisy = np.isin(DESIGN.pool_ids, pools_of(6))[:, None] / 60
    extra = {"L00": noisy, "L20": 0.2 * noisy, "L40": 0.15 * noisy, "L59": 0.2 * noisy}
    loci = {f"L{i:02}": {"alt": {}} for i in range(60)}
    results = compgeno.decode(MEMBERS, counts_for(loci, depth=50_000, error=0.0001, extra=extra))
    assert called(results) == set()
    assert listed(results) == {name(6): "retest"}


def test_a_high_and_ragged_background_makes_no_calls():
    rng, members = np.random.default_rng(0), MEMBERS[MEMBERS["pool_id"] < "G4"]
    extra = {f"L{i}": rng.lognormal(0, 0.4, (len(DESIGN.pool_ids), 1)) / 100 for i in range(40)}
    counts = counts_for({locus: {"alt": {}} for locus in extra}, depth=30_000, error=0, extra=extra)
    assert called(compgeno.decode(members, counts[counts["pool_id"] < "G4"])) == set()


def test_linked_variants_are_called_when_every_locus_has_two_alleles():
    results = compgeno.decode(MEMBERS, counts_for({f"L{i}": {"alt": {77: 0.6}} for i in range(15)}))
    assert called(results) == {(name(77), f"L{i}", "alt") for i in range(15)}


def test_a_few_retests_resolve_an_overloaded_locus():
    simulation = compgeno.simulate(
        MEMBERS, carriers=60, noise=NoiseSettings.ideal(), reads_per_pool=1000
    )
    first = compgeno.decode(MEMBERS, simulation.counts)
    assert first.loci["status"][0] != "ok"
    likeliest = first.calls.nlargest(60, "probability")
    known = likeliest.assign(
        genotype=likeliest["specimen_id"].isin(simulation.truth["specimen_id"]) * 1
    )
    second = compgeno.decode(MEMBERS, simulation.counts, known=known)
    assert (called(second), second.notes) == (truth_of(simulation), ())


@pytest.mark.filterwarnings("ignore:The pools contradict")
def test_priors_and_confirmed_genotypes():
    counts = counts_for({"L": {"alt": {3: 1}}})
    known = pd.DataFrame(
        {
            "specimen_id": [name(3), name(42), name(50), name(60)],
            "locus": "L",
            "genotype": ["", "", "hom", ""],
            "prior": ["", "50%", "", 0.5],
        }
    )
    results = compgeno.decode(MEMBERS, counts[~counts["pool_id"].isin(pools_of(42))], known=known)
    assert listed(results) == {name(3): "carrier", name(42): "retest", name(50): "homozygous"}
    assert results.calls["probability"][1] == pytest.approx(0.5, abs=0.01)
    assert list(results.to_confirm["specimen_id"]) == [name(3), name(42)]
    assert f"contradict the known genotype of {name(50)} at L." in results.notes[0]
    wrong = known.assign(specimen_id=["nobody", *known["specimen_id"][1:]], genotype=[1, 3, 1, 1])
    with pytest.raises(CompgenoError, match=r"(?s)row 2: specimen 'nobody'.*row 3: '3' is not"):
        compgeno.decode(MEMBERS, counts, known=wrong)


def test_crosstalk_between_risk_alleles_given_or_learnt_from_controls():
    counts = counts_for(
        {"L": {"a": {1: 1.2, 400: 1.2}, "b": {1: 0.8, 400: 0.8, 650: 1}}}, depth=20_000
    )
    confusion = pd.DataFrame(
        [("L", "ref", "a", 0.002), ("L", "ref", "b", 0.002), ("L", "a", "b", 0.4)],
        columns=["locus", "allele", "read_as", "probability"],
    )
    pure = {"wt": (9960, 20, 20), "pure_a": (20, 5980, 4000)}
    libraries = pd.DataFrame(
        [
            (pool, "L", *pair)
            for pool, reads in pure.items()
            for pair in zip(("ref", "a", "b"), reads, strict=True)
        ],
        columns=counts.columns,
    )
    controls = pd.DataFrame({"pool_id": list(pure), "locus": ["", "L"], "allele": ["", "a"]})
    expected = {(name(1), "L", "a"), (name(400), "L", "a"), (name(650), "L", "b")}
    assert called(compgeno.decode(MEMBERS, counts)) > expected
    assert called(compgeno.decode(MEMBERS, counts, confusion=confusion)) == expected
    assert called(compgeno.decode(MEMBERS, [counts, libraries], controls=controls)) == expected


def test_pattern_consistency_is_the_papers_rule():
    simulation = compgeno.simulate(MEMBERS, carriers=40, noise=NoiseSettings.ideal())
    positive = simulation.counts.query("allele == 'alt' and reads > 0")["pool_id"]
    consistent = MEMBERS["pool_id"].isin(positive).groupby(MEMBERS["specimen_id"]).all()
    results = compgeno.decode(MEMBERS, simulation.counts, method="pattern")
    assert set(results.calls["specimen_id"]) == set(consistent[consistent].index)
    assert len(results.calls) > 40


def test_any_members_table_decodes():
    rng = np.random.default_rng(0)
    members = pd.DataFrame(
        [
            (f"s{s}", f"p{p}")
            for s in range(300)
            for p in rng.choice(70, rng.integers(4, 8), replace=False)
        ],
        columns=["specimen_id", "pool_id"],
    )
    simulation = compgeno.simulate(members, carriers=4, loci=3)
    results = compgeno.decode(members, simulation.counts)
    assert (
        called(results)
        <= truth_of(simulation)
        <= called(results, ("carrier", "homozygous", "retest"))
    )
    assert len(results.to_confirm.query("call == 'retest'")) <= 2


def test_results_do_not_depend_on_batches_or_processes(monkeypatch):
    counts = compgeno.simulate(MEMBERS, carriers=30, loci=6).counts
    together = compgeno.decode(MEMBERS, counts, jobs=1).calls
    monkeypatch.setattr("compgeno.decoding.decoder._TRACKS_PER_BATCH", 1)
    monkeypatch.setattr("compgeno.decoding.decoder._ALIQUOTS_WORTH_PROCESSES", 0)
    pd.testing.assert_frame_equal(
        compgeno.decode(MEMBERS, counts, jobs=2).calls, together, atol=2e-3
    )


def test_the_channel_has_the_stated_means_and_spreads():
    ideal = compgeno.simulate(
        MEMBERS, carriers=100, reads_per_pool=10**8, noise=NoiseSettings.ideal(0.01)
    )
    share = (
        MEMBERS["specimen_id"].isin(ideal.truth["specimen_id"]).groupby(MEMBERS["pool_id"]).mean()
        / 2
    )
    reads = ideal.counts.query("allele == 'alt'").set_index("pool_id")["reads"]
    np.testing.assert_allclose(
        reads[share.index] / 1e8, 0.99 * share + 0.01 * (1 - share), atol=2e-4
    )

    depth = compgeno.simulate(MEMBERS, loci=50).counts.groupby(["pool_id", "locus"])["reads"].sum()
    alive = depth[depth > 0]
    found = (depth == 0).mean(), alive.mean(), alive.std() / alive.mean()
    assert found == pytest.approx((0.02, 5000, 0.6), rel=0.2)


def test_intervals_are_wilsons_and_widen_when_failures_cluster():
    assert share_of(np.arange(100) < 81, np.ones(100, int)) == pytest.approx(
        (0.81, 0.722, 0.875), abs=1e-3
    )
    totals = np.full(10, 10)
    assert share_of(np.array([0] + [10] * 9), totals).low < share_of(totals - 1, totals).low - 0.1


@pytest.mark.skipif(
    not SORGHUM.is_dir(), reason="needs the sorghum counts, which are not ours to ship"
)
def test_real_counts():
    results = compgeno.decode(SORGHUM / "members.csv", SORGHUM / "counts.csv")
    rows = [
        line.split("|")[1:5]
        for line in (SORGHUM / "README.md").read_text().splitlines()
        if "| line0" in line
    ]
    expected = {(s.strip(), locus.strip(), a.strip()): "weak" in note for locus, a, s, note in rows}
    clear = {call for call, weak in expected.items() if not weak}
    assert len(clear) == 5
    assert (
        clear
        <= called(results)
        <= set(expected)
        <= called(results, ("carrier", "homozygous", "retest"))
    )


def test_pools_under_the_wrong_labels_clear_no_carrier():
    counts = counts_for({f"L{i}": {"alt": {97 * i + 5: 1}} for i in range(5)})
    shuffled = dict(
        zip(DESIGN.pool_ids, np.random.default_rng(0).permutation(DESIGN.pool_ids), strict=True)
    )
    results = compgeno.decode(MEMBERS, counts.replace({"pool_id": shuffled}))
    assert set(results.loci["status"]) == {"noisy"}


def test_one_pool_that_shows_a_copy_is_not_background():
    members = pd.DataFrame({"specimen_id": range(30), "pool_id": "p"})
    counts = pd.DataFrame(
        {"pool_id": "p", "locus": "L", "allele": ["ref", "x"], "reads": [4915, 85]}
    )
    assert len(compgeno.decode(members, counts).calls) == 30

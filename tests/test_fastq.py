import gzip
from collections import Counter

import dnaio
import numpy as np
import pandas as pd
import pytest
from helpers import EXAMPLES, called, manifest, read_rows, truth_of, write
from hypothesis import given, settings
from hypothesis import strategies as st

import compgeno
from compgeno import DesignSettings, NoiseSettings, SequencerSettings
from compgeno.errors import CompgenoError, CompgenoWarning

MEMBERS = pd.DataFrame({"specimen_id": ["a", "b"], "pool_id": ["p1", "p2"]})
PANEL = pd.read_csv(EXAMPLES / "cf_panel.csv")
REF, F508DEL, I507DEL, G542, G542X = PANEL["sequence"][:5]
pytestmark = pytest.mark.filterwarnings("ignore:No read matched|.* pools have no reads here")


def reverse(sequence):
    return sequence[::-1].translate(str.maketrans("ACGT", "TGCA"))


def fastq(reads):
    """A read is its bases, or (bases, qualities)."""
    pairs = [(read, "F" * len(read)) if isinstance(read, str) else read for read in reads]
    return "".join(
        f"@r{n} 1:N:0:1\n{bases}\n+\n{scores}\n" for n, (bases, scores) in enumerate(pairs)
    )


def nonzero(counting):
    counts = counting.counts[counting.counts["reads"] > 0]
    return {(row.locus, row.allele): row.reads for row in counts.itertuples()}


@settings(max_examples=25)
@given(st.integers(0, 999), st.sampled_from([6, 10, 13, 16]), st.sampled_from([60, 700]))
def test_counts_equal_a_plain_search(tmp_path, monkeypatch, seed, flank, longest):
    monkeypatch.setattr("compgeno.counts.fastq.BLOCK_BYTES", 3000)
    rng = np.random.default_rng(seed)

    def bases(length):
        return "".join(rng.choice(list("ACGT"), length))

    flanks = {f"L{i}": (bases(flank), bases(flank)) for i in range(4)}
    panel = [
        (name, base, left + base + right) for name, (left, right) in flanks.items() for base in "AC"
    ]
    reads = []
    for _ in range(120):
        read = list(
            bases(rng.integers(longest)) + panel[rng.integers(8)][2] + bases(rng.integers(9))
        )
        for position in rng.integers(max(len(read) - 40, 0), len(read), rng.integers(3)):
            read[position] = rng.choice(list("ACGTN"))
        text = "".join(read)[rng.integers(3) : len(read) - rng.integers(3)]
        reads.append(reverse(text) if rng.random() < 0.5 else text)

    def holds(read, probe):
        windows = (read[i : i + len(probe)] for i in range(len(read) - len(probe) + 1))
        allowed = 1 if len(probe) >= 20 else 0
        return any(
            w[flank] == probe[flank] and sum(map(str.__ne__, w, probe)) <= allowed for w in windows
        )

    expected = Counter(
        (name, base)
        for r in reads
        for name, base, p in panel
        if holds(r, p) or holds(reverse(r), p)
    )
    table = pd.DataFrame(panel, columns=["locus", "allele", "sequence"])
    assert (
        nonzero(compgeno.count(MEMBERS, write(tmp_path / "p1.fq", fastq(reads)), panel=table))
        == expected
    )


def test_pairs_count_once_and_doubtful_reads_are_tallied(tmp_path):
    poor = (G542X, "F" * 23 + "#" + "F" * 21)
    pairs = [
        (F508DEL, reverse(F508DEL)),
        (I507DEL, "ACGT" * 9),
        (REF + G542X, ""),
        (poor, reverse(G542X)),
        (poor, "N" * 30),
        (G542, reverse(G542X)),
        ("ACGT" * 9, "ACGT" * 9),
    ]
    for mate in (0, 1):
        text = fastq(pair[mate] for pair in pairs).replace("\n", "\r\n" if mate else "\n")
        write(
            tmp_path / f"p1_S1_L001_R{mate + 1}_001.fastq.gz", gzip.compress(text.strip().encode())
        )
    write(tmp_path / "p1_S1_L001_I1_001.fastq", "not read")
    write(tmp_path / "Undetermined_S0_L001_R1_001.fastq", fastq([REF]))
    with pytest.warns(CompgenoWarning, match="Undetermined|No read matched|no reads here"):
        counting = compgeno.count(MEMBERS, tmp_path, panel=PANEL)
    assert {allele: reads for (_, allele), reads in nonzero(counting).items()} == {
        "F508del": 1,
        "I507del": 1,
        "ref": 1,
        "G542X": 2,
    }
    assert counting.tally.to_numpy().tolist() == [["p1", 4, 1, 1, 1]]
    assert set(counting.counts["pool_id"]) == {"p1"}


def test_a_repeat_one_base_shorter_and_a_paralogue_are_told_apart(tmp_path):
    left, right = "GATTACAGGCTAGCTAGGTC", "CGTACGGATCCTAGCATGCA"
    alleles = [
        ("run", "ref", left + "T" * 7 + right),
        ("run", "short", left + "T" * 6 + right),
        ("gene", "ref", G542),
        ("gene", "risk", G542X),
        ("pseudogene", "ref", G542[:15] + "C" + G542[16:]),
        ("pseudogene", "risk", G542X[:15] + "C" + G542X[16:]),
    ]
    reads = [sequence for n, (*_, sequence) in enumerate(alleles, 1) for _ in range(n)]
    panel = pd.DataFrame(alleles, columns=["locus", "allele", "sequence"])
    counting = compgeno.count(MEMBERS, write(tmp_path / "p1.fq", fastq(reads)), panel=panel)
    assert list(counting.counts["reads"]) == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("second", [G542, reverse(G542), G542[:30], "ACGTA"])
def test_alleles_that_cannot_be_told_apart_are_refused(tmp_path, second):
    panel = pd.DataFrame({"locus": "L", "allele": ["ref", "x"], "sequence": [G542, second]})
    with pytest.raises(CompgenoError, match=r"locus 'L': allele 'x'.*longer flanks"):
        compgeno.count(MEMBERS, write(tmp_path / "p1.fq", fastq([G542])), panel=panel)


WHOLE = fastq([REF, G542] * 200)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"p1.fastq.gz": gzip.compress(WHOLE.encode())[:-30]}, "cut short or damaged"),
        ({"p1.fastq.gz": b""}, "cut short"),
        ({"p1.fastq": WHOLE[:-20]}, "line 1,597: is not a whole FASTQ record"),
        ({"p1.fastq": ">a\nACGT\n"}, "line 1: is not a whole FASTQ record"),
        ({"p1_R1.fq": WHOLE, "p1_R2.fq": fastq([REF])}, "not hold the same reads"),
        ({"p1_R1.fq": fastq([REF]), "p1_R2.fq": WHOLE}, "not hold the same reads"),
        ({"p1.fq": WHOLE, "p3.fq": WHOLE}, "p3.fq: is not named after a pool"),
        ({"S00FF00-G1-001_S1_L001_R1_001.fastq": WHOLE}, "from another screen"),
        ({"p1.fq": fastq(["ACGT" * 20])}, "none could be counted"),
        ({"notes.txt": ""}, "holds no .fastq"),
    ],
)
def test_bad_reads_are_an_error_and_leave_no_file(tmp_path, files, message):
    for name, content in files.items():
        write(tmp_path / name, content)
    with pytest.raises(CompgenoError, match=message):
        compgeno.count(MEMBERS, tmp_path, tmp_path / "counts.csv", panel=PANEL)
    assert len(list(tmp_path.iterdir())) == len(files)


def test_from_simulated_reads_to_calls_whole_in_shards_and_undemultiplexed(tmp_path):
    run, panel = tmp_path / "run", PANEL.drop(columns="carrier_rate")
    sequencer = SequencerSettings(model="novaseq-x")
    compgeno.plan(
        manifest(100), run, design=DesignSettings(weight=4), sequencer=sequencer, panel=panel
    )
    noise = NoiseSettings.ideal(0.002)
    simulation = compgeno.simulate(
        run, tmp_path / "sim", carriers=2, reads_per_pool=300, noise=noise, fastq=True
    )
    whole = compgeno.count(run, tmp_path / "sim" / "fastq")
    assert (whole.counts["reads"] - simulation.counts["reads"]).between(-3, 0).all()
    assert called(compgeno.decode(run, whole.counts)) == truth_of(simulation)

    paths = sorted((tmp_path / "sim" / "fastq").iterdir())
    shards = [compgeno.count(run, part, jobs=1).counts for part in (paths[:20], paths[20:])]
    pd.testing.assert_frame_equal(pd.concat(shards, ignore_index=True), whole.counts)

    # Both lanes in one file, with the i5 as the instrument reads it and a wrong base in the i7.
    first = read_rows(run / "pools.csv")[0]
    for mate in ("R1", "R2"):
        with dnaio.open(tmp_path / f"lanes_{mate}.fastq", mode="w") as lanes:
            for path in (path for path in paths if mate in path.name):
                for record in dnaio.open(path):
                    record.name = (
                        f"{record.name[:-21]}N{record.name[-20:-10]}{reverse(record.name[-10:])}"
                    )
                    lanes.write(record)
            hopped = f"SIM:1:FC:1:1:1:1 1:N:0:{first['i7']}+{'A' * 10}"
            lanes.write(dnaio.SequenceRecord(hopped, REF, "F" * len(REF)))
    sorted_here = compgeno.count(run, sorted(tmp_path.glob("lanes_*")))
    pd.testing.assert_frame_equal(sorted_here.counts, whole.counts)
    assert sorted_here.tally.iloc[-1].tolist() == ["(no pool)", 1, 0, 0, 0]


@pytest.mark.parametrize("cut", range(0, 24, 2))
def test_near_the_end_of_a_read_an_indel_is_counted_whenever_the_reference_is(tmp_path, cut):
    alleles = {"ref": G542, "ins": G542[:22] + "TATC" + G542[22:], "del": G542[:22] + G542[26:]}
    panel = pd.DataFrame(
        {"locus": "L", "allele": list(alleles), "sequence": list(alleles.values())}
    )
    reads = [(sequence + "ACCA" * 3)[: 50 - cut] for sequence in alleles.values()]
    path = write(tmp_path / "p1.fq", fastq([*reads, *alleles.values()]))
    assert len(set(compgeno.count(MEMBERS, path, panel=panel).counts["reads"])) == 1


def test_mates_under_other_names_are_paired_and_a_backup_is_refused(tmp_path):
    for mate in ("R1", "R2"):
        write(tmp_path / f"p1.{mate}.trimmed.fq", fastq([REF]))
    assert compgeno.count(MEMBERS, tmp_path, panel=PANEL).tally["counted"].sum() == 1
    (tmp_path / "backup").mkdir()
    write(tmp_path / "backup" / "p1.R1.trimmed.fq", fastq([REF]))
    with pytest.raises(CompgenoError, match="would count twice"):
        compgeno.count(MEMBERS, tmp_path, panel=PANEL)

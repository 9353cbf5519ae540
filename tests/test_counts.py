import gzip

import pandas as pd
import pytest
from helpers import EXAMPLES, called, manifest, read_rows, truth_of, write

import compgeno
from compgeno import DesignSettings, NoiseSettings
from compgeno.counts.reader import read_counts
from compgeno.errors import CompgenoError, CompgenoWarning

POOLS = ["p1", "p10", "007"]
LONG = "pool_id,locus,allele,reads\n"
CLEAN = LONG + "p1,L,ref,90\np1,L,T,10\np10,L,ref,80\np10,L,T,0\n"
EXPECTED = {"L": (("ref", "T"), [[90, 10], [80, 0], [0, 0]])}
VCF = "##fileformat=VCFv4.2\n" + (
    "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT out/p10.sorted.bam p1_S1_L001 007\n"
).replace(" ", "\t")


def read(*paths):
    return {
        locus.name: (locus.alleles, locus.reads.tolist()) for locus in read_counts(paths, POOLS)
    }


def vcf(*records):
    return VCF + "".join("\t".join(record.split()) + "\n" for record in records)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("p10,L,T,0\n", ""),
        CLEAN.replace(",10\n", ",10.0\n"),
        "Sample;Marker;ref;T;Total\np1;L;90;10;100\np10;L;80;0;80\n007;L;NA;NA;NA\n",
        "pool,locus,ref,T,G,Remarks\np1,L,90,10,,checked\np10,L,80,0,,\n",
        "locus,allele,p10,p1_S3\nL,ref,80,90\nL,T,0,10\n",
        "lane," + LONG + "1,p1,L,ref,40\n2,p1,L,ref,50\n1,p1,L,T,10\n1,p10,L,ref,80\n",
        vcf("c 5 L C T . . . GT:AD 0/0:80,0 0/0:90,10 ."),
        vcf("c 5 L C <*>,T . . . AD:DP 80,0,0:80 90,0,10 .,.,.:0"),
        vcf("c 5 L C T . . . GT:RO:AO 0/0:80:0 0/0:90:10 ./.").replace("\n", "\r\n"),
        vcf("c 5 L C T . . . AD 80,0 90,10 .").encode("utf-16"),
        gzip.compress(vcf("c 5 L C T . . . AD 80,0 90,10 70,.").encode()),
    ],
)
def test_every_layout_gives_the_same_counts(tmp_path, content):
    assert read(write(tmp_path / "counts", content)) == EXPECTED


def test_alt_order_split_records_and_padded_indels_agree(tmp_path):
    whole = write(tmp_path / "a.vcf", vcf("c 5 . CA TA,C . . . AD 80,1,2 90,3,4 70,5,6"))
    split = write(
        tmp_path / "b.vcf",
        vcf("c 5 . CA C . . . AD 80,2 90,4 70,6", "c 5 . C T . . . AD 80,1 90,3 70,5"),
    )
    expected = {"c:5": (("ref", "C", "T"), [[90, 4, 3], [80, 2, 1], [70, 6, 5]])}
    assert read(whole) == read(split) == expected
    assert read(whole, split)["c:5"][1][0] == [180, 8, 6]


def test_asereadcounter_files(tmp_path):
    header = "contig\tposition\tvariantID\trefAllele\taltAllele\trefCount\taltCount\ttotalCount\n"
    rows = {"p1": "c\t5\tL\tC\tT\t90\t10\t100\n", "p10": "c\t5\tL\tC\tT\t80\t0\t80\n", "007": ""}
    with pytest.warns(CompgenoWarning, match="007.ase.tsv: has no rows"):
        assert (
            read(*(write(tmp_path / f"{p}.ase.tsv", header + r) for p, r in rows.items()))
            == EXPECTED
        )


def test_the_reference_is_named_or_else_the_most_read(tmp_path):
    rows = "p1,A,x,9\np1,A,WT,1\np1,B,x,1\np1,B,y,9\np1,C,x,9\n"
    found = read(write(tmp_path / "c.csv", LONG + rows))
    assert [alleles for alleles, _ in found.values()] == [("WT", "x"), ("y", "x"), ("x", "other")]


def test_files_are_summed_but_not_the_same_one_twice(tmp_path):
    first, top_up = (
        write(tmp_path / "a.csv", CLEAN),
        write(tmp_path / "b.csv", CLEAN + "007,L,ref,5\n007,L,T,1"),
    )
    assert read(first, top_up)["L"][1] == [[180, 20], [160, 0], [5, 1]]
    with pytest.raises(CompgenoError, match=r"copy.csv: has the same content as .*a.csv"):
        read(first, write(tmp_path / "copy.csv", CLEAN))


def test_an_absent_count_is_missing_where_zeros_are_written(tmp_path):
    assert read(write(tmp_path / "c.csv", CLEAN + "007,L,ref,70\n")) == EXPECTED
    assert read(write(tmp_path / "c.csv", CLEAN + "007,L,T,70\n")) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace(",10\n", ",-1\n"), "row 3: reads '-1' is negative"),
        (CLEAN.replace(",10\n", ",0.1\n"), "row 3: reads '0.1' is not a whole number"),
        (CLEAN.replace("p1,", "p2,"), "row 2: pool 'p2' is not in this screen"),
        (CLEAN.replace("p1,", "7,"), "matches '007' only without leading zeros"),
        (CLEAN.replace("p1,", "S00FF00-G1-001,"), "from another screen, S00FF00"),
        (CLEAN + "p1,L,T,3\n", "row 6: pool p1 already has a count"),
        (CLEAN.replace("reads", "amount"), "no column for reads"),
        (CLEAN.replace("p10,L,ref", "p10,L,REF"), "row 4: alleles 'ref' and 'REF' look like one"),
        (LONG, "header and no rows"),
        (VCF, "header and no records"),
        (vcf("c 5 L C T . . . GT 0/0 0/0 0/1"), "line 3: FORMAT has neither.*bcftools mpileup"),
        (vcf("c 5 L C T . . . AD 1,2 1,2"), "line 3: has 11 columns"),
        (vcf("c 5 L C T . . . AD 1,2 1,2,3 1,2"), "line 3: '1,2,3' is not 2 depths"),
        (gzip.compress(vcf("c 5 L C T . . . AD 1,2 1,2 1,2").encode())[:-12], "cut short"),
    ],
)
def test_bad_counts(tmp_path, content, message):
    with pytest.raises(CompgenoError, match=message):
        read(write(tmp_path / "counts", content))


def test_an_allele_without_any_count_is_not_an_allele_without_reads(tmp_path):
    assert read(write(tmp_path / "c.csv", "pool,locus,ref,T\np1,L,90,\n"))["L"][1][0] == [0, 0]


def test_capped_depth_gets_the_recipe(tmp_path):
    with pytest.warns(CompgenoWarning, match="capped at 250.*-d 1000000 -L 1000000"):
        read(write(tmp_path / "c.vcf", vcf("c 5 L C T . . . AD 248,1 240,10 250,0")))


def test_a_panel_locus_without_counts_clears_no_one(run):
    counts = compgeno.simulate(run).counts
    loci = compgeno.decode(run, counts[counts["locus"] != "CFTR_542"]).loci.set_index("locus")
    assert tuple(loci.loc["CFTR_542", ["status", "retests"]]) == ("low_depth", 300)


def test_from_bams_through_bcftools_to_calls_and_a_vcf(tmp_path):
    pysam = pytest.importorskip("pysam")
    from pysam import bcftools

    run = tmp_path / "run"
    compgeno.plan(manifest(100), run, design=DesignSettings(weight=4), robot="generic")
    simulation = compgeno.simulate(run, carriers=2, reads_per_pool=400, noise=NoiseSettings.ideal())
    reference = "GATTCAATAACTTTGCAACAGTGGAGGAAAGCCTTTGGAGTGATACCACAG"
    fasta = write(tmp_path / "ref.fa", f">chr7\n{reference}\n")
    sequences = {"ref": reference, "alt": reference[:23] + "A" + reference[24:]}
    header = pysam.AlignmentHeader.from_references(["chr7"], [len(reference)])
    for pool_id, rows in simulation.counts.groupby("pool_id"):
        with pysam.AlignmentFile(tmp_path / f"{pool_id}.bam", "wb", header=header) as bam:
            for number, allele in enumerate(rows["allele"].repeat(rows["reads"])):
                line = f"r{number} 0 chr7 1 60 51M * 0 0 {sequences[allele]} {'I' * 51}"
                bam.write(pysam.AlignedSegment.fromstring(line.replace(" ", "\t"), header))
    recipe = ["-a", "AD", "-d", "1000000", "-L", "1000000", "-F", "0.0001", "-f", str(fasta)]
    bams = map(str, tmp_path.glob("*.bam"))
    bcftools.mpileup(*recipe, "-Oz", "-o", str(tmp_path / "p.vcf.gz"), *bams, catch_stdout=False)

    results = compgeno.decode(run, tmp_path / "p.vcf.gz", tmp_path / "results")
    carriers = {specimen for specimen, *_ in truth_of(simulation)}
    assert called(results) == {(specimen, "chr7:24", "A") for specimen in carriers}
    (record,) = (r for r in pysam.VariantFile(tmp_path / "results" / "calls.vcf") if r.pos == 24)
    assert (record.alleles, list(record.filter)) == (("G", "A"), ["PASS"])
    assert {name for name, sample in record.samples.items() if sample["GT"] != (0, 0)} == carriers


def test_the_cherry_pick_gathers_what_is_to_be_confirmed_and_feeds_back(run, tmp_path):
    simulation = compgeno.simulate(run, carriers=3)
    results = compgeno.decode(run, simulation.counts, tmp_path)
    picks = read_rows(tmp_path / "cherry_pick.csv")
    wells = {(row["source_plate"], row["source_well"]) for row in picks}
    assert wells == set(zip(results.calls["plate"], results.calls["well"], strict=True))
    assert len({row["destination_well"] for row in picks}) == len(wells) == len(picks)

    confirm = pd.read_excel(tmp_path / "confirm.xlsx").assign(genotype=1)
    assert compgeno.decode(run, simulation.counts, known=confirm).to_confirm.empty


def test_a_panel_allele_without_counts_clears_no_one(run):
    counts = compgeno.simulate(run, carriers=2).counts
    results = compgeno.decode(run, counts[~counts["allele"].isin(["G542X", "I507del"])])
    failed = results.alleles.query("status != 'ok'")
    assert set(zip(failed["allele"], failed["retests"], strict=True)) == {
        ("G542X", 300),
        ("I507del", 300),
    }
    assert [allele for *_, allele in called(results)].count("F508del") == 2


def test_a_vcf_takes_the_panels_names_by_position_and_what_it_lacks_is_noted(tmp_path):
    panel = pd.read_csv(EXAMPLES / "cf_panel.csv")[:5].assign(
        carrier_rate="", chrom="c", pos=[5, 5, 5, 9, 9]
    )
    pools = compgeno.plan(manifest(20), tmp_path / "run", panel=panel, robot="generic").pools[
        "pool_id"
    ]
    lines = [["#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT", *pools]]
    lines += [[f"c {site} . . . AD", *["900,1"] * len(pools)] for site in ("5 . TCTT T", "9 . C A")]
    path = write(
        tmp_path / "p.vcf",
        "##\n" + "".join(" ".join(line).replace(" ", "\t") + "\n" for line in lines),
    )
    with pytest.warns(CompgenoWarning, match="do not list CFTR_508 I507del of the panel"):
        results = compgeno.decode(tmp_path / "run", path, tmp_path / "results")
    assert results.alleles[["locus", "allele"]].to_numpy().tolist() == [
        ["CFTR_508", "F508del"],
        ["CFTR_542", "G542X"],
    ]
    assert "I507del" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")


def test_rows_lost_from_a_table_with_background_are_not_zeros(run):
    counts = compgeno.simulate(run, loci=1, carriers=1, noise=NoiseSettings.ideal(0.003)).counts
    with pytest.warns(CompgenoWarning, match="None of the panel's loci"):
        results = compgeno.decode(run, counts[(counts["allele"] == "ref") | (counts.index < 20)])
    assert results.loci["pools_without_reads"][0] == len(results.pools) - 10


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("pool,locus,ref,T\np1,L,9000,10\np10,L,8000,0\n", "same reference counts"),
        ("pool,locus,ref,G542X\np1,L,70,1\n", "as bases, and another as names"),
        (LONG + "p1_NTC,L,ref,5\n", "pool 'p1_NTC' is not in this screen"),
    ],
)
def test_files_that_must_not_be_summed(tmp_path, second, message):
    first = write(tmp_path / "a.vcf", vcf("c 5 L C T . . . AD 8000,0 9000,10 ."))
    with pytest.raises(CompgenoError, match=message):
        read(first, write(tmp_path / "b.csv", second))

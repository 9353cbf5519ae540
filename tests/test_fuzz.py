"""Whatever is done to a file, its reader gives a result or a clear error."""

import io
import warnings

import pandas as pd
import pytest
from helpers import EXAMPLES, write
from hypothesis import given, settings
from hypothesis import strategies as st

import compgeno
from compgeno.counts.reader import read_counts
from compgeno.errors import CompgenoError
from compgeno.labware.manifest import read_manifest
from compgeno.labware.wells import Site, Well
from compgeno.panel import read_panel
from compgeno.sequencing.concentrations import read_molarities
from compgeno.sequencing.kits import read_kit
from compgeno.workflow.run_folder import open_pooling
from compgeno.workflow.screen_file import load_screen

MEMBERS = pd.DataFrame({"specimen_id": list("abab"), "pool_id": ["p1", "p1", "p2", "p3"]})
COUNTS = pd.DataFrame({"pool_id": "p1", "locus": "L", "allele": ["ref", "T"], "reads": [900, 9]})
PANEL = EXAMPLES / "cf_panel.csv"
SITES = {"p1": Site("P", Well(0, 0)), "p2": Site("P", Well(1, 0))}


def workbook():
    data = io.BytesIO()
    pd.DataFrame({"specimen_id": ["a", 7], "plate": "P", "well": ["A1", "B1"]}).to_excel(data)
    return data.getvalue()


def manifest(path):
    return read_manifest([path])


def counts(path):
    return compgeno.decode(MEMBERS, path)


READERS = {
    "list": (manifest, b"Sample,Plate,Well,Conc,Role\n007,P1,A1,2.5,control\nb,P1,b02,3,\n"),
    "numbered": (lambda p: read_manifest([p], well_order="rows"), b"id;well\na;1\nb;96\n"),
    "grid": (manifest, (EXAMPLES / "grid.csv").read_bytes()[:150]),
    "scan": (manifest, b"A01,101,R1\nB01,NO READ,R1\nC01,103,R1\n"),
    "workbook": (manifest, workbook()),
    "panel": (read_panel, PANEL.read_bytes()[:240].rpartition(b"\n")[0]),
    "kit": (read_kit, b"Well,i7,i5 reverse\nA1,ACGTACGT,TTGACCAA\nB1,GGATCCAA,CATGCATG\n"),
    "named kit": (read_kit, b"a,ACGTACGT\nb,TTGACCAA\nA01,a-b\nB01,b-a\n"),
    "members": (open_pooling, b"specimen_id,pool_id,well\na,p1,A1\nb,p1,B1\nb,p2,B1\n"),
    "long": (counts, b"pool_id,locus,allele,reads\np1,L,ref,900\np1,L,T,90\np2,L,ref,800\n"),
    "wide": (
        lambda p: read_counts([p], ["p1", "p2"]),
        b"pool,locus,ref,A,C\np1,L,A,9,1\np2,L,A,8,0\n",
    ),
    "vcf": (
        counts,
        b"##x\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tp1\tp2\n"
        b"c\t5\t.\tCA\tC,<*>\t.\t.\t.\tGT:AD\t0/0:900,90,0\t.\n",
    ),
    "known": (
        lambda p: compgeno.decode(MEMBERS, COUNTS, known=p),
        b"specimen_id,locus,allele,genotype,prior\na,L,T,1,\nb,L,T,,0.5\n",
    ),
    "confusion": (
        lambda p: compgeno.decode(MEMBERS, COUNTS, confusion=p),
        b"locus,allele,read_as,probability\nL,ref,T,0.01\nL,T,ref,1%\n",
    ),
    "libraries": (lambda p: read_molarities(p, SITES, 300, None), b"pool,ng/uL\np1,2.5\np2,<0.1\n"),
    "fastq": (
        lambda p: compgeno.count(MEMBERS, p, panel=PANEL),
        b"@r 1\nCAGAGAAAGACAATATAGTTCTTGGAGAAGGTGGAATCACACTGA\n+\n" + b"F" * 45 + b"\n",
    ),
    "screen": (load_screen, b'{"format_version": 1, "checksum": "0", "pools": [{"site": 1}]}'),
}
PIECES = st.sampled_from(
    [
        *(bytes([b]) for b in b"\n\r\t,;\"'.-=0 9A@+%#:\0\xff"),
        b"",
        b"9" * 30,
        b"1e999",
        b"nan",
        b"\xc2\xb2",
    ]
)


@pytest.mark.parametrize("kind", READERS)
@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 1, 3, 12, 999]), PIECES), max_size=3)
)
def test_a_result_or_a_clear_error(tmp_path, kind, edits):
    read, data = READERS[kind]
    for where, length, piece in edits:
        start = int(where * len(data))
        data = data[:start] + piece + data[start + length :]
    path = write(tmp_path / "p1.fq", data)
    if message := error_from(read, path):
        assert "p1.fq" in message
        assert edits or kind == "screen"


def error_from(read, path):
    """Any exception but compgeno's own goes through, and fails the test."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", compgeno.CompgenoWarning)
        try:
            read(path)
        except CompgenoError as error:
            return str(error)
    return None

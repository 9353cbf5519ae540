"""Calls as a VCF, with a record for each risk allele whose position is known."""

import re
from collections.abc import Iterator, Sequence
from urllib.parse import quote

import numpy as np

from compgeno.decoding import status
from compgeno.decoding.decoder import Decoding
from compgeno.dna import is_dna
from compgeno.version import VERSION

_GENOTYPES = np.array(["0/0", "./.", "0/1", "1/1"], dtype=object)  # in the order of CALLS


def vcf_lines(decoding: Decoding, specimen_ids: Sequence[str]) -> Iterator[str]:
    first_track = np.searchsorted(decoding.locus_of, np.arange(len(decoding.loci)))
    records = []
    for index, locus in enumerate(decoding.loci):
        for risk, (ref, alt) in enumerate(locus.variants if locus.position else ()):
            if not (is_dna(ref) and is_dna(alt)):  # the counts named the alleles, without bases
                ref, alt = "N", f"<{_word(locus.alleles[risk + 1].strip('<>'))}>"
            records.append((index, first_track[index] + risk, ref, alt))

    yield "##fileformat=VCFv4.2"
    yield f"##source=compgeno {VERSION}"
    for chrom in dict.fromkeys(locus.position.chrom for locus in decoding.loci if locus.position):
        yield f"##contig=<ID={_word(chrom)}>"
    for alt in dict.fromkeys(alt for *_, alt in records if alt.startswith("<")):
        yield f'##ALT=<ID={alt[1:-1]},Description="An allele known by name">'
    for name, advice in list(status.ADVICE.items())[1:]:
        yield f'##FILTER=<ID={name},Description="{advice}">'
    yield '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype; ./. is a retest">'
    yield "\t".join(["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT", *specimen_ids])
    for index, track, ref, alt in records:
        locus, verdict = decoding.loci[index], decoding.locus_status[index]
        assert locus.position is not None
        passed = "PASS" if verdict == status.OK else status.STATUSES[verdict]
        site = _word(locus.position.chrom), str(locus.position.pos), _word(locus.name), ref, alt
        yield "\t".join([*site, ".", passed, ".", "GT", *_GENOTYPES[decoding.calls[:, track]]])


def _word(text: str) -> str:
    return re.sub(r"[\s;,<>\"]", lambda match: quote(match[0]), text)
